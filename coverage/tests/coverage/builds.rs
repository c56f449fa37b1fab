//! The ways in which images are built: inlining, dropped and folded functions, DWARF versions, paths, stripping.

use std::path::Path;

use fsvp_core::Counts;
use fsvp_coverage::{Coverage, Program};

use crate::bench::{Bench, LEVELS};

const SOURCE: &str = include_str!("programs/small.c");

fn bench() -> Bench {
    Bench::with(&[("p.c", SOURCE)])
}

fn number(label: &str) -> u32 {
    SOURCE.lines().position(|line| line.contains(&format!("/* {label} */"))).unwrap() as u32 + 1
}

fn line(coverage: &Coverage, number: u32) -> Option<u64> {
    coverage.files["p.c"].lines.iter().find(|line| line.number == number).map(|line| line.hits)
}

fn functions(coverage: &Coverage) -> Vec<(&str, u64)> {
    coverage.files["p.c"].functions.iter().map(|function| (function.name.as_str(), function.hits)).collect()
}

fn warns(coverage: &Coverage, text: &str) -> bool {
    coverage.warnings.iter().any(|warning| warning.contains(text))
}

#[test]
fn inlined_code_counts_for_its_own_lines_and_its_calls() {
    let bench = bench();
    for level in LEVELS {
        let mut coverage = bench.compile(&format!("gcc {level}"), "p.c").unwrap().coverage();
        coverage.files = [("p.c".into(), coverage.files[&format!("{}/p.c", bench.folder())].clone())].into();
        assert_eq!(functions(&coverage), [("used", 2), ("unused", 0), ("dropped", 0), ("main", 1)], "{level}");
        let hits = ["used", "first call", "unused", "case 4"].map(|label| line(&coverage, number(label)));
        assert_eq!(hits, [2, 1, 0, 0].map(Some), "{level}");
        assert_eq!(warns(&coverage, "not observable"), matches!(level, "-O2" | "-Os"), "{:?}", coverage.warnings);
    }
}

#[test]
fn a_place_names_the_innermost_function() {
    let built = bench().build("-O0 p.c");
    let places: Vec<String> =
        built.program.instructions().map(|pc| built.program.locate(pc | 1).unwrap().to_string()).collect();
    assert!(places.contains(&format!("used (p.c:{})", number("used"))), "{places:?}");
    assert_eq!([built.program.locate(0x0800_0000), built.program.locate(u32::MAX)], [None, None]);
}

#[test]
fn dropped_functions_are_listed_apart_even_over_code_at_address_0() {
    let bench = bench();
    for options in ["-gdwarf-4", "-gdwarf-5", "-Wl,--defsym=flash_base=0"] {
        let built = bench.build(&format!("-Og -ffunction-sections -Wl,--gc-sections {options} p.c"));
        let coverage = built.program.coverage(&Counts::default());
        assert_eq!(coverage.files["p.c"].functions[2].address.unwrap() < 0x1000, options.contains("flash_base"));
        assert_eq!(functions(&coverage), [("used", 0), ("unused", 0), ("main", 0)]);
        assert_eq!(line(&coverage, number("dropped")), None);
        assert_eq!(coverage.not_linked.iter().map(|function| &function.name).collect::<Vec<_>>(), ["dropped"]);
        assert_eq!(coverage.warnings, [""; 0]);
    }
}

#[test]
fn folded_functions_do_not_cover_each_other() {
    let twin = |name| format!("static __attribute__((noinline)) void {name}(int x) {{\nport = x * 3;\n}}\n");
    let main = "int main(void) { if (port) a(port); else b(port); return 0; }";
    let bench = Bench::with(&[("p.c", &format!("volatile int port;\n{}{}{main}", twin("a"), twin("b")))]);
    let folded = bench.build("-O2 p.c").coverage();
    assert_eq!(functions(&folded), [("a", 0), ("b", 0), ("main", 1)]);
    assert_eq!(line(&folded, 3), Some(0));
    assert!(warns(&folded, "-fno-ipa-icf: a, b"), "{:?}", folded.warnings);
    assert_eq!(functions(&bench.build("-O2 -fno-ipa-icf p.c").coverage()), [("a", 0), ("b", 1), ("main", 1)]);
}

#[test]
fn every_dwarf_version_gives_the_same() {
    let bench = bench();
    let expected = bench.build("-Og -gdwarf-5 p.c").coverage();
    for options in ["-gdwarf-2", "-gdwarf-3", "-gdwarf-4", "-g3", "-gz"] {
        let coverage = bench.build(&format!("-Og {options} p.c")).coverage();
        assert_eq!((&coverage.files, coverage.warnings.len()), (&expected.files, 0), "{options}");
    }
    // Only with this path is the source found, which decisions and proofs need.
    let [mixed, expected] = [2, 5].map(|version| {
        bench.tool(&format!("arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -Og -gdwarf-{version} -c p.c"));
        bench.build("-Og -gdwarf-5 p.o").coverage().files[&format!("{}/p.c", bench.folder())].clone()
    });
    assert!(mixed == expected && !mixed.decisions.is_empty(), "{mixed:?}");
}

#[test]
fn relative_paths_count_from_the_image_and_windows_paths_stay() {
    let bench = bench();
    let program = Program::analyse(&bench.build("p.c").image, Path::new("../fw"));
    assert_eq!(program.coverage(&Counts::default()).files.keys().collect::<Vec<_>>(), ["../fw/p.c", "../fw/start.c"]);
    for version in [3, 5] {
        let built =
            bench.build(&format!(r"-gdwarf-{version} -fdebug-prefix-map={}=C:\Work\Debug\.. p.c", bench.folder()));
        assert_eq!(built.coverage().files.keys().collect::<Vec<_>>(), ["C:/Work/p.c", "C:/Work/start.c"]);
    }
}

#[test]
fn an_image_without_debug_information_keeps_its_branches() {
    let bench = bench();
    for level in LEVELS {
        let whole = bench.build(&format!("{level} -ffunction-sections -Wl,--gc-sections p.c")).coverage().totals();
        bench.tool("arm-none-eabi-strip --strip-debug a.elf -o bare.elf");
        let bare = bench.load("bare.elf").coverage();
        assert_eq!(bare.totals().object_branches, whole.object_branches, "{level}");
        assert_eq!((bare.totals().functions.total, bare.totals().lines.total), (2, 0), "{level}");
        assert!(warns(&bare, "no line information"), "{:?}", bare.warnings);
    }
}

#[test]
fn an_image_that_lacks_symbols_gets_no_figure() {
    let hidden =
        "volatile int port;\nstatic void never(void) { if (port) port = 1; }\nvoid (*volatile hook)(void) = never;";
    let bench = Bench::with(&[("p.c", &format!("{hidden}\nint main(void) {{ if (port) hook(); return 0; }}"))]);
    bench.build("-Og p.c");
    for options in ["--strip-all", "--strip-all -K main", "--strip-debug --discard-all", "-O ihex", "-O binary"] {
        bench.tool(&format!("arm-none-eabi-objcopy {options} a.elf bare"));
        let bare = bench.load("bare").coverage();
        assert_eq!(bare.totals(), Default::default(), "{options}");
        assert!(warns(&bare, "not measured"), "{:?}", bare.warnings);
    }
}
