//! What `oric doc` shows.

use crate::sandbox::Sandbox;

const SHAPES: &str = "\
// Package shapes measures things.
package shapes

// The limits.
const (
    Most  = 9 // at once
    // Not for others.
    least = 1
)

var Names = [
    \"a\",
]

// Box has sides.
//
// They are whole.
type Box[T] struct {
    Width T
    // The cache.
    remembered T
}

/* Area multiplies. */
func (b *Box[T]) Area() T { return b.Width * b.Width }

func (b Box[T]) forget() {}

var unrelated = 1 // Not about Kind.
type Kind enum { Flat; Tall }
";

fn doc(arguments: &str) -> String {
    let files = [("shapes.v2/shapes.ori", SHAPES), ("shapes.v2/a_test.ori", "func TestA(t) {}\n")];
    Sandbox::new(&files).shell(&format!("oric doc {arguments}")).succeeds()
}

#[test]
fn a_package_shows_what_it_exports() {
    let expected = "\
package shapes

Package shapes measures things.

const (
    Most = 9 // at once
)
    The limits.

var Names = [/* ... */]

type Box[T] struct {
    Width T

    // Has unexported members.
}
    Box has sides.

    They are whole.

func (b *Box[T]) Area() T
    Area multiplies.

type Kind enum { Flat; Tall }
";
    assert_eq!(doc("./shapes.v2"), expected);
    let whole = doc("--unexported shapes.v2");
    assert!(
        ["least", "remembered", "forget", "unrelated"].iter().all(|name| whole.contains(name)),
        "{whole}"
    );
}

#[test]
fn a_name_may_be_asked_for_in_several_ways() {
    for query in ["./shapes.v2.Box.Area", "shapes.v2 box.area", "shapes.v2/shapes.ori.Area"] {
        assert_eq!(doc(query), "package shapes\n\nfunc (b *Box[T]) Area() T\n    Area multiplies.\n");
    }
    assert_eq!(
        doc("-s shapes.v2.Box"),
        "package shapes\n\ntype Box[T] struct { ... }\nfunc (b *Box[T]) Area() T\n"
    );
    assert!(doc("shapes.v2.Kind.Tall").contains("type Kind enum"));
}

#[test]
fn every_library_package_is_listed_and_shown() {
    assert!(
        doc("rand.Intn")
            .starts_with("package rand // import \"math/rand\"\n\nfunc Intn(n int) int\n    Intn ")
    );
    let index = doc("");
    assert!(index.contains("\nstrings ") && !index.contains("internal"));
    for (path, summary) in index.lines().map(|line| line.split_once(' ').unwrap()) {
        assert!(summary.trim().starts_with("Package "), "{path} has no comment");
        assert!(doc(&format!("--short {path}")).contains("\nfunc "));
    }
}

#[test]
fn what_is_missing_or_broken_is_explained() {
    let sandbox = Sandbox::with_main("func f( {\n");
    sandbox.shell("oric doc strngs.Cut").fails(1, "nor a folder; did you mean `strings`?");
    sandbox.shell("oric doc strings.Bilder").fails(1, "has no `Bilder`; did you mean `Builder`?");
    sandbox.shell("oric doc .").fails(1, "main.ori:1:");
    sandbox.shell("mkdir empty; oric doc empty").fails(1, "no `.ori` files");
}
