//! What proves a line of optimised code, and what must not.

use fsvp_coverage::{Items, Status};

use crate::bench::Bench;

const OPTIMISED: [&str; 3] = ["gcc -O2", "gcc -Os", "clang -O2"];

const START: &str = "void exit(int); volatile int port, yes = 1, no; int state;\n\
    __attribute__((noinline)) void f(int x) { port = x; }\n\
    __attribute__((noinline)) void g(int x) { port = x + 1; }\n";

/// Lines that end in `//+` must be covered. Those that end in `//-` never run, so they must not be.
#[track_caller]
fn check(builds: &[&str], text: &str) -> Vec<Items> {
    let source = format!("{START}{text}");
    let bench = Bench::with(&[("p.c", &source)]);
    let one = |build: &&str| {
        let items = bench.compile(build, "p.c").unwrap().coverage().files[&format!("{}/p.c", bench.folder())].clone();
        for (text, number) in source.lines().zip(1..).filter(|(text, _)| text.contains("//")) {
            let is_covered = items.lines.iter().any(|line| line.number == number && line.hits > 0);
            assert_eq!(is_covered, text.ends_with('+'), "{build}: {text}");
        }
        items
    };
    builds.iter().map(one).collect()
}

#[test]
fn an_only_call_proves_its_arm_and_the_outcome_that_leads_there() {
    let text = "int main(void) {\nport = 1; //+\nif (yes) { //+\nport = 2; //+\nf(1); //+\nport = 3; //+\n\
                } else {\ng(1); //-\n}\nport = 4; //+\nreturn 0;\n}";
    for items in check(&OPTIMISED, text) {
        let outcomes = &items.decisions[0].outcomes;
        assert!(!outcomes[0].status.is_observable() && outcomes[1].status == Status::Covered, "{outcomes:?}");
    }
}

#[test]
fn a_call_proves_nothing_that_another_statement_could_have_made() {
    for (before, twin) in [
        ("", "f(1);"),
        ("static void h(void) { f(1); }", "h();"),
        ("#define H() f(1)", "H();"),
        ("static void (*const h)(int) = f;", "h(1);"),
        ("", "HIDDEN(1);"),
    ] {
        for (test, arms) in [("yes", [twin, "f(1); //-"]), ("no", ["f(1); //-", twin])] {
            let text =
                format!("{before}\nint main(void) {{\nif ({test})\n{}\nelse\n{}\nreturn 0;\n}}", arms[0], arms[1]);
            check(&["gcc -Os -DHIDDEN=f"], &text);
        }
    }
}

#[test]
fn what_follows_a_call_that_never_returned_is_not_proven() {
    let text = "__attribute__((noinline)) void h(int x) { if (yes) exit(x); }\n\
                int main(void) {\nfor (;;) {\nh(0); //+\nport = 0x12345; //-\n}\n}";
    check(&OPTIMISED, text);
}

#[test]
fn a_macro_may_leave_its_function() {
    for definition in ["#define CHECK(x) do { if (x) return 0; } while (0)", "#define CHECK(x) if (x) return 0", ""] {
        let text = format!("{definition}\nint main(void) {{\nint a = port;\nCHECK(yes);\nreturn a + 7; //-\n}}");
        let hidden = if definition.is_empty() { "-DCHECK(x)=if(x)return(0)" } else { "" };
        check(&[&format!("gcc -O2 {hidden}"), &format!("clang -O2 {hidden}")], &text);
    }
}

#[test]
fn a_function_is_not_covered_by_the_calls_of_an_equal_one() {
    for (linkage, calls) in [
        ("static", "if (no) { UNUSED(1); UNUSED(port); }\nUSED(2); USED(port);"),
        ("", "void (*volatile pointer)(int) = USED;\npointer(1);"),
    ] {
        for [unused, used] in [["a", "b"], ["b", "a"]] {
            let line = |name| if name == unused { "g(x * port); //-\n" } else { "g(x * port);\n" };
            let [a, b] =
                ["a", "b"].map(|name| format!("{linkage} void {name}(int x) {{\n{}}}\n", line(name).repeat(9)));
            let calls = calls.replace("UNUSED", unused).replace("USED", used);
            for items in check(&["gcc -O2", "gcc -Os"], &format!("{a}{b}int main(void) {{\n{calls}\nreturn 0;\n}}")) {
                assert!(!items.functions.iter().any(|it| it.name == unused && it.hits > 0), "{:?}", items.functions);
            }
        }
    }
}

#[test]
fn a_return_that_several_arms_share_covers_none_of_them() {
    let arm = |case| format!("if (c == {case}) {{\nreturn r; {}\n}}\n", if case == 2 { "" } else { "//-" });
    let arms = String::from_iter((0..5).map(arm));
    let text =
        format!("int h(int c) {{\nint r = 0;\n{arms}port = c;\nreturn port;\n}}\nint main(void) {{ return h(2); }}");
    check(&["gcc -Og"], &text);
}

#[test]
fn the_jump_that_is_left_of_a_dropped_branch_covers_neither_way() {
    let cases = "case 0:\nif (b)\nbreak;\ncase 2:\nbreak; //-\ncase 4:\nbreak;\ncase 6:\n;\nbreak;\nbreak;\n";
    let text = format!(
        "int main(void) {{\nint b = yes;\nfor (int i = 0; i < 3; i++) {{\nswitch (no) {{\n{cases}}}\n}}\nreturn 0;\n}}"
    );
    check(&["gcc -O0"], &text);
}

#[test]
fn without_its_source_no_optimised_line_is_covered() {
    let bench = Bench::with(&[("p.c", &format!("{START}int main(void) {{\nf(1);\nreturn 0;\n}}"))]);
    let coverage = bench.build("-O2 p.c").coverage();
    let lines = &coverage.files["p.c"].lines;
    assert!(lines.iter().all(|line| line.hits == 0) && lines.iter().any(|line| line.unproven), "{lines:?}");
    assert!(coverage.warnings.iter().any(|warning| warning.contains(".c; for code of your own, build with")));
}

#[test]
fn the_way_out_of_a_loop_without_braces_does_not_cover_its_last_statement() {
    let calls = ["f(1);", "f(1 +\n2);", "state++;", "break;", "continue;", "return 1;", "FAIL(1,\n2);"];
    let mut text =
        "#define FAIL(a, b) g(a + b)\n#define TWICE for (int k = 0; k < 2; k++)\nint main(void) {\n".to_owned();
    let loops = "for (int i = 0; i < 2; i++)\nfor (int j = 0; j < 2; j++)\n";
    for (test, statement) in calls.iter().flat_map(|statement| [("no", statement), ("0", statement)]) {
        text += &format!("{loops}if ({test})\n{} //-\n", statement.replace('\n', " //-\n"));
    }
    for statement in ["f(1);", "state++;", "break;", "FAIL(1, 2);"] {
        text += &format!("{loops}if (yes)\n{statement} //+\n");
    }
    text += "do\nif (no)\nf(1); //-\nwhile (no);\nTWICE\nif (no)\nf(1); //-\n";
    check(&["clang -O0", "gcc -O0"], &(text + "return 0;\n}"));
}
