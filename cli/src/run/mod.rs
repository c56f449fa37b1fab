//! `fsvp run`: one firmware, until it exits, hangs, or its time is up.

mod console;
mod host_files;
mod line;
mod live;
mod session;
mod watch;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::time::Instant;

use fsvp_boards::yaml::duration;
use fsvp_boards::{Problem, Result};
use fsvp_core::Time;
use fsvp_report::{Failure, Log, TestResult, Verdict};
use fsvp_scenario::{Recorder, Replacement, Test};
use fsvp_trace::Folders;

use crate::arguments::Simulation;
use crate::diagnosis::{core_details, describe, section};
use crate::evidence::{Evidence, untraceable, unwritable};
use crate::interruption::Interruption;
use crate::terminal::{brief, warn};
use console::{Binding, Console};
use line::PAUSE;
use session::{End, Host, Session};

#[derive(clap::Args)]
pub struct Command {
    /// ELF, Intel HEX, S-record or raw binary (FILE@ADDRESS). Give two for a bootloader and an application
    #[arg(value_name = "IMAGE", required = true)]
    images: Vec<PathBuf>,
    /// A built-in board (such as stm32f205, nucleo-f207zg, f-diq), or the path of a board file
    #[arg(long, value_name = "B", default_value = "stm32f205")]
    board: String,
    /// Stop after this much virtual time, such as 2s. Without it, the program must exit within 10 min
    #[arg(long = "for", value_name = "TIME", value_parser = duration)]
    limit: Option<Time>,
    /// Bind a UART both ways, such as USART3=pty. END is terminal (the default), pty, tcp:PORT or none
    #[arg(long, value_name = "NAME[=END]", value_parser = Binding::parse, conflicts_with = "live")]
    uart: Vec<Binding>,
    /// Let virtual time pass no faster than the host's
    #[arg(long)]
    real_time: bool,
    /// Let the guest read and write the files in this folder by semihosting. Without it, it reaches none
    #[arg(long, value_name = "DIR")]
    host_files: Option<PathBuf>,
    /// Write the report and the coverage to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    simulation: Simulation,
}

