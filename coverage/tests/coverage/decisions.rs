//! What is said of each kind of decision, and of sources that cannot be used.

use fsvp_core::Counts;
use fsvp_coverage::{Coverage, Decision, Obstacle, Program, Status};

use crate::bench::Bench;

const UNOPTIMISED: [&str; 3] = ["gcc -O0", "gcc -Og", "clang -O0"];

/// `body` is that of `int f(int a, int b, int c)`, from line 4, and each of `calls` has its three digits.
fn source(body: &str, calls: &str) -> String {
    let call = |digits: &str| format!("result = f({});", Vec::from_iter(digits.chars().map(String::from)).join(", "));
    let calls: String = calls.split_whitespace().map(call).collect();
    format!(
        "#include \"m.h\"\nvolatile int result; volatile int port;\n__attribute__((noinline)) int f(int a, int b, int c) {{\n{body}\nreturn 9;\n}}\n\
         int main(void) {{ {calls} return 0; }}\n"
    )
}

fn bench(body: &str, calls: &str) -> Bench {
    let header = "#define BOTH(x, y) ((x) && \\\n (y))\n#define CHECK(x) do { if (!(x)) port = 7; } while (0)\n\
                  #define VALID(x) BOTH(x > 0, x < 5)\n#define LIMIT (3 > 2 ? 3 : 2)\n";
    Bench::with(&[("p.c", &source(body, calls)), ("m.h", header)])
}

fn decisions<'a>(coverage: &'a Coverage, file: &str) -> &'a [Decision] {
    &coverage.files.iter().find(|(path, _)| path.ends_with(file)).unwrap().1.decisions
}

/// The outcomes of each decision, then its conditions.
fn told(coverage: &Coverage, file: &str) -> String {
    let word = |status: &Status| match status {
        Status::Covered => "+".into(),
        Status::Missed => "-".into(),
        Status::Needs(vectors) => vectors.clone(),
        Status::Unproven(vectors) => format!("{vectors}?"),
        Status::NotObservable(obstacle) => format!("{obstacle:?}"),
    };
    let one = |decision: &Decision| {
        let lists = [&decision.outcomes, &decision.conditions];
        lists.map(|goals| Vec::from_iter(goals.iter().map(|goal| word(&goal.status))).join(" ")).join(" / ")
    };
    Vec::from_iter(decisions(coverage, file).iter().map(one)).join("; ")
}

#[track_caller]
fn check(builds: &[&str], body: &str, calls: &str, expected: &str) {
    let bench = bench(body, calls);
    for build in builds {
        assert_eq!(told(&bench.compile(build, "p.c").unwrap().coverage(), "p.c"), expected, "{build}: {body}");
    }
}

#[test]
fn the_missing_vector_is_named() {
    let body = "if (a && (b || !c))\nport = 1;";
    check(&UNOPTIMISED, body, "000 110", "+ + / + TFF TFT and TFF");
    check(&UNOPTIMISED, body, "000 101", "+ - / TT- TT- TFT");
    check(&UNOPTIMISED, body, "000 110 100 101", "+ + / + + +");
}

/// As where no path can be recorded.
fn without_paths(counts: &Counts) -> Counts {
    let mut rest = Counts::default();
    counts.sites().for_each(|(address, site)| rest.add_site(address, site));
    rest
}

#[test]
fn recorded_paths_tell_apart_what_gives_the_same_counts() {
    let body = "if ((a || b) && c)\nport = 1;";
    for (calls, expected) in [("101 010 000", "+ + / + FTT T-F"), ("100 011 000", "+ + / T-T + T-T")] {
        check(&UNOPTIMISED, body, calls, expected);
        let bench = bench(body, calls);
        let built = bench.compile("gcc -Og", "p.c").unwrap();
        assert_eq!(
            told(&built.program.coverage(&without_paths(&built.run().1)), "p.c"),
            "+ + / T-T? FTT? T-T and T-F?"
        );
    }
}

#[test]
fn only_decisions_with_two_ways_to_a_condition_are_recorded() {
    for (decision, paths) in [("a && b && c", 0), ("a && (b || c)", 0), ("(a && b) || c", 5)] {
        let bench = bench(&format!("if ({decision})\nport = 1;"), "000");
        assert_eq!(bench.compile("gcc -O0", "p.c").unwrap().program.paths_to_record().len(), paths, "{decision}");
    }
}

