//! Turns finished machines into what is reported: where each MCU was, notices, and coverage.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZero;
use std::rc::Rc;
use std::sync::Arc;

use fsvp_boards::{Assembly, Firmware, Loader, Problem, Programs};
use fsvp_core::{Counts, Machine, Span};
use fsvp_coverage::{Coverage, Program, Totals};
use fsvp_report::{Breakdown, Finding, ImageCoverage, Input, Packed, Part, Run, Spool, TestResult};

use crate::arguments::Simulation;
use crate::diagnosis::{Analysed, Symbols, whereabouts};

#[derive(Default)]
pub struct Evidence {
    /// By the hash of each.
    images: BTreeMap<String, Counted>,
    pub spool: Spool,
}

struct Counted {
    image: Rc<Analysed>,
    /// By test and MCU.
    parts: BTreeMap<(usize, String), Packed>,
    /// Code ran in SRAM that may have been its own or another image's.
    has_doubtful_code: bool,
}

/// What one machine did.
pub struct Summary {
    pub instructions: u64,
    /// One line for each MCU.
    pub whereabouts: Vec<String>,
    pub notices: Vec<Finding>,
}

impl Counted {
    fn new(image: Rc<Analysed>) -> Counted {
        Counted { image, parts: BTreeMap::new(), has_doubtful_code: false }
    }
}

impl Evidence {
    pub fn with(spool: Spool) -> Evidence {
        Evidence { images: BTreeMap::new(), spool }
    }

    /// Those of each MCU.
    pub fn symbols(&mut self, assembly: &Assembly) -> Vec<Symbols> {
        assembly.firmware().map(|images| self.symbols_of(images)).collect()
    }

    fn symbols_of(&mut self, images: &[Arc<Firmware>]) -> Symbols {
        Symbols::new(images.iter().map(|firmware| {
            let new = || Counted::new(Rc::new(Analysed::new(firmware.clone())));
            self.images.entry(firmware.image.sha256().into()).or_insert_with(new).image.clone()
        }))
    }

    /// Has the MCUs record the paths that MC/DC needs. It must precede their first run.
    pub fn prepare(&mut self, programs: &Programs) {
        for (flash, images) in programs.iter() {
            let symbols = self.symbols_of(images);
            flash.record(|| symbols.images().iter().flat_map(|image| image.program.paths_to_record()).collect());
        }
    }

    /// `test` is its index in the run.
    pub fn add(&mut self, test: usize, assembly: &Assembly, machine: &Machine) -> Summary {
        let mut summary = Summary { instructions: 0, whereabouts: Vec::new(), notices: Vec::new() };
        for (mcu, symbols) in machine.mcus().iter().zip(self.symbols(assembly)) {
            let counts = mcu.counts();
            // Coverage is worked out from the flow of the code, which an injected fault may have left.
            let covered = if mcu.is_derailed() { &Counts::default() } else { &counts };
            self.share_out((test, mcu.name().into()), covered, symbols.images(), mcu.system().memory().sram_span());
            summary.instructions = summary.instructions.saturating_add(counts.instructions());
            summary.whereabouts.push(whereabouts(mcu, &symbols));
            summary.notices.extend(mcu.system().circuit.notices().iter().map(|notice| Finding {
                kind: notice.kind.to_string(),
                mcu: mcu.name().into(),
                source: notice.source.clone(),
                text: notice.text.clone(),
                place: notice.pc.map(|pc| symbols.place(pc)),
                first_ns: notice.first_at.as_ns(),
                count: notice.count,
            }));
        }
        summary
    }

    /// The figures of each image that can be measured, for a machine that is still running.
    pub fn so_far(machine: &Machine, symbols: &[Symbols]) -> Vec<(Arc<Firmware>, Totals)> {
        let images = symbols.iter().flat_map(Symbols::images);
        let images = images.map(|image| (image.firmware.image.sha256().into(), Counted::new(image.clone()))).collect();
        let mut all = Evidence { images, spool: Spool::default() };
        for (mcu, symbols) in machine.mcus().iter().zip(symbols) {
            all.share_out((0, mcu.name().into()), &mcu.counts(), symbols.images(), mcu.system().memory().sram_span());
        }
        let totals = |Counted { image, parts, .. }: Counted| {
            (image.firmware.clone(), image.program.coverage_of_each(parts.values().map(Packed::counts)).totals())
        };
        all.images.into_values().filter(|counted| counted.image.program.is_measurable()).map(totals).collect()
    }