impl Command {
    pub fn run(&self, models: &'static [crate::Model]) -> Result<u8> {
        self.out.iter().try_for_each(fsvp_report::clear).map_err(unwritable)?;
        let folders = self.out.as_deref().map(Folders::clear).transpose().map_err(untraceable)?;
        if self.simulation.trace && folders.is_none() {
            return Err(Problem::new("the trace has nowhere to go", "add `--out DIR`"));
        }
        let mut loader = self.simulation.loader(models);
        let board = loader.board(&self.board, Path::new(&self.board))?;
        let assembly =
            loader.assemble(board, |loader, _| loader.contents(&self.images, self.simulation.vector_table))?;
        loader.take_notes().into_iter().for_each(warn);
        self.out.iter().try_for_each(fsvp_report::prepare).map_err(unwritable)?;
        let (mut machine, mut evidence, started) = (assembly.machine(), Evidence::default(), Instant::now());
        let served = self.host_files.as_deref().map(|folder| host_files::serve(folder, &mut machine)).transpose()?;
        self.out.iter().for_each(|_| evidence.prepare(&assembly.programs()));
        let (server, symbols) = (self.simulation.server()?, evidence.symbols(&assembly));
        let (mut console, interruption) = (Console::attach(&mut machine, &self.uart)?, Interruption::catch());
        while !console.is_connected() && !interruption.has_come() {
            std::thread::sleep(PAUSE);
        }
        let image = &self.images[self.images.len() - 1];
        let name = image.file_name().unwrap_or_default().display().to_string();
        let live = self.simulation.live(models)?.map(|server| (server, machine.clone()));
        live.iter().for_each(|_| evidence.prepare(&assembly.programs()));
        let is_traced = self.simulation.trace && live.is_none();
        let (mut recorder, mut trace) = (is_traced.then(|| Recorder::new(&name, &assembly.board, &mut machine)), None);
        let host = Host::new(console, &symbols, self.limit, self.real_time);
        let (mut session, mut debugger_changes) = (Session::new(machine, &host), Vec::new());
        match server {
            Some(server) => {
                (session, debugger_changes) = server.serve(session, &assembly.board, &symbols, &interruption)
            }
            None if let Some((server, unpowered)) = live => {
                let firmware = Replacement { images: self.images.clone(), vector_table: self.simulation.vector_table };
                let test = Test::of_board(&name, &self.board, &firmware, &mut loader)?;
                (session, debugger_changes, trace) =
                    live::serve(server, (&test, &firmware), unpowered, session, &symbols, &interruption)?;
            }
            None => session.run(&interruption, |machine| {
                recorder.iter_mut().for_each(|recorder| recorder.collect(machine, &host.console.borrow().kept));
            }),
        }
        host.console.borrow_mut().close();
        let (machine, end, (code, seen)) = (&session.machine, &session.end, session.judge());
        let kept = self.host_files.iter().try_for_each(|folder| host_files::keep(folder, machine));

        let summary = evidence.add(0, &assembly, machine);
        brief(summary.notices.iter()).iter().for_each(warn);
        let lock_step = crate::unicorn::lock_step(machine);
        lock_step.iter().for_each(warn);
        let (file, at_ns) = (image.display().to_string(), machine.now().as_ns());
        if matches!(end, Some(End::TimeUp)) && seen.is_none() {
            warn(format!("stopped at {}{}", machine.now(), describe(machine, &symbols)));
        }
        let failed = seen.clone().map(|seen| (machine.now(), seen));
        let trace = trace.or(recorder.map(|recorder| recorder.finish(machine, failed)));
        let failure = seen.map(|seen| {
            let mut details = core_details(machine, &symbols);
            if !matches!(end, Some(End::Exited(_))) {
                let (heading, branches) = session.watch.branches(machine, &symbols);
                details.iter_mut().zip(branches).for_each(|(lines, branches)| lines.extend(section(heading, branches)));
            }
            let expected = if self.limit.is_some() { "a run to the end of its time" } else { "exit code 0" }.into();
            Failure { file: file.clone(), line: 0, at_ns, expected, seen, mcus: summary.whereabouts, details }
        });
        failure.iter().filter(|_| !matches!(end, Some(End::Exited(_)))).for_each(warn);
        fsvp_report::invalidity(&debugger_changes).into_iter().for_each(warn);
        if let Some(out) = &self.out {
            let console = String::from_utf8_lossy(&host.console.borrow().kept).into();
            let result = TestResult {
                name,
                file,
                verifies: Vec::new(),
                observed: fsvp_report::Observed { lock_step, ..Default::default() }.into(),
                verdict: if failure.is_some() { Verdict::Fail } else { Verdict::Pass },
                virtual_ns: at_ns,
                instructions: summary.instructions,
                host_time: started.elapsed(),
                failure,
                log: Log { notices: summary.notices, console, ..Log::default() }.into(),
                debugger_changes,
            };
            let folder = folders.map(|mut folders| folders.reserve(&result.name));
            if let Some((trace, folder)) = trace.zip(folder.as_ref()) {
                trace.write(folder).map_err(untraceable)?;
            }
            let timeline = folder.and_then(|folder| Some((result.name.clone(), Folders::timeline(&folder)?)));
            let mut run = evidence.into_run(vec![result], &self.simulation, &loader, NonZero::<usize>::MIN);
            run.inputs.extend(served.into_iter().flatten());
            run.timelines.extend(timeline);
            for (name, part) in assembly.board.parts.iter().filter(|(_, part)| part.memory_size() > 0) {
                let contents = part.memory(&machine.mcus()[part.mcu].system().circuit);
                fsvp_report::write_memory(out, name, contents).map_err(unwritable)?;
            }
            fsvp_report::write(out, &run).map_err(unwritable)?;
            warn(fsvp_report::coverage_summary(&run).trim_end());
        }
        kept.map(|()| code)
    }
}