#[test]
fn a_recursive_call_within_a_decision_has_a_path_of_its_own() {
    // The outer call evaluates T-F around an inner FTT.
    let body = "if ((a || b) && g(c))\nreturn 1;";
    let body = format!("int g(int);\n{body}\nreturn 0; }}\nint g(int c) {{ return c != 1 || f(0, 1, 0) - 1;");
    check(&["gcc -O0"], &body, "101 000", "+ + / T-T + T-T; + + / + FT");
}

#[test]
fn a_test_that_computes_an_operand_does_not_stand_in_for_a_decision_that_has_none() {
    let declarations = "int abs(int);\nint g(_Bool);\n";
    for statement in [
        "port = (c < 0 ? 1 : 0) + (a < b);",
        "port = (c < 0 ? 1 : 0) + (a - 1) / 4;",
        "port = (c < 0 ? 1 : 0) + g(a);",
        "port = abs(a - 1) + c < 0 ? 1 : 0;",
        "if (g(a)) {\n}",
        "_Bool t = a == 1 ? 1 : a;\nport = t;",
        "port = port < 99 && g(a) == 0;",
    ] {
        let body =
            format!("{declarations}{statement}\nreturn 1; }}\n__attribute__((noinline)) int g(_Bool b) {{ port = b;");
        let bench = bench(&body, "010 200");
        for build in UNOPTIMISED {
            let told = told(&bench.compile(build, "p.c").unwrap().coverage(), "p.c");
            assert!(!told.starts_with("+ +"), "{build}: {statement}: {told}");
        }
    }
}

#[test]
fn no_case_is_covered_by_the_value_of_another() {
    // The case that is marked never runs.
    for cases in [
        "case 1: ;\n/**/case 2: port = 2; break;\ndefault: port = 3;",
        "case 1: {}\n/**/case 2: port = 2; break;",
        "case 1: goto other;\ncase 3: port = 3; break;\n/**/default: other: port = 2;",
        "/**/case 0: NOTHING(); break;\ncase 1: break;\ncase 2: port = 2; break;",
        "case 1: break;\n/**/case 2: NOTHING(); break;\ncase 3: port = 2; break;",
        "/**/case 2: r = 0; break;\ncase 3: r = 5; break;",
        "case 1: break;\n/**/case 2: r = 0; break;\ncase 3: r = 5; break;",
        "/**/case 2: return 0;\ncase 3: r = 5; break;",
        "/**/case 2: again: port = 2; return 1;\ncase 3: port = 3; return 2;\n}\ngoto again;\n{",
    ] {
        let bench = bench(&format!("int r = 0;\nswitch (a) {{\n{cases}\n}}\nreturn r;"), "100");
        for build in UNOPTIMISED {
            let coverage = bench.compile(&format!("{build} -DNOTHING()="), "p.c").unwrap().coverage();
            let marked = decisions(&coverage, "p.c")[0].outcomes.iter().find(|goal| goal.column == 5).unwrap();
            assert_ne!(marked.status, Status::Covered, "{build}: {cases}");
        }
    }
}

#[test]
fn the_way_round_an_outer_loop_is_not_that_of_an_inner_one() {
    // The condition is false until the run ends, so the `goto` never runs.
    let body = "void exit(int);\nint g(void);\nfor (;;)\nwhile (g())\ngoto out;\nout: port = 1;\nreturn 1; }\n\
                __attribute__((noinline)) int g(void) { if (port++) exit(0); return 0;";
    let bench = bench(body, "000");
    for build in UNOPTIMISED {
        let coverage = bench.compile(build, "p.c").unwrap().coverage();
        assert_ne!(decisions(&coverage, "p.c")[0].outcomes[1].status, Status::Covered, "{build}");
    }
}

#[test]
fn true_and_false_may_lead_to_one_place_with_their_values() {
    for statement in ["port = b == 1 || result;", "if (b == 1 || result)\nc = 1;\nelse\nc = 0;\nport = c;"] {
        let bench = bench(&format!("result = 1;\nif (a)\nb = port;\n{statement}"), "000");
        for build in UNOPTIMISED {
            let coverage = bench.compile(build, "p.c").unwrap().coverage();
            assert_ne!(decisions(&coverage, "p.c")[1].outcomes[0].status, Status::Covered, "{build}: {statement}");
        }
    }
}

#[test]
fn a_label_in_a_macro_does_not_cover_the_next() {
    let body = "#define ALSO(n) case n:\nswitch (a) {\nALSO(1);\ncase 2: port = 2; break;\ndefault: port = 3;\n}";
    check(&UNOPTIMISED, body, "100", "Syntax Syntax Syntax / ");
}

