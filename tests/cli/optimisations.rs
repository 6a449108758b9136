//! Pins optimisations through `--explain-opt`, and tests `--cpu`.
//!
//! In `tests/optimisations`, a line that ends with `// remains: REMARKS` must get exactly those remarks,
//! and any other line none. `main` comes last and is exempt. It stores the functions in a global, so that
//! they are compiled for unknown arguments.

use std::fs;
use std::path::Path;

use similar::TextDiff;

use crate::sandbox::{HELLO, Sandbox};

const MARKER: &str = "// remains: ";

fn line_number(remark: &str) -> Option<usize> {
    remark.split(':').nth(1)?.parse().ok()
}

#[test]
fn what_remains_is_what_the_comments_say() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/optimisations");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    let mut differences = String::new();
    for path in paths {
        let (name, text) = (path.file_name().unwrap().to_str().unwrap(), fs::read_to_string(&path).unwrap());
        let expected: String = (text.lines().zip(1..))
            .filter_map(|(line, number)| Some(format!("{name}:{number}: {}\n", line.split_once(MARKER)?.1)))
            .collect();
        // That pass would see through the global, and inline the functions into `main`.
        let command = format!("oric build --explain-opt --disable-pass devirtualise {name}");
        let outcome = Sandbox::new(&[(name, &text)]).shell(&command);
        assert!(outcome.status.success(), "{outcome:#?}");
        let pinned = text.lines().position(|line| line.starts_with("func main(")).unwrap();
        let is_pinned = |remark: &&str| line_number(remark).is_none_or(|number| number <= pinned);
        let actual: String = outcome.errors.split_inclusive('\n').filter(is_pinned).collect();
        differences += &TextDiff::from_lines(&expected, &actual).unified_diff().to_string();
    }
    assert!(differences.is_empty(), "- is in the comments, + is what remains\n{differences}");
}

#[test]
fn operands_of_fmt_are_not_boxed_on_the_heap() {
    let sandbox = Sandbox::with_main(
        "import \"fmt\"\n\nfunc main() {\n    for n := range 1000 {\n        fmt.Println(n, float(n))\n        \
         fmt.Printf(\"%d %v\", n, [2]int{n, n})\n    }\n}\n",
    );
    let remarks = sandbox.shell("oric build --explain-opt main.ori").errors;
    assert!(remarks.contains("possible allocation by fmt.Printf"), "{remarks}");
    assert!(!remarks.contains("heap allocation"), "{remarks}");
}

#[test]
fn explaining_changes_no_byte_and_follows_the_options() {
    let sandbox = Sandbox::with_main("func main() {\n    p := new(int)\n    print(*p)\n}\n");
    sandbox.shell("oric build main.ori -o plain && oric build --explain-opt main.ori").succeeds();
    assert_eq!(sandbox.read("plain"), sandbox.read("main"));
    let unoptimised = sandbox.shell("oric run -O0 --explain-opt main.ori");
    assert_eq!(unoptimised.output, "0\n");
    assert!(unoptimised.errors.contains("main.ori:2: heap allocation"), "{unoptimised:#?}");
}

#[test]
fn native_code_does_not_fuse_floats() {
    // The square needs more bits than a float has, and only a fused subtraction would see them.
    let sandbox = Sandbox::with_main(
        "import \"os\"\n\nfunc main() {\n    x := 1 + float(len(os.Args))/(1<<30)\n    \
         print(x*x-(2*x-1) == 0)\n}\n",
    );
    for cpu in ["baseline", "native"] {
        assert_eq!(sandbox.shell(&format!("oric run --cpu {cpu} main.ori")).succeeds(), "true\n");
    }
}

#[test]
#[cfg(target_arch = "x86_64")]
fn only_native_code_uses_this_processors_extensions() {
    let sandbox =
        Sandbox::with_main("import \"os\"\n\nfunc main() {\n    print(float(len(os.Args)) * 1.1 > 2)\n}\n");
    let uses_avx = |options: &str| {
        sandbox.shell(&format!("oric build --emit asm {options} main.ori")).succeeds().contains("vmulsd")
    };
    assert!(!uses_avx(""));
    assert_eq!(uses_avx("--cpu native"), is_x86_feature_detected!("avx"));
}

#[test]
fn native_code_is_not_for_another_target() {
    let sandbox = Sandbox::with_main(HELLO);
    let foreign = crate::machines::foreign_target();
    for command in ["build", "run", "test"] {
        let outcome = sandbox.shell(&format!("oric {command} --cpu native --target {foreign} main.ori"));
        outcome
            .fails(2, &format!("`--cpu native` means this machine's processor, which can't run {foreign}"));
    }
}
