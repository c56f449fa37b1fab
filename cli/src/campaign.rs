//! `fsvp campaign`: runs, merges or replays the experiments of one file.

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use fsvp_boards::Result;
use fsvp_campaign::{Campaign, Ending, Setup, Shard};
use fsvp_report::CampaignReport;
use fsvp_scenario::Replacement;

use crate::FAILED;
use crate::arguments::{self, EngineName};
use crate::interruption::Interruption;
use crate::terminal::{Tone, bar, has_status_line, quoted, say, say_in, set_status};

const REDRAW: Duration = Duration::from_millis(100);
/// Without a terminal, a log gets a line this often.
const LOG: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub struct Command {
    /// The campaign
    file: PathBuf,
    /// Run only every Nth experiment, from the Ith on; I counts from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Join the folders of all shards, in place of running
    #[arg(long, value_name = "DIR", num_args = 1.., conflicts_with = "shard")]
    merge: Vec<PathBuf>,
    /// Write the experiment with this number as an ordinary test under --out, in place of running
    #[arg(long, value_name = "N", conflicts_with_all = ["shard", "merge", "restart"])]
    replay: Option<u64>,
    /// The folder for the results. A rerun goes on after the rows that it has
    #[arg(long, value_name = "DIR", default_value = "fsvp-out")]
    out: PathBuf,
    /// Drop the rows that the folder has
    #[arg(long)]
    restart: bool,
    /// Run each fault from power-on to the end of the test; the rows are the same
    #[arg(long)]
    no_shortcuts: bool,
    /// Run this image on every MCU, in place of what the tests name. Repeat it for a bootloader and an application
    #[arg(long, value_name = "IMAGE")]
    firmware: Vec<PathBuf>,
    /// Boot from the vector table at this address, as a missing bootloader would
    #[arg(long, value_name = "ADDRESS", value_parser = arguments::address)]
    vector_table: Option<u32>,
    /// How many experiments run at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// What executes the firmware; the rows are the same
    #[arg(long, value_parser = crate::unicorn::other_engines(), default_value = "jit")]
    engine: EngineName,
    /// Decides which faults are sampled, the random numbers, and what SRAM holds at power-on
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl Command {
    pub fn run(&self, models: &'static [crate::Model]) -> Result<u8> {
        let (engine, started) = (self.engine, Instant::now());
        let setup = Setup {
            seed: self.seed,
            loader: Box::new(move |seed| engine.campaign_loader(seed, models)),
            firmware: Replacement { images: self.firmware.clone(), vector_table: self.vector_table },
            jobs: self.jobs.unwrap_or_else(crate::cores),
            has_shortcuts: !self.no_shortcuts,
            stop: Default::default(),
        };
        // Until rows are written, a signal may as well end the process.
        let stop = setup.stop.clone();
        let campaign = Campaign::read(&self.file, setup);
        if campaign.is_err() && self.replay.is_none() {
            // The rows stay for a rerun, but an earlier report must not be taken for this one's.
            _ = fsvp_report::clear(&self.out);
        }
        let campaign = campaign?;
        if let Some(number) = self.replay {
            let (path, seed) = campaign.replay(number, &self.out)?;
            let seed = if seed == 0 { String::new() } else { format!(" --seed {seed}") };
            let out = word(&self.out.join(format!("experiment-{number}")));
            say(format!("Experiment {number} is now a test. Add `--gdb 3333` to debug it:"));
            say(format!("  fsvp test {}{seed} --out {out}", word(&path)));
            return Ok(0);
        }
        if !self.merge.is_empty() {
            return campaign.merge(&self.merge, &self.out, self.restart).map(|report| self.conclude(&report, ""));
        }

        Interruption::catch_in(stop);
        let shard = self.shard.unwrap_or(Shard::WHOLE);
        let mut progress = Progress { total: campaign.count(shard), before: None, done: 0, started, shown: started };
        let ending = campaign.run(&self.out, shard, self.restart, |done| progress.note(done));
        if has_status_line() {
            set_status("");
        }
        match ending? {
            Ending::Finished(report) => {
                let (new, seconds) = (progress.done - progress.before.unwrap_or(0), started.elapsed().as_secs_f64());
                Ok(self.conclude(&report, &format!("{new} ran in {seconds:.2} s, {:.0} a second. ", progress.rate())))
            }
            Ending::Interrupted(done) => {
                say_in(
                    Tone::Bad,
                    "Interrupted",
                    format!(" after {done} of {}; the same command goes on from there", progress.total),
                );
                Ok(FAILED)
            }
        }
    }

    fn conclude(&self, report: &CampaignReport, speed: &str) -> u8 {
        say(report.to_text());
        let (tone, lead, code) =
            if report.excesses.is_empty() { (Tone::Good, "PASS", 0) } else { (Tone::Bad, "FAIL", FAILED) };
        say_in(tone, lead, format!("  {}", report.headline()));
        report.excesses.iter().for_each(|excess| say(format!("      {excess}")));
        let [rows, page] = ["campaign.csv", "index.html"].map(|name| self.out.join(name));
        say(format!("{speed}The rows are in {}, and the report is {}", rows.display(), page.display()));
        say("Add `--replay N` to get experiment N as a test");
        code
    }
}

/// For `fsvp check`.
pub fn check(path: &Path, firmware: &Replacement, models: &'static [crate::Model]) -> Result<()> {
    let loader = Box::new(move |seed| EngineName::Interpreter.campaign_loader(seed, models));
    let firmware = Replacement { images: firmware.images.clone(), vector_table: firmware.vector_table };
    Campaign::check(
        path,
        Setup { seed: 0, loader, firmware, jobs: NonZero::<usize>::MIN, has_shortcuts: true, stop: Default::default() },
    )
}

fn word(path: &Path) -> String {
    quoted(&path.display().to_string())
}

struct Progress {
    total: u64,
    /// How many an earlier run had done.
    before: Option<u64>,
    done: u64,
    started: Instant,
    shown: Instant,
}

impl Progress {
    fn note(&mut self, done: u64) {
        self.done = done;
        if self.before.is_none() && done > 0 {
            say(format!("{done} of {} experiments are done already", self.total));
        }
        let (is_first, is_terminal) = (self.before.is_none(), has_status_line());
        self.before.get_or_insert(done);
        if self.shown.elapsed() < if is_terminal { REDRAW } else { LOG } && !(is_first && is_terminal) {
            return;
        }
        let left = if is_first { 0 } else { ((self.total - done) as f64 / self.rate()) as u64 };
        let rest = format!(", {:.0} a second, {}:{:02} left", self.rate(), left / 60, left % 60);
        let line = format!("{}{}", bar(done, self.total, self.started.elapsed()), if is_first { "" } else { &rest });
        if is_terminal {
            set_status(&line)
        } else {
            say(line)
        }
        self.shown = Instant::now();
    }

    fn rate(&self) -> f64 {
        (self.done - self.before.unwrap_or(0)) as f64 / self.started.elapsed().as_secs_f64()
    }
}
