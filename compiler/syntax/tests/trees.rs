//! The trees that valid programs give.

use super::check;

#[test]
fn numbers() {
    check(&[
        ("x = 0, 42, 1_000, 0x_fF, 0O17, 0b1_0", "x = 0 42 1000 0xfF 0o17 0b10"),
        (
            "x = 1., .5, 1.25, 2e3, 1.5E-3, 017.5, 0x1.8p1, 1e99999999999999999999",
            "x = 1e0 5e-1 125e-2 2e3 15e-4 0175e-1 0x18p-3 1e2147483647",
        ),
        ("x = 0x1e+2", "x = (+ 0x1e 2)"),
        ("x = ٤٢, ७.५, ７, 𝟙𝟘", "x = 42 75e-1 7 10"),
    ]);
}

#[test]
fn text() {
    check(&[
        (r"x = 'a', '\'', '\xff', '\377', '\u00e9', '世'", r"x = 'a' '\'' 'ÿ' 'ÿ' 'é' '世'"),
        (r#"x = "\a\t\"\\", "\u00e9\U0001F600", "\xff\101""#, r#"x = "\u{7}\t\"\\" "é😀" "\xffA""#),
        ("x = `a\\n\nb`", r#"x = "a\\n\nb""#),
    ]);
}

#[test]
fn names() {
    check(&[
        ("größe, 点, число٣, _x, ifé, format = 1", "größe 点 число٣ _x ifé format = 1"),
        (
            "go := goto; while(chan); select.sum = enum; while (x).y = T{}",
            "go := goto | (call while chan) | (. select sum) = enum | (. (call while x) y) = (literal T)",
        ),
    ]);
}

#[test]
fn comments() {
    check(&[
        ("#!/usr/bin/env oric\nf() // one\n/* two */ g(/**/)", "(call f) | (call g)"),
        ("a /* one\ntwo */ b", "a | b"),
    ]);
}

#[test]
fn operators() {
    check(&[
        ("a || b && c == d + e * -f", "(|| a (&& b (== c (+ d (* e (- f))))))"),
        ("a - b - c < d | e &^ f << g", "(< (- (- a b) c) (| d (<< (&^ e f) g)))"),
        ("a +% b *% c -% d", "(-% (+% a (*% b c)) d)"),
        ("x = a<-1, ^b * &c, !*p", "x = (< a (- 1)) (* (^ b) (& c)) (! (* p))"),
        ("x = try f(a).g() + 1", "x = (+ (try (call (. (call f a) g))) 1)"),
        ("a <<= 1; b &^= 2; c +%= 3; d.e++; *p--", "a <<= 1 | b &^= 2 | c +%= 3 | (. d e) ++ | (* p) --"),
    ]);
}

#[test]
fn postfix_forms() {
    check(&[
        ("a[1:2:3][:][i:][:j]", "(slice (slice (slice (slice a 1 2 3) _ _) i _) _ j)"),
        ("f(a, b...,)", "(call f a b ...)"),
        ("x.(T).(*p.U)", "(assert (assert x T) (* (. p U)))"),
        (
            "(*T).Method; Option[int].Some(5); Pair[K, V]{}",
            "(. (group (* T)) Method) | (call (. (index Option int) Some) 5) | (literal (index Pair K V))",
        ),
    ]);
}

#[test]
fn brackets_are_lists_or_types() {
    check(&[
        ("x = [], [a], [a, b], [[1], [2]]", "x = (list) (list a) (list a b) (list (list 1) (list 2))"),
        (
            r#"x = ["a"][i], [1, 2][i] * y, [1][0] * 2"#,
            r#"x = (index (list "a") i) (* (index (list 1 2) i) y) (* (index (list 1) 0) 2)"#,
        ),
        (
            "x = [n]T{}, [...]int{1}, [2][3]*p.T[int]{}",
            "x = (literal (array n T)) (literal (array _ int) 1) (literal (array 2 (array 3 (* (index (. p T) int)))))",
        ),
        (
            "x = []byte(s), [][]int{[1], []}, map[K]V(m)",
            "x = (call ([] byte) s) (literal ([] ([] int)) (list 1) (list)) (call (map K V) m)",
        ),
        (
            "x = []func(){f}, []func() int{g}, make([]int, n), (*[2]T)(p)",
            "x = (literal ([] (func ())) f) (literal ([] (func () -> (: int))) g) (call make ([] int) n) (call (group (* (array 2 T))) p)",
        ),
    ]);
}

#[test]
fn braces_are_literals_or_blocks() {
    check(&[
        (
            r#"x = {"a": {1: 2}}, T{a: 1, b: {}}"#,
            r#"x = (literal _ "a" : (literal _ 1 : 2)) (literal T a : 1 b : (literal _))"#,
        ),
        (
            "x = struct{a: 1}, struct{a int}{1}, struct{}{}",
            "x = (struct-value a : 1) (literal (struct (a : int)) 1) (literal (struct))",
        ),
        ("{ f() }", "block |   (call f)"),
        ("for _, x := range []int{1} { f() }", "for _ x := range (literal ([] int) 1) |   (call f)"),
        (r#"for k := range {"a": 1} { f() }"#, r#"for k := range (literal _ "a" : 1) |   (call f)"#),
        (
            "if a == [1] && b == {} && c == struct{x: 1} { f() }",
            "if (&& (&& (== a (list 1)) (== b (literal _))) (== c (struct-value x : 1))) |   (call f)",
        ),
        (
            "if func() bool { return true }() { f() }",
            "if (call (closure () -> (: bool) |   return true)) |   (call f)",
        ),
        (
            "if x := (T{}); f(U{}) { g() }; h()",
            "if (setup x := (group (literal T))) (call f (literal U)) |   (call g) | (call h)",
        ),
        ("if a[i] { f() }\n[1, 2][0].g()", "if (index a i) |   (call f) | (call (. (index (list 1 2) 0) g))"),
        ("for range []byte(s) {}", "for range (call ([] byte) s)"),
    ]);
}

#[test]
fn line_breaks() {
    check(&[
        ("func f()\n{\n}", "func f ()"),
        ("f := func() int\n{ return 1 }", "f := (closure () -> (: int) |   return 1)"),
        (
            "if a\n{ f() }\nelse if b\n{ g() }\nelse\n{ h() }",
            "if a |   (call f) | else if b |   (call g) | else |   (call h)",
        ),
        ("for range n\n{ f() }\nswitch x\n{\n}", "for range n |   (call f) | switch x"),
        ("f(\na,\n[1\n],\nT{b\n}\n)", "(call f a (list 1) (literal T b))"),
        ("x = a +\nb.\nc", "x = (+ a (. b c))"),
        ("var f func()\n{ g() }", "var (f : (func ())) | block |   (call g)"),
        ("type F = func()\n{ g() }", "type (F = (func ())) | block |   (call g)"),
        ("if x := f()\nx > 0 {}", "if (setup x := (call f)) (> x 0)"),
        ("return\nf()", "return | (call f)"),
    ]);
}

#[test]
fn loops() {
    check(&[
        ("for {}; for x {}; for ;; {}", "for | for x | for"),
        ("for i := 0; i < 5; i++ {}", "for (setup i := 0) (< i 5) (step i ++)"),
        ("for i := 0, i < 5; i++ {}", "for (setup i := 0) (< i 5) (step i ++)"),
        ("for i, j := 0, 3, i < j; step() {}", "for (setup i j := 0 3) (< i j) (step (call step))"),
        ("for a, b := pair(), a < b; a++ {}", "for (setup a b := (call pair)) (< a b) (step a ++)"),
        ("for i, j := 0, 3; i < j {}", "for (setup i j := 0 3) (< i j)"),
        ("for start(); i < 3 {}", "for (setup (call start)) (< i 3)"),
        ("for i < 3; i++ {}", "for (< i 3) (step i ++)"),
        ("for more(); next() {}", "for (call more) (step (call next))"),
        ("for var i int = 0; i < 3; i++ {}", "for (setup var (i : int = 0)) (< i 3) (step i ++)"),
        ("for a[i], b = range x {}", "for (index a i) b = range x"),
        (
            "outer:\nfor { break outer; continue; end: }",
            "label outer for |   break outer |   continue |   label end empty",
        ),
    ]);
}

#[test]
fn switches() {
    check(&[
        ("switch {}; switch f(); {}", "switch | switch (setup (call f))"),
        (
            "switch x := f() { case a, b: g(); fallthrough; default: }",
            "switch x := (call f) |   case a b |     (call g) |     fallthrough |   default",
        ),
        (
            "switch f(); v := x.(type) { case []int, func(), nil: }",
            "switch (setup (call f)) v := (assert x _) |   case ([] int) (func ()) nil",
        ),
    ]);
}

#[test]
fn declarations() {
    check(&[
        (
            r#"package p; import ("a"; b "./c"); import _ `d`"#,
            r#"package p | import "a" | import b "./c" | import _ "d""#,
        ),
        ("const (A = iota; B; C, D int = 1, 2)", "const (A = iota) (B) (C D : int = 1 2)"),
        (
            "var a, b = 1, 2; var (c [2]*T; d func(int)); var ()",
            "var (a b = 1 2) | var (c : (array 2 (* T))) (d : (func (int))) | var",
        ),
        (
            "func f(a [2]int, b, c []T, List[int], p.T, e ...int) (n int, err error)",
            "func f (a : (array 2 int), b, c : ([] T), : (index List int), : (. p T), e : int ...) -> (n : int, err : error)",
        ),
        (
            "func fib(n) {}; extern func cos(x float) float",
            "func fib (n) | extern func cos (x : float) -> (: float)",
        ),
        ("func (s *Stack[T]) Push(x T) {}", "func (receiver s : (* (index Stack T))) Push (x : T)"),
        (
            "func F[K comparable, V, W ~int | []E, X]() {}",
            "func F (generic K : comparable) (generic V W : (| (~ int) ([] E))) (generic X) ()",
        ),
        (
            "func f() *func() { return nil }; func g() []int { return nil }",
            "func f () -> (: (* (func ()))) |   return nil | func g () -> (: ([] int)) |   return nil",
        ),
        ("func(x int) T { return x }(1)", "(call (closure (x : int) -> (: T) |   return x) 1)"),
    ]);
}

#[test]
fn types() {
    check(&[
        (
            "type A [N]int; type B [N * 2]int; type C[T] struct{}; type D [3]sum",
            "type (A (array N int)) | type (B (array (* N 2) int)) | type (C (array T (struct))) | type (D (array 3 sum))",
        ),
        (
            "type (A[T any] int; B[K, V] int; C[S []E] int; D[T *[]int] int; E = F)",
            "type (A (generic T : any) int) (B (generic K V) int) (C (generic S : ([] E)) int) (D (generic T : (* ([] int))) int) (E = F)",
        ),
        (
            "type L enum { Red; Green }; type O[T] sum\n{\nNone\nSome(v T)\n}",
            "type (L enum Red Green) | type (O (generic T) sum None () Some (v : T))",
        ),
        (
            "type S struct { T; *p.Q; L[T]; a, b [2]*T `tag`; sum int }",
            "type (S (struct (: T) (: (* (. p Q))) (: (index L T)) (a b : (array 2 (* T))) (sum : int)))",
        ),
        (
            "type I interface { ~int | p.T; M(x int) error; io.Reader }",
            "type (I (interface (| (~ int) (. p T)) (M (x : int) -> (: error)) (. io Reader)))",
        ),
    ]);
}
