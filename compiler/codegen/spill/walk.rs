//! Follows the registers through a block. A value is loaded when it is used. A call evicts them all, and
//! otherwise the one that is wanted last makes room.

use cranelift_codegen::ir::{Inst, Value};
use smallvec::SmallVec;

use super::graph::Node;
use super::next_use::{NEVER, advance, length_of};
use super::{Place, Registers, Resident, Spiller, Store, clobbers_registers, is_immediate};

impl Spiller<'_> {
    /// Gives the registers at the block's end.
    pub(super) fn walk(&mut self, node: Node, mut registers: Registers) -> Registers {
        let (block, frequency) = (self.graph.nodes[node].block, self.graph.nodes[node].frequency);
        let instructions: SmallVec<[Inst; 16]> = self.function.layout.block_insts(block).collect();
        let mut next_uses = self.find_next_uses(node, &instructions);
        let mut next_use = || next_uses.pop().expect("each operand and result has an entry");
        for &instruction in &instructions {
            let operands: SmallVec<[Value; 4]> = self.function.dfg.inst_args(instruction).into();
            for (position, &value) in operands.iter().enumerate() {
                if !is_immediate(self.function, value) {
                    if !registers.iter().any(|resident| resident.value == value) {
                        self.make_room(&mut registers, value, &operands, instruction, frequency);
                        let name = self.reload(value, instruction);
                        registers.push(Resident { value, name, is_saved: true, next_use: 0 });
                    }
                    let resident =
                        registers.iter().find(|resident| resident.value == value).expect("it was loaded");
                    self.function.dfg.inst_args_mut(instruction)[position] = resident.name;
                }
            }
            for &value in &operands {
                let next_use = next_use();
                registers
                    .iter_mut()
                    .filter(|resident| resident.value == value)
                    .for_each(|resident| resident.next_use = next_use);
            }
            registers.retain(|resident| resident.next_use != NEVER);

            if clobbers_registers(self.function, instruction) {
                registers
                    .drain(..)
                    .for_each(|resident| self.evict(resident, Place::Before(instruction), frequency));
            }
            let results: SmallVec<[Value; 4]> = self.function.dfg.inst_results(instruction).into();
            for &value in &results {
                let next_use = next_use();
                if next_use != NEVER && !is_immediate(self.function, value) {
                    self.make_room(&mut registers, value, &results, instruction, frequency);
                    registers.push(Resident {
                        value,
                        name: value,
                        is_saved: self.recipe(value).is_some(),
                        next_use,
                    });
                }
            }
        }
        registers
    }

    /// The next use of each operand and then each result of each instruction, after it, with the first last.
    fn find_next_uses(&mut self, node: Node, instructions: &[Inst]) -> Vec<u32> {
        let (graph, dfg) = (self.graph, &self.function.dfg);
        let leaving = || graph.outgoing(node).iter().flat_map(|edge| self.uses.through(graph, edge));
        leaving().for_each(|each| self.next_uses[each.value] = self.next_uses[each.value].min(each.distance));
        let positions = instructions.iter().scan(0, |position, &instruction| {
            Some(std::mem::replace(position, advance(*position, length_of(self.function, instruction))))
        });
        let positions: SmallVec<[u32; 16]> = positions.collect();

        let mut found = Vec::with_capacity(3 * instructions.len());
        for (&instruction, position) in instructions.iter().zip(positions).rev() {
            let values = dfg.inst_args(instruction).iter().chain(dfg.inst_results(instruction));
            found.extend(values.rev().map(|&value| self.next_uses[value]));
            dfg.inst_args(instruction).iter().for_each(|&value| self.next_uses[value] = position);
        }
        let operands = instructions.iter().flat_map(|&instruction| dfg.inst_args(instruction)).copied();
        operands.chain(leaving().map(|each| each.value)).for_each(|value| self.next_uses[value] = NEVER);
        found
    }

    fn make_room(
        &mut self,
        registers: &mut Registers,
        value: Value,
        spared: &[Value],
        before: Inst,
        frequency: f32,
    ) {
        let bank = self.bank(value);
        if registers.len() < self.capacity[bank] {
            return;
        }
        let rivals = || (0..registers.len()).filter(|&index| self.bank(registers[index].value) == bank);
        let victim = rivals()
            .filter(|&index| !spared.contains(&registers[index].value))
            .max_by_key(|&index| registers[index].next_use);
        if let Some(index) = victim.filter(|_| rivals().count() >= self.capacity[bank]) {
            self.evict(registers.remove(index), Place::Before(before), frequency);
        }
    }

    pub(super) fn evict(
        &mut self,
        Resident { value, name, is_saved, .. }: Resident,
        place: Place,
        frequency: f32,
    ) {
        if !is_saved {
            self.stores.push(Store { value, name, place, frequency });
        }
    }
}
