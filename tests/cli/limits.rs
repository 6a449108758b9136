//! How compiled programs behave when memory is short or standard output fails.

use crate::sandbox::{Outcome, Sandbox};

/// Leaves 96 MiB beside the stack.
const CAPPED: &str = "ulimit -v 131072; ./app";

const ENDLESS_OUTPUT: &str = "for i := 0; ; i++ {\n    print(i)\n}\n";

fn run(program: &str, line: &str) -> Outcome {
    Sandbox::with_main(program).shell(&format!("oric build main.ori -o app || exit; {line}"))
}

#[test]
fn a_loop_that_allocates_stays_flat() {
    let program = r#"
        var recent = map[int][]string{}

        func main() {
            for i := range 3_000_000 {
                recent[i] = append(make([]string, i%40), "item " + string(rune(i%1000)))
                delete(recent, i-1000)
            }
            print(len(recent))
        }"#;
    assert_eq!(run(program, CAPPED).succeeds(), "1000\n");
}

#[test]
fn memory_freed_at_one_size_is_reused_at_another() {
    let program = r#"
        var blocks [][]byte

        func main() {
            for size := 200; size < 60_000_000; size *= 4 {
                for range 60_000_000 / size {
                    blocks = append(blocks, make([]byte, size))
                }
                blocks = nil
            }
            print("done")
        }"#;
    assert_eq!(run(program, CAPPED).succeeds(), "done\n");
}

#[test]
fn running_out_of_memory_is_a_panic() {
    for growth in ["list = &node{list}", "numbers = append(numbers, 1)", "table[len(table)] = 1"] {
        let program = format!(
            "type node struct {{ next *node }}
            var list *node
            var numbers []int
            var table = map[int]int{{}}
            for {{ {growth} }}"
        );
        run(&program, CAPPED).fails(2, "panic: out of memory");
    }
}

#[test]
fn a_closed_pipe_ends_a_program_quietly() {
    for line in ["./app | head -n 1", "trap '' PIPE; ./app | head -n 1"] {
        assert_eq!(run(ENDLESS_OUTPUT, line).succeeds(), "0\n");
    }
}

#[test]
fn a_failed_write_is_reported() {
    run(ENDLESS_OUTPUT, "./app > /dev/full").fails(1, "no space left on device");
    run("print(1)", "./app >&-").fails(1, "bad file descriptor");
}

#[test]
fn a_failed_write_does_not_hide_a_panic() {
    run("print(1)\npanic(\"the cause\")", "./app > /dev/full").fails(2, "panic: the cause");
}