#[test]
fn tests_that_gcc_turns_into_one_switch_cover_neither_each_other_nor_their_arms() {
    let chain = |step: usize| String::from_iter((0..5).map(|n| format!("if (a == {})\nreturn 5;\n", 1 + n * step)));
    let cases = "switch (a) {\ncase 1: return 5;\ncase 2: return 6;\ncase 3: return 5;\ncase 4: return 7;\ncase 5: return 8;\n}".to_string();
    for body in [chain(1), chain(2), cases] {
        let bench = bench(&body, "300");
        for build in UNOPTIMISED {
            let coverage = bench.compile(build, "p.c").unwrap().coverage();
            let items = &coverage.files[&format!("{}/p.c", bench.folder())];
            let first_arm = items.decisions[0].outcomes.iter().find(|goal| ["true", "case 1"].contains(&&*goal.name));
            assert_ne!(first_arm.unwrap().status, Status::Covered, "{build}: {body}");
            assert!(!items.lines.iter().any(|line| line.number == 5 && line.hits > 0), "{build}: {body}");
            assert!(build == "gcc -Og" || items.lines.iter().all(|line| !line.unproven), "{build}: {body}");
        }
    }
}

#[test]
fn a_move_that_lost_its_line_when_gcc_made_a_switch_covers_no_other() {
    let body = "int g(int), r = 0;\nif (c == 1) {\nr = c <= 1;\n} else if (c == 2) {\nb = a == 0 ? 1 : 2;\n\
        } else if (c == 3) {\nr = g(b);\n} else if (c == 4) {\na = 2;\n}\ng(a);\ng(b);\nreturn r; }\n\
        __attribute__((noinline)) int g(int x) { port = x;";
    let bench = bench(body, "000");
    let coverage = bench.compile("gcc -Og", "p.c").unwrap().coverage();
    let lines = &coverage.files[&format!("{}/p.c", bench.folder())].lines;
    assert!(lines.iter().any(|line| line.number == 12 && line.unproven), "{lines:?}");
}

#[test]
fn the_default_does_not_cover_the_break_of_a_case_that_does_nothing() {
    let bench = bench("switch (a) {\ncase 0: port = 1; break;\ncase 1: b = b ^ 0;\nbreak;\n}", "500");
    let coverage = bench.compile("gcc -O0", "p.c").unwrap().coverage();
    let lines = &coverage.files[&format!("{}/p.c", bench.folder())].lines;
    assert!(lines.iter().any(|line| line.number == 7 && line.unproven));
    assert!(coverage.warnings.iter().any(|warning| warning.ends_with("p.c:7")));
}

#[test]
fn a_choice_that_is_folded_into_its_condition_covers_neither_wrongly() {
    let body = "if (a ? b : 0)\nport = 1;\nelse\nport = 2;";
    // First the `if` is never true, and then `a` is never false.
    for (calls, decision, outcome) in [("000 100", 0, 1), ("100 110", 1, 0)] {
        let bench = bench(body, calls);
        for build in UNOPTIMISED {
            let coverage = bench.compile(build, "p.c").unwrap().coverage();
            assert_ne!(decisions(&coverage, "p.c")[decision].outcomes[outcome].status, Status::Covered, "{build}");
        }
    }
    check(&["gcc -O0", "gcc -Og"], "if (a != (b ? 14 : 3))\nport = 1;", "300 310", "+ + / +; + + / +");
}

#[test]
fn what_follows_a_decision_does_not_cover_its_last_line() {
    let bench = bench("switch (c) {\ncase 0:\nif (a &&\nb)\nreturn 1;\ncase 1:\nport = 1;\n}", "000");
    let coverage = bench.compile("clang -O0", "p.c").unwrap().coverage();
    let lines = &coverage.files[&format!("{}/p.c", bench.folder())].lines;
    assert_eq!([6, 7].map(|number| lines.iter().find(|line| line.number == number).unwrap().hits), [1, 0]);
}

#[test]
fn a_returned_value_shows_the_outcome() {
    let told = |value: &str, calls: &str| {
        let bench =
            Bench::with(&[("m.h", ""), ("p.c", &source(&format!("return {value};"), calls).replace("return 9;", ""))]);
        told(&bench.compile("gcc -Og", "p.c").unwrap().coverage(), "p.c")
    };
    assert_eq!(told("a >= 1 && a <= 5", "000"), "+ - / Merged Merged");
    assert_eq!(told("a >= 1 && a <= 5", "100"), "- + / Merged Merged");
    assert_eq!(told("!(a >= 1 && a <= 5)", "100"), "+ - / Merged Merged");
    assert_eq!(told("a || b", "010"), "- + / T- and FF FF");
}

