//! What is decided at plan time: values, control flow, functions and scope.

use crate::harness::{prints, session};

#[track_caller]
fn evaluates(cases: &[(&str, &str)]) {
    let source: String = cases.iter().map(|(expression, _)| format!("@log({expression})\n")).collect();
    let expected: String = cases.iter().map(|(_, value)| format!("{value}\n")).collect();
    prints(&source, &expected);
}

#[test]
fn operators_have_their_precedence_and_types() {
    evaluates(&[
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
    ]);
}

#[test]
fn durations_calculate_and_print_normalised() {
    evaluates(&[
        ("90s", "1m30s"),
        ("1y1w1d1h1m1s1ms1us1ns", "1y1w1d1h1m1s1ms1us1ns"),
        ("365d", "1y"),
        ("2d12h + 12h", "3d"),
        ("1m - 150s", "-1m30s"),
        ("3 * 20m == 30m * 2", "true"),
        ("1s / 4", "250ms"),
        ("1s - 1000ms", "0s"),
        ("59m < 1h", "true"),
    ]);
}

#[test]
fn variables_are_declared_and_assigned() {
    let source = "var (\n  n = 10\n  snake_Case2 = 1.5\n)\nvar blank; var (a = 1 b = 2)
        n += 5; n -= 1; n *= 3; n /= 4; n %= 7
        n++\n++n\nn--\n--n\nblank = blank + \"x\"\na = ++b
        echo @var.n @var.snake_Case2 @var.blank @var.a @var.b";
    prints(source, "3 1.5 x 3 3\n");
}

#[test]
fn comments_and_line_endings_are_skipped() {
    let source = "\u{feff}# one\r\n// two\r\n/* three\n */ var n = /* four */ 1 // five\r\n\techo @var.n\r\n";
    prints(source, "1\n");
}

#[test]
fn collections_are_accessed() {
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
    prints(source, "a b c 2 443 5\n<a b><c><a b c>\ngröße.txt größe_old 2\n80\na b c\n");
}

#[test]
fn the_environment_gives_strings() {
    let source = r#"var port = @env.PORT
        fun next(n: Int) = @log(n + 1)
        @log(port + "1")
        @cmd.next(port)
        if @env.FLAG { echo "@env.PORT()_x @env.OPAL_UNSET(default="none") [@env.EMPTY(default="no")]" }"#;
    session(source, "PORT=80 FLAG=true EMPTY= opal", "801\n81\n80_x none []\n");
}

#[test]
fn loops_unroll_and_one_branch_is_chosen() {
    let source = r#"for n in [1, 2, 3] {
            if n == 1 { echo one } else if @var.n == 2 { echo two }
            else { echo many }
        }
        for key in {"x": 1, "y": 2} { echo @var.key }
        for nothing in [] { echo @env.OPAL_UNSET }
        if false
        { echo @env.OPAL_UNSET }"#;
    prints(source, "one\ntwo\nmany\nx\ny\n");
}

#[test]
fn when_takes_the_first_arm_that_matches() {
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
    prints(source, "exact\neither\nset\nexpression\nother\nrange\nrange\nother\nrange\n");
}

#[test]
fn functions_take_typed_and_default_parameters() {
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
    prints(source, "plain\nplain\ncore dist/core\ncli out\n[\"s\",1,0.5,true,\"1m\",[1],{\"k\":1},3]\n");
}

#[test]
fn ordinary_blocks_and_functions_change_outer_variables() {
    let source = r#"fun bump { n = n + 1 }
        var n = 0
        { n++ }
        for i in [1, 2] { n += i }
        if true { n *= 10 }
        when n { else -> n++ }
        @cmd.bump
        { var n = "inner" }
        echo @var.n"#;
    prints(source, "42\n");
}

#[test]
fn try_and_decorator_blocks_keep_their_changes() {
    let source = "var n = 1\nfun bump { n++ }
        try { n = 2\n echo @var.n\n false } catch { n += 10\n echo @var.n } finally { n += 20\n echo @var.n }
        @retry { @cmd.bump\n @timeout(1h) { n = 7 }\n echo @var.n }
        echo @var.n";
    prints(source, "2\n11\n21\n2\n1\n");
}
