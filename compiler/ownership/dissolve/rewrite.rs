//! Turns the accesses to objects into reads and writes of the current values of their cells.

use index_vec::IndexVec;
use smallvec::{SmallVec, smallvec};

use super::cells::{Cell, Objects, Place, integer};
use crate::mir::analysis::Dominators;
use crate::mir::edit::Substitution;
use crate::mir::{
    Address, Binary, Block, Comparison, Function, Instruction, Location, Operation, Type, Unary, Value,
};

pub fn rewrite(
    function: &mut Function,
    objects: &Objects,
    dominators: &Dominators,
    merges: &IndexVec<Block, Vec<Cell>>,
) {
    let mut rewriter = Rewriter {
        // A cell is written only below its allocation, which therefore always finds it zero.
        current: objects.cells.iter().map(|cell| function.bits(cell.ty, 0)).collect(),
        function,
        objects,
        history: Vec::new(),
        loads: Substitution::default(),
        rewritten: Vec::new(),
        location: Location::new(0),
    };
    // The length of the history on entering each block from the entry down to the one in hand.
    let mut marks: Vec<usize> = Vec::new();
    for &block in dominators.preorder() {
        if let Some(mark) = marks.drain(dominators.depth(block)..).next() {
            rewriter.history.drain(mark..).rev().for_each(|(cell, value)| rewriter.current[cell] = value);
        }
        marks.push(rewriter.history.len());
        rewriter.rewrite_block(block, merges);
    }
    rewriter.loads.apply(rewriter.function);
}

struct Rewriter<'a> {
    function: &'a mut Function,
    objects: &'a Objects,
    current: IndexVec<Cell, Value>,
    /// What each write replaced, so that it can be undone.
    history: Vec<(Cell, Value)>,
    loads: Substitution,
    /// The new instructions of the block in hand.
    rewritten: Vec<Instruction>,
    location: Location,
}

impl Rewriter<'_> {
    fn rewrite_block(&mut self, block: Block, merges: &IndexVec<Block, Vec<Cell>>) {
        for &cell in &merges[block] {
            let parameter = self.function.new_value(self.objects.cells[cell].ty);
            self.function.blocks[block].parameters.push(parameter);
            self.set(cell, parameter);
        }
        for instruction in std::mem::take(&mut self.function.blocks[block].instructions) {
            self.location = instruction.location;
            if self.replace(&instruction).is_none() {
                self.rewritten.push(instruction);
            }
        }
        let data = &mut self.function.blocks[block];
        data.instructions = std::mem::take(&mut self.rewritten);
        for edge in data.terminator.edges_mut() {
            edge.arguments.extend(merges[edge.block].iter().map(|&cell| self.current[cell]));
        }
    }

    /// `None` if the instruction involves no object that dissolves.
    fn replace(&mut self, Instruction { results, operation, .. }: &Instruction) -> Option<()> {
        let objects = self.objects;
        match *operation {
            Operation::Allocate { .. } | Operation::Offset { .. } => _ = objects.place(results[0])?,
            Operation::Load(address) | Operation::Take(address) => {
                let value = self.read(objects.locate(address)?, self.function.type_of(results[0]));
                self.loads.replace(results[0], value);
            }
            Operation::Store { address, value, .. } => {
                let place = objects.locate(address)?;
                for (cell, data) in objects.cells_at(place, self.function.type_of(value).size()) {
                    let part = self.extract(value, data.offset - place.offset, data.ty);
                    self.set(cell, part);
                }
            }
            Operation::Clear { destination, size } => {
                for (cell, data) in
                    objects.cells_at(objects.locate(destination)?, self.function.known_bits(size)?)
                {
                    let zero = self.function.bits(data.ty, 0);
                    self.set(cell, zero);
                }
            }
            Operation::Move { destination, source, size } => {
                self.copy(destination, source, self.function.known_bits(size)?)?;
            }
            Operation::Compare(comparison, first, second) => {
                objects.place(first).or(objects.place(second))?;
                let answer = self.function.bits(Type::I8, u64::from(comparison == Comparison::NotEqual));
                self.loads.replace(results[0], answer);
            }
            Operation::KeepAlive(value) => {
                for (cell, _) in
                    objects.cells_of(objects.place(value)?).filter(|each| each.1.ty == Type::Reference)
                {
                    self.emit(SmallVec::new(), Operation::KeepAlive(self.current[cell]));
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// Goes by the destination's cells if it has any, and reads everything before it writes.
    fn copy(&mut self, destination: Address, source: Address, size: u64) -> Option<()> {
        let objects = self.objects;
        let (to, from) = (objects.locate(destination), objects.locate(source));
        let pattern = to.or(from)?;
        let advanced =
            |address: Address, bytes: i64| Address { offset: address.offset + bytes as i32, ..address };
        let mut parts = Vec::new();
        for (cell, data) in objects.cells_at(pattern, size) {
            let distance = data.offset - pattern.offset;
            let value = match from {
                Some(place) => self.read(place.advanced(distance), data.ty),
                None => self.compute(data.ty, Operation::Load(advanced(source, distance))),
            };
            parts.push((cell, distance, value));
        }
        for (cell, distance, value) in parts {
            if to.is_some() {
                self.set(cell, value);
            } else {
                let address = advanced(destination, distance);
                self.emit(SmallVec::new(), Operation::Store { address, value, overwrites: false });
            }
        }
        Some(())
    }

    fn read(&mut self, place: Place, ty: Type) -> Value {
        let objects = self.objects;
        let mut whole = None;
        for (cell, data) in objects.cells_at(place, ty.size()) {
            if data.offset == place.offset && data.ty.size() == ty.size() {
                return self.extract(self.current[cell], 0, ty);
            }
            let part = self.extract(self.current[cell], place.offset - data.offset, integer(ty.size()));
            whole = Some(match whole {
                Some(lower) => self.compute(integer(ty.size()), Operation::Binary(Binary::Or, lower, part)),
                None => part,
            });
        }
        self.extract(whole.expect("every byte that is read is in a cell"), 0, ty)
    }

    /// The bytes of `value` from `start` on, as a `ty`. Those before or after it are zero.
    fn extract(&mut self, mut value: Value, start: i64, ty: Type) -> Value {
        let own = self.function.type_of(value);
        if start == 0 && own == ty {
            return value;
        }
        if own.is_float() {
            value = self.compute(integer(own.size()), Operation::Unary(Unary::Reinterpret, value));
        }
        let distance = self.function.bits(Type::I64, 8 * start.unsigned_abs());
        if start > 0 {
            value = self
                .compute(integer(own.size()), Operation::Binary(Binary::UnsignedShiftRight, value, distance));
        }
        if own.size() != ty.size() {
            let resize = if own.size() < ty.size() { Unary::ZeroExtend } else { Unary::Truncate };
            value = self.compute(integer(ty.size()), Operation::Unary(resize, value));
        }
        if start < 0 {
            value = self.compute(integer(ty.size()), Operation::Binary(Binary::ShiftLeft, value, distance));
        }
        if ty.is_float() {
            value = self.compute(ty, Operation::Unary(Unary::Reinterpret, value));
        }
        value
    }

    fn set(&mut self, cell: Cell, value: Value) {
        self.history.push((cell, std::mem::replace(&mut self.current[cell], value)));
    }

    fn compute(&mut self, ty: Type, operation: Operation) -> Value {
        let result = self.function.new_value(ty);
        self.emit(smallvec![result], operation);
        result
    }

    fn emit(&mut self, results: SmallVec<[Value; 2]>, operation: Operation) {
        self.rewritten.push(Instruction { results, operation, location: self.location });
    }
}
