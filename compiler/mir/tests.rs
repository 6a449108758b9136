//! Tests of the printer, the verifier and the analyses.

use super::analysis::{CallGraph, ControlFlow, Dominators, EffectTable, Loops};
use super::parse::{listing, parse};
use super::verify::Problem;
use super::{
    Block, Edge, Function, FunctionId, Module, RegionSet, Signature, Stage, Terminator, Type, Value, verify,
};
use crate::source::Origin;

const SAMPLE: &str = "\
function @main(ref, length i64) -> f64 {
b0(v0: ref, v1: i64):
    v2: i8 = unsigned_less -1, v1
    check v2, @fail()
    v3: ref = allocate_zeroed 16, @main
    overwrite [v0-8 r20], v3
    move [v3+0 r4], [v0+8 r4], 8
    v4: i64 = call_indirect @main(nil, 3:i8)
    switch v4, [1 b1(0.5:f64)], b2
b1(v5: f64):
    return v5
b2:
    branch v2, b1(-1.0:f64), b2
}
";

#[test]
fn text_survives_parsing_and_printing() {
    assert_eq!(listing(&parse(SAMPLE, Stage::Implicit)), SAMPLE);
}

#[test]
fn the_verifier_finds_each_kind_of_fault() {
    let problem = |damage: fn(&mut Module)| {
        let mut module = parse(SAMPLE, Stage::Implicit);
        damage(&mut module);
        verify(&module).unwrap_err().problem
    };
    assert_eq!(problem(|module| module.stage = Stage::Expanded), Problem::WrongStage);
    assert_eq!(problem(|module| module.functions[0].values[5].ty = Type::I8), Problem::WrongTypes);
    assert_eq!(
        problem(|module| module.functions[0].blocks[0].instructions.swap(0, 1)),
        Problem::NotDominated(Value::new(2))
    );
    assert_eq!(
        problem(
            |module| module.functions[0].blocks[1].terminator = Terminator::Jump(Edge::to(Function::ENTRY))
        ),
        Problem::BadEdge
    );
}

fn graph(successors: &[Vec<usize>]) -> Function {
    let mut function = Function::new(String::new(), Origin::User, Signature::default());
    let value = function.bits(Type::I64, 0);
    for targets in successors {
        let block = function.new_block();
        let mut edges = targets.iter().map(|&target| Edge::to(Block::new(target)));
        if let Some(otherwise) = edges.next_back() {
            function.blocks[block].terminator =
                Terminator::Switch { value, cases: (0..).zip(edges).collect(), otherwise };
        }
    }
    function
}

#[test]
fn dominators_agree_with_their_definition_on_random_graphs() {
    let mut state = 1u64;
    let mut random = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    for _ in 0..500 {
        let count = 2 + random(14);
        let successors: Vec<Vec<usize>> =
            (0..count).map(|_| (0..1 + random(2)).map(|_| 1 + random(count - 1)).collect()).collect();
        let reached_without = |removed: usize| {
            let (mut seen, mut pending) = (vec![false; count], vec![0]);
            while let Some(block) = pending.pop() {
                if block != removed && !std::mem::replace(&mut seen[block], true) {
                    pending.extend(&successors[block]);
                }
            }
            seen
        };
        let dominators = Dominators::new(&ControlFlow::new(&graph(&successors)));
        let reachable = reached_without(count);
        for ancestor in 0..count {
            for (block, is_reached) in reached_without(ancestor).into_iter().enumerate() {
                let dominates = dominators.dominates(Block::new(ancestor), Block::new(block));
                assert_eq!(dominates, reachable[block] && !is_reached, "{successors:?}");
            }
        }
    }
}

#[test]
fn loops_nest() {
    let flow =
        ControlFlow::new(&graph(&[vec![1], vec![2, 5], vec![3, 4], vec![2], vec![1], vec![5, 6], vec![]]));
    let loops = Loops::new(&flow, &Dominators::new(&flow));
    let depths: Vec<u32> = (0..7).map(|block| loops.depth(Block::new(block))).collect();
    assert_eq!(depths, [0, 1, 2, 2, 1, 1, 0]);
    let outer = loops.headed_by(Block::new(1)).unwrap();
    assert!(loops.contains(outer, Block::new(3)) && !loops.contains(outer, Block::new(5)));
}

#[test]
fn effects_flow_through_recursion_and_indirect_calls_but_not_from_dead_ends_or_fresh_objects() {
    let module = parse(
        "data $0 table size 8 +0 @even
        function @main(ref, i64) {
        b0(v0: ref, v1: i64):
            call_indirect v1(v0)
            return
        }
        function @even(ref) {
        b0(v0: ref):
            v1: ref = allocate_zeroed 8
            overwrite [v1+0 r22], v0
            call @odd(v0)
            return
        }
        function @odd(ref) {
        b0(v0: ref):
            overwrite [v0+0 r20], nil
            v1: i8 = load [v0+8 r4]
            branch v1, b1, b2
        b1:
            call @even(v0)
            return
        b2:
            overwrite [v0+16 r21], nil
            call @fail()
            return
        }",
        Stage::Implicit,
    );
    let calls = CallGraph::new(&module);
    assert_eq!(calls.component_of(FunctionId::new(1)), calls.component_of(FunctionId::new(2)));
    assert!(calls.is_recursive(FunctionId::new(1)) && !calls.is_recursive(module.entry));
    let effects = EffectTable::new(&module, &calls).of_function(module.entry);
    assert_eq!((effects.written, effects.overwritten_on_return), (RegionSet(1 << 20), RegionSet(1 << 20)));
    assert_eq!(effects.overwritten, RegionSet(3 << 20));
    assert!(!effects.never_returns);
}
