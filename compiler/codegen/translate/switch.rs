//! Turns a switch into a binary search over jump tables and single tests.
//!
//! Cases are sorted as signed numbers, so that -1, 0 and 1 are neighbours, and gathered from the
//! left into clusters that are dense enough for a table. `0 1 2 4 5 100 200` becomes a table for
//! `0..=5`, whose gap leads to the default, and two tests.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, types};

use super::Translator;
use super::control::Destination;
use crate::mir::{Edge, Value};

/// An indirect jump costs about as much as this many tests.
const LEAST_CASES_IN_TABLE: usize = 5;
const MOST_ENTRIES_PER_CASE: u64 = 4;
/// Up to this many clusters are tried in turn, instead of being halved.
const MOST_CLUSTERS_IN_TURN: usize = 3;

type Case<'a> = (i64, &'a Edge);

impl Translator<'_> {
    pub(super) fn switch(&mut self, value: Value, cases: &[(u64, Edge)], otherwise: &Edge) {
        let ty = self.function.type_of(value);
        let mut cases: Vec<Case> = cases.iter().map(|(bits, edge)| (ty.signed(*bits), edge)).collect();
        cases.sort_unstable_by_key(|&(number, _)| number);
        let (value, otherwise) = (self.value(value), self.destination(otherwise));
        self.search(value, &clusters(&cases), &otherwise);
    }

    fn search(&mut self, value: ir::Value, clusters: &[&[Case]], otherwise: &Destination) {
        let (first, rest) = match clusters {
            [] => return self.jump(otherwise),
            [only] => return self.try_cluster(value, only, otherwise),
            _ if clusters.len() <= MOST_CLUSTERS_IN_TURN => clusters.split_at(1),
            _ => clusters.split_at(clusters.len() / 2),
        };
        let rest_block = self.cursor.func.dfg.make_block();
        if let [only] = first {
            self.try_cluster(value, only, &rest_block.into());
        } else {
            let first_block = self.cursor.func.dfg.make_block();
            let is_in_rest =
                self.cursor.ins().icmp_imm_s(IntCC::SignedGreaterThanOrEqual, value, rest[0][0].0);
            self.branch_if(is_in_rest, &rest_block.into(), &first_block.into());
            self.continue_in(first_block);
            self.search(value, first, otherwise);
        }
        self.continue_in(rest_block);
        self.search(value, rest, otherwise);
    }

    /// Goes to `missed` for any value that is not one of the cases.
    fn try_cluster(&mut self, value: ir::Value, cases: &[Case], missed: &Destination) {
        let (low, first_edge) = cases[0];
        if cases.len() == 1 {
            let matches = self.cursor.ins().icmp_imm_s(IntCC::Equal, value, low);
            let case = self.destination(first_edge);
            return self.branch_if(matches, &case, missed);
        }

        let mut index = if low == 0 { value } else { self.subtract(value, low) };
        let ty = self.cursor.func.dfg.value_type(index);
        if ty == types::I64 {
            // A table takes 32 bits, and tests their range itself.
            let fits = self.cursor.func.dfg.make_block();
            let is_beyond =
                self.cursor.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, index, spread(cases) as i64);
            self.branch_if(is_beyond, missed, &fits.into());
            self.continue_in(fits);
            index = self.cursor.ins().ireduce(types::I32, index);
        } else if ty != types::I32 {
            index = self.zero_extend(index, types::I32);
        }

        let mut entries = Vec::new();
        for &(number, edge) in cases {
            entries.resize_with(number.abs_diff(low) as usize, || self.table_entry(missed));
            let case = self.destination(edge);
            entries.push(self.table_entry(&case));
        }
        let table = ir::JumpTableData::new(self.table_entry(missed), &entries);
        let table = self.cursor.func.create_jump_table(table);
        self.cursor.ins().br_table(index, table);
    }

    fn subtract(&mut self, value: ir::Value, number: i64) -> ir::Value {
        let ty = self.cursor.func.dfg.value_type(value);
        let number = self.cursor.ins().iconst(ty, number);
        self.cursor.ins().isub(value, number)
    }

    /// Cranelift edits each entry's arguments in place, so no two may share a list.
    fn table_entry(&mut self, to: &Destination) -> ir::BlockCall {
        self.cursor.func.dfg.block_call(to.block, &to.arguments)
    }
}

/// Each cluster is a single case, or enough for a table.
fn clusters<'a>(mut cases: &'a [Case<'a>]) -> Vec<&'a [Case<'a>]> {
    let is_dense = |cases: &[Case]| spread(cases) < MOST_ENTRIES_PER_CASE * cases.len() as u64;
    let mut clusters = Vec::new();
    while !cases.is_empty() {
        let dense = (1..=cases.len()).take_while(|&count| is_dense(&cases[..count])).count();
        let count = if is_dense(cases) { cases.len() } else { dense };
        let (cluster, rest) = cases.split_at(if count >= LEAST_CASES_IN_TABLE { count } else { 1 });
        clusters.push(cluster);
        cases = rest;
    }
    clusters
}

/// How far the last case is above the first.
fn spread(cases: &[Case]) -> u64 {
    cases[cases.len() - 1].0.abs_diff(cases[0].0)
}
