//! What is decided at plan time: values, control flow, functions and scope.

use crate::builds::{Build, Tests};
use crate::harness::{fails, prints, session};
use crate::needs::named;

pub const TESTS: Tests = named![
    operators_have_their_precedence_and_types,
    durations_calculate_and_print_normalised,
    variables_are_declared_and_assigned,
    comments_and_line_endings_are_skipped,
    collections_are_accessed,
    the_environment_gives_strings,
    loops_unroll_and_one_branch_is_chosen,
    when_takes_the_first_arm_that_matches,
    functions_take_typed_and_default_parameters,
    ordinary_blocks_and_functions_change_outer_variables,
    try_and_decorator_blocks_keep_their_changes,
    lines_may_end_in_any_way,
    strings_may_have_several_lines,
    functions_give_values,
];

#[track_caller]
fn evaluates(build: &Build, cases: &[(&str, &str)]) {
    let source: String = cases.iter().map(|(expression, _)| format!("@log({expression})\n")).collect();
    let expected: String = cases.iter().map(|(_, value)| format!("{value}\n")).collect();
    prints(build, &source, &expected);
}

fn operators_have_their_precedence_and_types(build: &Build) {
    evaluates(
        build,
        &[
            ("2 + 3 * 4 - 10 % 4", "12"),
            ("(2 + 3) * -4", "-20"),
            ("20 - 5 - 3", "12"),
            ("-7 / 2", "-3"),
            ("7 / 2.0 + 1", "4.5"),
            ("5.5 % 2", "1.5"),
            ("++4 * --3", "10"),
            ("1 + 1 < 3 == 2 >= 2", "true"),
            ("2 <= 1 || 2 > 2 || 1 != 1.0", "false"),
            ("true || false && false", "true"),
            ("!true && 1 / 0 == 1", "false"),
            (r#""ab" + 'c' < "b""#, "true"),
            ("[1] + [2.5, true]", "[1,2.5,true]"),
            (r#"{"a": [1], "b": 2} == {"b": 2, "a": [1]}"#, "true"),
            (r#""tab\t\"quote\" \\ \@var.x \d""#, "tab\t\"quote\" \\ @var.x \\d"),
        ],
    );
}

fn durations_calculate_and_print_normalised(build: &Build) {
    evaluates(
        build,
        &[
            ("90s", "1m30s"),
            ("1y1w1d1h1m1s1ms1us1ns", "1y1w1d1h1m1s1ms1us1ns"),
            ("365d", "1y"),
            ("2d12h + 12h", "3d"),
            ("1m - 150s", "-1m30s"),
            ("3 * 20m == 30m * 2", "true"),
            ("1s / 4", "250ms"),
            ("1s - 1000ms", "0s"),
            ("59m < 1h", "true"),
        ],
    );
}

fn variables_are_declared_and_assigned(build: &Build) {
    let source = "var (\n  n = 10\n  snake_Case2 = 1.5\n)\nvar blank; var (a = 1 b = 2)
        n += 5; n -= 1; n *= 3; n /= 4; n %= 7
        n++\n++n\nn--\n--n\nblank = blank + \"x\"\na = ++b
        echo @var.n @var.snake_Case2 @var.blank @var.a @var.b";
    prints(build, source, "3 1.5 x 3 3\n");
}

fn comments_and_line_endings_are_skipped(build: &Build) {
    let source = "\u{feff}# one\r\n// two\r\n/* three\n */ var n = /* four */ 1 // five\r\n\techo @var.n\r\n";
    prints(build, source, "1\n");
}

fn collections_are_accessed(build: &Build) {
    let source = r#"var hosts = [
            "a b",
            "c",
        ]
        var site = {"ports": [80, 443], "name": "größe"}
        echo @var.hosts.0 @var.hosts[1] @var.hosts.length @var.site.ports.1 @var.site.name.length
        printf '<%s>' @var.hosts.* "@var.hosts.*"; echo
        echo @var.site.name.txt @var.site.name()_old @var.site.length
        @log(site["ports"][hosts.length - 2])
        @log(@var.hosts.*)"#;
    prints(build, source, "a b c 2 443 5\n<a b><c><a b c>\ngröße.txt größe_old 2\n80\na b c\n");
}

fn the_environment_gives_strings(build: &Build) {
    let source = r#"var port = @env.PORT
        fun next(n: Int) = @log(n + 1)
        @log(port + "1")
        @cmd.next(port)
        if @env.FLAG { echo "@env.PORT()_x @env.OPAL_UNSET(default="none") [@env.EMPTY(default="no")]" }"#;
    session(build, source, "PORT=80 FLAG=true EMPTY= opal", "801\n81\n80_x none []\n");
}

fn loops_unroll_and_one_branch_is_chosen(build: &Build) {
    let source = r#"for n in [1, 2, 3] {
            if n == 1 { echo one } else if @var.n == 2 { echo two }
            else { echo many }
        }
        for key in {"x": 1, "y": 2} { echo @var.key }
        for nothing in [] { echo @env.OPAL_UNSET }
        if false
        { echo @env.OPAL_UNSET }"#;
    prints(build, source, "one\ntwo\nmany\nx\ny\n");
}

fn when_takes_the_first_arm_that_matches(build: &Build) {
    let source = r#"for subject in ["a", "c", "e", "v12", "v", 200, "299", 300, -1] {
            when @var.subject {
                "a" -> @log("exact")
                "a" | "b" | "c" -> { @log("either") }
                {"d", "e"} -> @log("set")
                r"^v\d+$" -> @log("expression")
                200..299 | -5..-1 -> if true { @log("range") }
                else -> echo other
            }
        }
        when 1 { "2" -> { echo no } 3..4 -> { echo no } }"#;
    prints(build, source, "exact\neither\nset\nexpression\nother\nrange\nrange\nother\nrange\n");
}

