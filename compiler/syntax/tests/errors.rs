//! Errors, and what recovery keeps. Their rendering is tested in `tests/diagnostics/syntax`.

use super::check;

#[test]
fn bad_numbers() {
    check(&[
        (
            "017",
            "«017» a number can't start with `0`: write `0o17` for octal or `17` for decimal | <invalid>",
        ),
        ("09", "«09» a number can't start with `0` | <invalid>"),
        ("0x", "«0x» a hexadecimal number needs at least one digit | <invalid>"),
        ("0b12", "«0b12» `2` is not a binary digit | <invalid>"),
        ("0o1.5", "«0o1.5» an octal number can't have a fraction or an exponent | <invalid>"),
        ("1e+", "«1e+» this number's exponent has no digits | <invalid>"),
        ("0x1.8", "«0x1.8» a hexadecimal fraction needs an exponent, such as `p0` | <invalid>"),
        ("1__0", "«1__0» `_` in a number must stand between two digits | <invalid>"),
        ("1_", "«1_» `_` in a number must stand between two digits | <invalid>"),
        ("1._5", "«1._5» `_` in a number must stand between two digits | <invalid>"),
        ("3i", "«3i» Ori has no complex numbers | <invalid>"),
        ("1.5f", "«1.5f» a decimal number can't end in `f` | <invalid>"),
        ("4٢", "«4٢» this number mixes the digits of two scripts | <invalid>"),
    ]);
}

#[test]
fn bad_text() {
    check(&[
        (r#""\q""#, r"«\q» unknown escape `\q` | <invalid>"),
        (r#""\x1""#, r"«\x1» `\x` must be followed by 2 hexadecimal digits | <invalid>"),
        (r#""\ud800""#, r"«\ud800» U+D800 is not a Unicode character | <invalid>"),
        (r#""\400""#, r"«\400» an octal escape is one byte, so at most `\377` | <invalid>"),
        (r#""\0""#, r"«\0» an octal escape needs three digits | <invalid>"),
        (r#""\'""#, r"«\'» unknown escape `\'` | <invalid>"),
        ("''", "«''» single quotes hold exactly one character, and these are empty | <invalid>"),
        ("'ab'", "«'ab'» single quotes hold exactly one character | <invalid>"),
        ("f(\"a)\ng()", r#"«"a)» unterminated string | <invalid> | (call g)"#),
        ("`a", "«`» unterminated raw string | damaged"),
        ("/* a", "«/*» unterminated comment | damaged"),
    ]);
}

#[test]
fn declared_names_survive() {
    check(&[
        (
            "x := 1 +\ny := 2",
            "«» expected an expression after `+`, found the end of the line | x := <invalid> | y := 2",
        ),
        ("a, b := f(1 2)", "«2» missing `,` before `2` | a b := <invalid> <invalid>"),
        ("x := )", "«)» unmatched `)` | x := <invalid>"),
        ("x := f(1\ny := 2", "«(» unclosed `(` | x := <invalid> | y := 2"),
        ("var a, b [3] = 1", "«=» expected a type, found `=` | var (a b = <invalid> <invalid>)"),
        (
            "var (\na = 1 2\nb = 3\n)",
            "«2» expected the end of the line, found `2` | var (a b = <invalid> <invalid>)",
        ),
        ("const c = ?", "«?» expected an expression after `=`, found `?` | const (c = <invalid>)"),
        (
            "type T struct { a int b int }",
            "«b» expected the end of the line, found `b` | type (T = <invalid>)",
        ),
        ("func f(a int, 1) { g() }", "«1» expected a parameter, found `1` | const (f = <invalid>)"),
        (
            "func main() -> int {}",
            "«->» a result type follows the parameters with no `->` | func main () |   <invalid>",
        ),
        ("let x = 5", "«let» a variable is declared with `var` or `:=`, not `let` | var (x = <invalid>)"),
        ("x: int = 5", "«:» a variable with a type is declared with `var`, and no `:` | var (x = <invalid>)"),
        ("int x = 5", "«int x» a variable's type comes after its name | var (x = <invalid>)"),
        (
            "var try int = 1; f(try)",
            "«try» `try` is a reserved word, so it can't be a name | var (try : int = 1) | (call f try)",
        ),
    ]);
}

#[test]
fn errors_stay_in_their_statement() {
    check(&[
        (
            "func f() {\na(1) b\nc()\n}",
            "«b» expected the end of the statement, found `b` | func f () |   <invalid> |   (call c)",
        ),
        ("if x { a() } b\nc()", "«b» expected the end of the statement, found `b` | <invalid> | (call c)"),
        ("x++ y\nz()", "«y» expected the end of the statement, found `y` | <invalid> | (call z)"),
        ("if a b { c d }\ne()", "«b» expected `{` to start a block, found `b` | damaged"),
        (
            "if a b {\nc d\n}\ne()",
            "«b» expected `{` to start a block, found `b` | «d» expected the end of the statement, found `d` | damaged",
        ),
        (
            "x := [\n1 2,\n3,\n4 5,\n]\ny()",
            "«2» missing `,` before `2` | «5» missing `,` before `5` | x := <invalid> | (call y)",
        ),
        ("x := [\n1\n2\n]", "«» missing `,` at the end of this line | x := <invalid>"),
        ("switch x {\ncase 1 2:\na()\n}\nb()", "«2» expected `:`, found `2` | <invalid> | (call b)"),
        (
            "return 1 +\nvar x = 1",
            "«» expected an expression after `+`, found the end of the line | return <invalid> | var (x = 1)",
        ),
        ("if x = 1 { f() }", "«=» expected a condition, found an assignment | if <invalid> |   (call f)"),
        ("for a.b := 1 {}", "«a.b» only names can stand on the left of `:=` | <invalid>"),
        ("while x { f() }", "«while» Ori has no `while` | for x |   (call f)"),
        ("go f()\ng()", "«go» Ori has no goroutines | <invalid> | (call g)"),
    ]);
}

#[test]
fn doubt_marks_the_file() {
    check(&[
        ("x 5", "«5» expected the end of the statement, found `5` | damaged"),
        ("func (r T) m(1) {}", "«1» expected a parameter, found `1` | damaged"),
        ("import fmt", "«fmt» an import path is a string | damaged"),
        ("type E enum { 1 }", "«1» expected a name, found `1` | damaged"),
        ("func f() {\n  if x {\n    a()\n  b()\n}", "«{» unclosed `{` | damaged"),
        ("func f() {\n  if x\n    a()\n  }\n}", "«» missing `{` at the end of this line | damaged"),
        (
            "func f() { func g() {} }",
            "«func g» a named function can only be declared at the top level of a file | damaged",
        ),
    ]);
}