#[test]
fn runs_prove_more_apart_than_their_sum() {
    let body = "a = port & 1; b = port & 2; c = port & 4;\nif ((a || b) && c)\nport = 1;";
    let run = |port: u32| {
        let bench = Bench::with(&[
            ("m.h", ""),
            ("p.c", &source(body, "000").replace("int port;", &format!("int port = {port} + 8;"))),
        ]);
        let built = bench.compile("gcc -Og", "p.c").unwrap();
        (without_paths(&built.run().1), built.program, bench)
    };
    let runs = [5, 1, 6, 2, 0].map(run);
    let (program, counts) = (&runs[0].1, Vec::from_iter(runs.iter().map(|run| &run.0)));
    assert_eq!(told(&program.coverage_of(&counts), "p.c"), "+ + / + + +");
    let mut sum = Counts::default();
    counts.iter().for_each(|run| sum.merge(run));
    assert_eq!(told(&program.coverage(&sum), "p.c"), "+ + / T-T? FTT? T-T and T-F?");
}

#[test]
fn an_evaluation_that_is_cut_short_proves_nothing() {
    let body = "void exit(int);\nint g(int);\nif (a && g(b))\nport = 1;\nreturn 1; }\nint g(int b) { exit(0);";
    check(&["gcc -O0"], body, "000 110", "+ - / TT TT and TF");
}

#[test]
fn loops_values_and_conditional_operators_are_decisions() {
    check(&["gcc -O0", "gcc -Og"], "while (a > 0 && port == 0)\na--;", "200", "+ + / + TF");
    check(&UNOPTIMISED, "while (a > 0 && port < b)\na--;", "210 100", "+ + / + +");
    check(&UNOPTIMISED, "for (; a < b; a++)\nport = a;\ndo { port = 2; } while (c--);", "020", "+ + / +; + - / T");
    check(&UNOPTIMISED, "port = a ? port + 1 : port - b;", "100", "- + / F");
    check(&["gcc -O0", "gcc -Og"], "port = a > 1 || port > 3;", "200 000", "+ + / + FT");
    check(&["gcc -O0"], "do { port = sizeof(a && b); } while (0);\nwhile (1) break;", "000", "");
}

#[test]
fn a_loop_test_that_is_copied_ahead_of_the_prologue_counts_once() {
    let source = "__attribute__((noinline)) unsigned f(unsigned hash, const char *bytes, unsigned length) {\n\
        for (unsigned i = 0; i < length; i++)\nhash = (hash ^ bytes[i]) * 0x9E3779B1u;\nreturn hash;\n}\n\
        int main(void) { return !f(1, \"ab\", 2); }\n";
    let bench = Bench::with(&[("p.c", source)]);
    let coverage = bench.compile("gcc -Og", "p.c").unwrap().coverage();
    assert_eq!(told(&coverage, "p.c"), "+ + / +");
    assert_eq!(
        coverage.files[&format!("{}/p.c", bench.folder())].branches.iter().filter(|b| b.line == Some(2)).count(),
        2
    );
}

#[test]
fn a_return_that_has_the_line_of_the_code_above_shows_no_outcome() {
    let source = "void exit(int); int values[] = {2, 0};\n__attribute__((noinline)) void f(int *first, int *last) {\n\
        for (int *at = first; at <= last; at++)\nif (*at < 2) exit(0);\n}\n\
        int main(void) { f(values, values + 1); return 1; }\n";
    let coverage = Bench::with(&[("p.c", source)]).compile("gcc -Og", "p.c").unwrap().coverage();
    assert_eq!(told(&coverage, "p.c"), "Direction + / Direction; + + / +");
}

#[test]
fn a_switch_has_an_outcome_for_each_label() {
    let body = "switch (a) {\ncase 1: port = 1;\ncase 2: port = 2; break;\ncase 3:\ncase 4: port = 4; break;\n\
                case 5: port = 5; break;\n}\nport = 6;";
    check(&UNOPTIMISED, body, "100 300", "+ - SharedCase SharedCase - - / ");
    check(&UNOPTIMISED, body, "200 500 900", "- + - - + + / ");
    // GCC sends -1 the way of `case 1`.
    let body = "switch (a - 1) {\ncase 0:\nbreak;\ncase 1:\nbreak;\ncase 2:\nport = 1;\nbreak;\n}";
    check(&["gcc -O0"], body, "000 300", "SharedCase SharedCase + SharedCase / ");
    let body = body.replace("break;\ncase", "NOTHING(); break;\ncase");
    check(&["gcc -O0 -DNOTHING()="], &body, "000 300", "SharedCase SharedCase + SharedCase / ");
}

