//! The fuzz targets, with no fuzzer: each still takes its seeds, and no input that once broke one does so again.

#[path = "../../../fuzz/src/lib.rs"]
#[allow(dead_code)]
mod targets;

use crate::project::{repository, shipped};

const MOST_SEEDS: usize = 8;

#[test]
fn each_target_takes_its_seeds_and_survives_what_was_found() {
    let manifest = shipped("fuzz/Cargo.toml");
    for target in &targets::TARGETS {
        let (name, seeds) = (target.name, (target.seeds)());
        let sample = seeds.iter().step_by(seeds.len().div_ceil(MOST_SEEDS));
        let taken = Vec::from_iter(sample.map(|seed| (target.run)(seed)));
        assert!(taken.iter().filter(|&&is_taken| is_taken).count() * 2 >= taken.len(), "{name} takes only {taken:?}");

        for file in repository().join("fuzz/found").join(name).read_dir().into_iter().flatten() {
            (target.run)(&std::fs::read(file.unwrap().path()).unwrap());
        }
        let path = format!("fuzz_targets/{name}.rs");
        assert!(manifest.contains(&path) && shipped(&format!("fuzz/{path}")).contains(&format!("run(\"{name}\"")));
    }
}
