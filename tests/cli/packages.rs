//! How files and folders become packages. The errors are under `tests/diagnostics/packages`.

use crate::sandbox::Sandbox;

#[test]
fn a_folder_is_its_files_in_order_without_tests() {
    let sandbox = Sandbox::new(&[
        ("b.ori", "print(2)\n"),
        ("a.ori", "print(1)\n"),
        ("a_test.ori", "not Ori"),
        (".#a.ori", "not Ori"),
        ("notes.txt", "not Ori"),
    ]);
    assert_eq!(sandbox.shell("oric run .").succeeds(), "1\n2\n");
    assert_eq!(sandbox.shell("oric run b.ori").succeeds(), "2\n");
}

#[test]
fn a_folder_is_one_package_however_it_is_reached() {
    let sandbox = Sandbox::new(&[
        ("main.ori", "import \"./alias\"\nimport \"./user\"\n\nuser.Add()\nprint(counter.Total)\n"),
        ("user/user.ori", "import \"../user/../counter\"\n\nfunc Add() { counter.Total++ }\n"),
        ("counter/counter.ori", "package counter\n\nvar Total int\n"),
    ]);
    assert_eq!(sandbox.shell("ln -s counter alias && oric run main.ori").succeeds(), "1\n");
}

#[test]
fn traces_name_files_from_the_path_given() {
    let sandbox = Sandbox::new(&[
        ("app/main.ori", "import \"../parts\"\n\nfunc main() { parts.Fail() }\n"),
        ("parts/parts.ori", "func Fail() { panic(\"failed\") }\n"),
    ]);
    let errors = sandbox.shell("oric run app").errors;
    assert!(errors.contains("(parts/parts.ori:1)") && errors.contains("(app/main.ori:3)"), "{errors}");
}