#[test]
fn conditions_that_the_compiler_merges_are_not_observable() {
    check(&["gcc -Og"], "if (a < 2 || a > 5)\nport = 1;", "000 300 900", "+ + / Merged Merged");
    check(&["gcc -O0"], "port = a > b ? a : b;", "010 100", "Selection Selection / Selection");
    check(&["gcc -O0"], "port = a < 6 ? a : 5;", "000 900", "Selection Selection / Selection");
    check(&UNOPTIMISED, "port = a < 6 ? a : 0;", "000 900", "+ + / +");
    check(&["gcc -Og"], "port = a < 0 ? 1 : 0;", "000 100", "NoBranch NoBranch / NoBranch");
}

#[test]
fn macros_hide_nothing_from_the_totals() {
    check(&UNOPTIMISED, "if (VALID(a))\nport = 1;", "000 300 900", "+ + / Macro Macro");
    check(&UNOPTIMISED, "CHECK(a);", "000 100", "Macro Macro / Macro");
    check(&UNOPTIMISED, "if (a > LIMIT)\nport = 1;\n#if 0\nif (b) port = 2;\n#endif", "000 900", "+ + / +");
    check(&["gcc -O0 -DSECRET(x,y)=(x&&y)"], "if (SECRET(a, b))\nport = 1;", "000 110", "+ + / Shape");
    check(&["gcc -O0 -DSECRET(x)=if(x)port=1"], "SECRET(a);", "000 100", "Unwritten Unwritten / Unwritten");
}

#[test]
fn templates_lambdas_and_inlined_copies_count_for_their_source() {
    let source = "volatile int port;\n\
        template <class T> __attribute__((always_inline)) inline void t(T a, T b) {\nif (a and b)\nport = 1;\n}\n\
        extern \"C\" int main() {\nint all[] = {port, port + 1};\nfor (int x : all)\nt<long>(x, port + 1);\n\
        auto l = [](int x) {\nif (x > 4)\nport = 2;\n};\nl(port);\nt<char>(port, port - 1);\n\
        if constexpr (sizeof(int) == 2) { if (port) port = 3; }\nreturn 0;\n}\n";
    let bench = Bench::with(&[("p.cpp", source)]);
    for build in ["gcc -O0", "clang -O0"] {
        let built = bench.compile(&format!("{build} -std=c++17 -fno-exceptions"), "p.cpp").unwrap();
        assert_eq!(told(&built.coverage(), "p.cpp"), "+ + / + +; + + / +; + - / T", "{build}");
    }
}

#[test]
fn a_source_that_is_not_that_of_the_build_is_flagged_and_covers_nothing() {
    let body = "if (a < 1)\nport = 1;";
    // Only Clang records a checksum.
    for (build, from, to) in [("gcc -Og", "volatile", "\nvolatile"), ("clang -O0", "a < 1", "a > 1")] {
        let bench = bench(body, "000 100");
        let built = bench.compile(build, "p.c").unwrap();
        bench.write("p.c", source(body, "000 100").replace(from, to));
        let coverage = built.coverage();
        assert_eq!(told(&coverage, "p.c"), "SourceDiffers SourceDiffers / SourceDiffers");
        assert!(coverage.warnings.iter().any(|warning| warning.contains("not those that the image was built from")));
    }
    check(&["gcc -O0 -gno-column-info"], body, "000 100", "NoColumns NoColumns / NoColumns");
}

#[test]
fn sources_are_found_by_remapping_and_in_any_encoding() {
    let bench = bench("", "");
    let text = source("/* Größe */ if (a && b)\nport = 1;", "000 100 110").replace('\n', "\r\n");
    bench.write("p.c", text.chars().map(|character| character as u8).collect::<Vec<u8>>());
    let built = bench.compile(&format!(r"gcc -O0 -fdebug-prefix-map={}=C:\Work\Fw", bench.folder()), "p.c").unwrap();
    let lost = Status::NotObservable(Obstacle::NoSource);
    assert!(
        decisions(&built.coverage(), "p.c").iter().flat_map(|d| &d.outcomes).map(|goal| &goal.status).eq([&lost; 4])
    );
    let remap = [(r"c:\wo".into(), "wrong".into()), (r"c:\work\fw\".into(), bench.folder())];
    let program = Program::analyse_remapped(&built.image, "".as_ref(), &remap);
    assert_eq!(told(&program.coverage(&built.run().1), "p.c"), "+ + / + +");
}
