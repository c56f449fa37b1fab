//! Every kind of object branch, in assembler whose counts can be worked out by reading it.

use fsvp_coverage::Outcome;

use crate::bench::Bench;

const SOURCE: &str = include_str!("programs/branches.s");

fn line(label: &str) -> u32 {
    SOURCE.lines().position(|line| line.ends_with(&format!("@ {label}"))).unwrap() as u32 + 1
}

#[test]
fn each_way_has_its_exact_count() {
    let coverage = Bench::with(&[("p.s", SOURCE)]).build("p.s").coverage();
    let branches = &coverage.files["p.s"].branches;
    let seen = branches.iter().map(|branch| (branch.line.unwrap(), branch.ways.iter().map(|way| way.hits).collect()));
    let expected: [(&str, &[u64]); 10] = [
        ("then", &[1, 2]),
        ("else", &[2, 1]),
        ("cbz", &[1, 2]),
        ("tbb", &[2, 1, 0]),
        ("tbh", &[1, 2, 0]),
        ("words", &[3, 0]),
        ("computed", &[0]),
        ("loop", &[2, 1]),
        ("return", &[1, 0]),
        ("never", &[0, 0]),
    ];
    assert_eq!(seen.collect::<Vec<_>>(), expected.map(|(label, hits)| (line(label), hits.to_vec())));
    assert_eq!(branches[6].ways[0].outcome, Outcome::Unresolved);
    assert!(coverage.warnings[0].contains("targets that cannot be listed"), "{:?}", coverage.warnings);
}

#[test]
fn a_computed_goto_is_listed() {
    let source = "int main(void) { void *volatile to[] = {&&a, &&b}; goto *to[0]; a: return 0; b: return 1; }";
    let warnings = Bench::with(&[("p.c", source)]).build("-O0 p.c").coverage().warnings;
    assert!(warnings.iter().any(|warning| warning.starts_with("jumps through a register")), "{warnings:?}");
}

#[test]
fn a_skipped_instruction_does_not_cover_its_line() {
    let source = SOURCE.replace("cmp r4, #1", "cmp r4, #9");
    let coverage = Bench::with(&[("p.s", &source)]).build("p.s").coverage();
    let hits = |label| coverage.files["p.s"].lines.iter().find(|known| known.number == line(label)).unwrap().hits;
    assert_eq!([hits("then"), hits("else"), hits("never")], [0, 3, 0]);
}