    /// Gives each image of an MCU the counts of its own code. They take turns in SRAM, so what ran there counts only
    /// if no other image can have code at that address.
    fn share_out(&mut self, part: (usize, String), counts: &Counts, images: &[Rc<Analysed>], sram: Span) {
        for image in images {
            let Some(counted) = self.images.get_mut(image.firmware.image.sha256()) else { continue };
            let own = &mut counted.parts.get(&part).map(Packed::counts).unwrap_or_default();
            let others = || images.iter().filter(|other| !Rc::ptr_eq(other, image));
            for (address, site) in counts.sites() {
                let is_own = image.program.has_instruction(address);
                let is_foreign = match sram.offset(address, 1) {
                    Some(_) => others().any(|o| !o.program.is_measurable() || o.program.has_instruction(address)),
                    None => {
                        !is_own
                            && others()
                                .any(|other| !other.program.is_measurable() || other.program.has_instruction(address))
                    }
                };
                counted.has_doubtful_code |= is_own && is_foreign;
                if !is_foreign {
                    own.add_site(address, site);
                    counts.jumps_from(address).for_each(|(to, count)| own.add_jump(address, to, count));
                }
            }
            let paths = counts.paths().filter(|(path, _)| image.program.has_instruction(path[0].0));
            paths.for_each(|(path, count)| own.add_path(path, count));
            counted.parts.insert(part.clone(), Packed::of(own, &self.spool));
        }
    }

    pub fn into_run(
        self,
        tests: Vec<TestResult>,
        simulation: &Simulation,
        loader: &Loader,
        jobs: NonZero<usize>,
    ) -> Run {
        let inputs = loader.inputs().iter().map(|(path, sha256)| Input { path: path.clone(), sha256: sha256.clone() });
        let (seed, engine) = (simulation.seed, simulation.engine_name());
        let (mut run, mut analysed) =
            (Run { seed, engine, inputs: inputs.collect(), tests, spool: self.spool, ..Run::default() }, Vec::new());
        for (index, (sha256, Counted { image, parts, has_doubtful_code })) in self.images.into_iter().enumerate() {
            let doubts = has_doubtful_code.then_some(Run::DOUBTS[0]).into_iter().chain(run.invalidity());
            let coverage = Coverage { warnings: doubts.map(String::from).collect(), ..Coverage::default() };
            let (path, is_measured) = (image.firmware.path.display().to_string(), image.program.is_measurable());
            run.images.push(ImageCoverage { path, sha256, is_measured, coverage });
            run.parts.extend(parts.into_iter().map(|((test, mcu), counts)| Part { test, mcu, image: index, counts }));
            analysed.push(image);
        }
        measure(&mut run, &Vec::from_iter(analysed.iter().map(|image| Some(&image.program))), jobs);
        run
    }
}

/// Gives each image of `run` the figures of its parts. One without a program keeps only its warnings.
pub fn measure(run: &mut Run, programs: &[Option<&Program>], jobs: NonZero<usize>) {
    for (index, (image, program)) in run.images.iter_mut().zip(programs).enumerate() {
        let parts = run.parts.iter().filter(|part| part.image == index).map(|part| part.counts.counts());
        let mut coverage = program.map(|program| program.coverage_of_each(parts)).unwrap_or_default();
        run.review.scope.apply(&mut coverage);
        coverage.warnings.extend(BTreeSet::from_iter(image.coverage.warnings.drain(..)));
        image.coverage = coverage;
    }
    run.breakdown = Breakdown::of(run, programs, jobs);
}

pub fn unwritable(error: fsvp_report::Error) -> Problem {
    Problem::new(error.to_string(), error.remedy())
}

pub fn untraceable(error: fsvp_trace::Error) -> Problem {
    Problem::new(error.to_string(), "choose a folder with room that you may write to with --out")
}