fn functions_take_typed_and_default_parameters(build: &Build) {
    let source = r#"@cmd.plain
        @cmd.plain()
        @cmd.pack("core")
        @cmd.pack(into="out", module="cli")
        @cmd.typed(s="s", i=1, f=2, b=true, d=60s, a=[1], m={"k": 1})
        fun plain = echo plain
        fun pack(module, into = "dist/@var.module") { echo @var.module @var.into }
        fun typed(s: String, i: Int, f: Float, b: Bool, d: Duration, a: Array, m: Map, n: Int = 3) {
            @log([s, i, f / 4, b, d, a, m, n])
        }"#;
    prints(
        build,
        source,
        "plain\nplain\ncore dist/core\ncli out\n[\"s\",1,0.5,true,\"1m\",[1],{\"k\":1},3]\n",
    );
}

fn ordinary_blocks_and_functions_change_outer_variables(build: &Build) {
    let source = r#"fun bump { n = n + 1 }
        var n = 0
        { n++ }
        for i in [1, 2] { n += i }
        if true { n *= 10 }
        when n { else -> n++ }
        @cmd.bump
        { var n = "inner" }
        echo @var.n"#;
    prints(build, source, "42\n");
}

fn try_and_decorator_blocks_keep_their_changes(build: &Build) {
    let source = "var n = 1\nfun bump { n++ }
        try { n = 2\n echo @var.n\n false } catch { n += 10\n echo @var.n } finally { n += 20\n echo @var.n }
        @retry { @cmd.bump\n @timeout(1h) { n = 7 }\n echo @var.n }
        echo @var.n";
    prints(build, source, "2\n11\n21\n2\n1\n");
}

fn lines_may_end_in_any_way(build: &Build) {
    let source = "# note\necho one \\\ntwo &&\necho three // note\nvar s = 'a\nb'\necho \"@var.s\"\n";
    for end in ["\r", "\r\n"] {
        prints(build, &source.replace('\n', end), "one two\nthree\na\nb\n");
        fails(build, &"true\n\nexit 3".replace('\n', end), "", "3:1: `exit 3` failed: exit status 3");
    }
    fails(build, "# mixed\rprintf 'a\rb'\rtrue\nexit 3", "a\rb", "5:1: `exit 3` failed: exit status 3");
}

fn strings_may_have_several_lines(build: &Build) {
    let source = "var who = 'you\nall'\n@log(\"to\n@var.who\")\necho \"a }\n# @var.who\" 'b\nc'\necho after";
    prints(build, source, "to\nyou\nall\na }\n# you\nall b\nc\nafter\n");
}

fn functions_give_values(build: &Build) {
    let source = r#"echo @cmd.sum() "@cmd.twice(4)" "@cmd.work()"
        fun sum() = 1 + 2
        fun twice(n: Int) = n * 2
        fun more = @cmd.twice(n=@cmd.sum()) + 1
        fun greet(name = "you") = "hi @var.name"
        fun list = [
            1, 2
        ]
        fun table = {"key": -1}
        fun scaled = late * 10
        fun yes = true
        fun work = echo worked
        var late = 5
        var all = [@cmd.more(), @cmd.greet(), @cmd.table().key, @cmd.scaled, @cmd.list()[1]]
        if @cmd.yes() { echo @var.all.* }
        @cmd.yes && @cmd.work"#;
    prints(build, source, "3 8 @cmd.work()\n7 hi you -1 50 2\nworked\n");
}
