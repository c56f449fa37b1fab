//! `counts.json`, which has what `fsvp coverage` needs of a run beside `results.json`, and reading both back.

use std::io::Write;
use std::path::Path;
use std::{fs, io};

use fsvp_core::{Counts, Site};
use fsvp_coverage::Coverage;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};

use crate::json::FORMAT;
use crate::output::{COUNTS, RESULTS};
use crate::{ImageCoverage, Input, Origin, Packed, Part, Run, Spool, TestResult};

/// No run counts so far, and sums of such counts cannot overflow.
const LARGEST_COUNT: u64 = 1 << 48;

#[derive(Serialize, Deserialize)]
struct CountsFile<P> {
    format: u32,
    tests: Vec<String>,
    images: Vec<Image>,
    parts: P,
}

/// Written one at a time.
struct Parts<'a>(&'a [Part]);

/// Packed as soon as it is read. `None` if it is damaged.
#[derive(Deserialize)]
#[serde(from = "Counted")]
struct Stored(Option<Part>);

#[derive(Serialize, Deserialize)]
struct Image {
    path: String,
    sha256: String,
    measured: bool,
    warnings: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Counted {
    test: usize,
    mcu: String,
    image: usize,
    /// Reached and skipped, and the instructions with those counts, each by its distance from the one before.
    sites: Vec<(u64, u64, Vec<u32>)>,
    jumps: Vec<(u32, u32, u64)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    paths: Vec<(fsvp_core::Path, u64)>,
}

#[derive(Deserialize)]
struct Results {
    tool: Tool,
    engine: Option<String>,
    seed: Option<u64>,
    inputs: Vec<Input>,
    tests: Vec<TestResult>,
    #[serde(default)]
    merged: Vec<Origin>,
}

#[derive(Deserialize)]
struct Tool {
    version: String,
}

/// The run that wrote `folder`. Its images have their warnings, but no figures. The error says what is wrong.
pub fn read(folder: &Path) -> Result<Run, String> {
    let (results, counts): (Results, CountsFile<Vec<Stored>>) =
        (parse(&folder.join(RESULTS))?, parse(&folder.join(COUNTS))?);
    let damaged = || format!("{} is damaged, or belongs to another run", folder.join(COUNTS).display());
    let has_all_tests = results.merged.is_empty()
        || results.merged.iter().try_fold(0_usize, |sum, origin| sum.checked_add(origin.tests))
            == Some(results.tests.len());
    if !counts.tests.iter().eq(results.tests.iter().map(|test| &test.name)) || !has_all_tests {
        return Err(damaged());
    }
    let fits = |part: &Part| part.test < counts.tests.len() && part.image < counts.images.len();
    let parts: Option<Vec<Part>> = counts.parts.into_iter().map(|part| part.0.filter(fits)).collect();
    let images = counts.images.into_iter().map(|Image { path, sha256, measured, warnings }| ImageCoverage {
        path,
        sha256,
        is_measured: measured,
        coverage: Coverage { warnings, ..Coverage::default() },
    });
    let (engine, seed) = (results.engine.unwrap_or_default(), results.seed.unwrap_or_default());
    let (folder, version) = (folder.display().to_string(), results.tool.version);
    let own = Origin { folder, version, engine: engine.clone(), seed, tests: results.tests.len() };
    Ok(Run {
        seed,
        engine,
        inputs: results.inputs,
        tests: results.tests,
        images: images.collect(),
        parts: parts.ok_or_else(damaged)?,
        merged: if results.merged.is_empty() { vec![own] } else { results.merged },
        ..Run::default()
    })
}

pub(crate) fn write(out: &mut dyn Write, run: &Run) -> io::Result<()> {
    let images = run.images.iter().map(|image| Image {
        path: image.path.clone(),
        sha256: image.sha256.clone(),
        measured: image.is_measured,
        // The analysis gives its own again.
        warnings: image
            .coverage
            .warnings
            .iter()
            .filter(|w| !image.is_measured || Run::DOUBTS.contains(&w.as_str()))
            .cloned()
            .collect(),
    });
    let tests = run.tests.iter().map(|test| test.name.clone()).collect();
    crate::json::compact(out, &CountsFile { format: FORMAT, tests, images: images.collect(), parts: Parts(&run.parts) })
}

fn parse<T: DeserializeOwned>(path: &Path) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Header {
        format: u32,
    }
    let failed = |why: &dyn std::fmt::Display| format!("cannot read {}: {why}", path.display());
    if !fs::metadata(path).map_err(|error| failed(&error))?.is_file() {
        return Err(failed(&"it is not a file"));
    }
    let bytes = fs::read(path).map_err(|error| failed(&error))?;
    match serde_json::from_slice(&bytes).map_err(|error| failed(&error))? {
        Header { format: FORMAT } => serde_json::from_slice(&bytes).map_err(|error| failed(&error)),
        Header { format } => Err(failed(&format!("it has format {format}, and this version reads {FORMAT}"))),
    }
}

impl Serialize for Parts<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(counted))
    }
}

impl From<Counted> for Stored {
    fn from(counted: Counted) -> Stored {
        Stored(counted.unpack())
    }
}

fn counted(part: &Part) -> Counted {
    let counts = part.counts.counts();
    let (mut sites, mut jumps, mut before) = (Vec::<(u64, u64, Vec<u32>)>::new(), Vec::new(), 0);
    for (address, Site { reached, skipped }) in counts.sites() {
        let distance = address - std::mem::replace(&mut before, address);
        match sites.last_mut().filter(|last| (last.0, last.1) == (reached, skipped)) {
            Some(last) => last.2.push(distance),
            None => sites.push((reached, skipped, vec![distance])),
        }
        jumps.extend(counts.jumps_from(address).map(|(target, count)| (address, target, count)));
    }
    let paths = counts.paths().map(|(path, count)| (path.clone(), count)).collect();
    Counted { test: part.test, mcu: part.mcu.clone(), image: part.image, sites, jumps, paths }
}

impl Counted {
    fn unpack(self) -> Option<Part> {
        let (mut counts, mut before) = (Counts::default(), None::<u32>);
        for (reached, skipped, distances) in self.sites {
            for distance in distances {
                let is_sound = skipped <= reached && reached < LARGEST_COUNT && (distance > 0 || before.is_none());
                let address = before.unwrap_or(0).checked_add(distance).filter(|_| is_sound)?;
                counts.add_site(address, Site { reached, skipped });
                before = Some(address);
            }
        }
        let has_run = |(path, count): &(fsvp_core::Path, u64)| {
            !path.is_empty() && path.iter().all(|&(fork, _)| *count <= counts.site(fork).reached)
        };
        let is_sound = self.paths.is_sorted_by(|a, b| a.0 < b.0)
            && self.paths.iter().all(has_run)
            && self.jumps.is_sorted_by(|a, b| (a.0, a.1) < (b.0, b.1))
            && self.jumps.iter().all(|&(from, _, count)| count <= counts.site(from).reached);
        self.jumps.iter().filter(|_| is_sound).for_each(|&(from, to, count)| counts.add_jump(from, to, count));
        self.paths.iter().filter(|_| is_sound).for_each(|(path, count)| counts.add_path(path, *count));
        let counts = Packed::of(&counts, &Spool::default());
        is_sound.then_some(Part { test: self.test, mcu: self.mcu, image: self.image, counts })
    }
}
