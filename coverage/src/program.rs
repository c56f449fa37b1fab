//! An image, analysed once, and its coverage for any counts.

use std::borrow::Borrow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use std::sync::OnceLock;

use fsvp_core::isa::{Insn, ItState};
use fsvp_core::{Counts, Image, Site};

use crate::branches::{self, Fork};
use crate::code::Code;
use crate::decisions::{Apart, Binary, Decisions};
use crate::dwarf::DebugInfo;
use crate::elf::Elf;
use crate::functions::Functions;
use crate::lines::{LineTable, Lines};
use crate::metrics::{Coverage, Function, Items};
use crate::paths::{FileId, Paths, Place};
use crate::unwind::CallFrames;
use crate::warnings::{listing, optimised_warning, vanished_warning};

/// Bounds the memory of each MCU. Vectors beyond these are judged by the counts of their branches.
const MOST_PATHS: usize = 1 << 18;

/// Everything in an image that can be covered.
#[derive(Debug)]
pub struct Program {
    sha256: String,
    is_measurable: bool,
    code: Code,
    forks: Vec<Fork>,
    functions: Functions,
    table: LineTable,
    lines: Lines,
    paths: Paths,
    call_frames: CallFrames,
    /// Only coverage needs the sources.
    decisions: OnceLock<Decisions>,
    warnings: Vec<String>,
}

/// Has a function, or a file and line, or all. Shown as `function (file:line)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    /// The innermost one, where code is inlined.
    pub function: Option<String>,
    pub file: Option<String>,
    pub line: Option<u32>,
}

/// An instruction, as a listing shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listed {
    pub address: u32,
    pub text: String,
    pub site: Site,
}

impl Program {
    /// Relative source paths count from `folder`, the one that holds the ELF file. It reads no file, and cannot fail:
    /// what is missing or damaged becomes a warning of the coverage.
    pub fn analyse(image: &Image, folder: &Path) -> Program {
        Program::analyse_remapped(image, folder, &[])
    }

    /// A source path that starts with the first of a pair gets the second in its place. The first pair that fits wins.
    pub fn analyse_remapped(image: &Image, folder: &Path, remap: &[(String, String)]) -> Program {
        let (mut paths, mut warnings) = (Paths::new(folder).remapped(remap), Vec::new());
        let elf = Elf::read(image, &mut warnings);
        let mut debug = DebugInfo::read(&elf, &mut paths, &mut warnings);
        let table = LineTable(std::mem::take(&mut debug.rows));
        let entries = debug.bodies.iter().filter(|body| body.parent.is_none()).map(|body| body.entry);
        let rows: Vec<u32> = table.0.iter().map(|row| row.addresses.start).collect();
        let code = Code::find(&elf, entries, &rows, image.file().len());
        if code.has_unmapped {
            let effect = "so the totals may lack code that no direct branch leads to";
            warnings.push(format!("some code has no mapping symbols, {effect}; keep the local symbols"));
        }
        let functions = Functions::find(&elf, &debug, &code, &table, &paths);
        // Stripping can also leave some symbols. A little code without a name is usual: assemblers need none.
        let nameless = code.instructions.keys().filter(|&&address| functions.copy_at(address).is_none()).count();
        let is_partly_stripped = rows.is_empty() && (elf.mapping.is_empty() || nameless * 20 > code.instructions.len());
        let is_measurable = !elf.functions.is_empty() && !is_partly_stripped;
        let lines = Lines::find(&table, &debug.statements, &code, &functions, &mut warnings);
        let what = "equal functions share one copy of their code, which covers none of them; build with -fno-ipa-icf";
        warnings.extend(listing(what, functions.folded.iter()));
        warnings.extend(vanished_warning(&vanished(&functions, &paths)));
        let what = "jumps through a register, as of a tail call or a computed goto, have targets that are in no total";
        warnings.extend(listing(what, branches::indirect_jumps(&code).map(hex)));
        let forks = branches::find(&elf, &code);
        let call_frames = CallFrames::read(&elf);
        Program {
            sha256: image.sha256().into(),
            is_measurable,
            code,
            forks,
            functions,
            table,
            lines,
            paths,
            call_frames,
            decisions: OnceLock::new(),
            warnings,
        }
    }

    /// The paths of the source files that have code.
    pub fn sources(&self) -> impl Iterator<Item = &str> {
        BTreeSet::from_iter(self.table.0.iter().map(|row| row.place.file)).into_iter().map(|file| self.paths.get(file))
    }

    /// The address of every instruction, in order.
    pub fn instructions(&self) -> impl Iterator<Item = u32> {
        self.code.instructions.keys().copied()
    }

    /// Whether all of its code can be told from data. If not, any total could be too small, so there is none.
    pub fn is_measurable(&self) -> bool {
        self.is_measurable
    }

    pub fn has_instruction(&self, address: u32) -> bool {
        self.code.instructions.contains_key(&address)
    }

    /// `None` outside the code. The Thumb bit is ignored.
    pub fn locate(&self, pc: u32) -> Option<Location> {
        let (&address, instruction) = self.code.instructions.range(..=pc).next_back()?;
        let (function, place) = (self.functions.name_at(address), self.table.place(address));
        (pc - address < instruction.length.into() && (function.is_some() || place.is_some())).then(|| Location {
            function: function.map(String::from),
            file: place.map(|place| self.paths.get(place.file).into()),
            line: place.map(|place| place.line),
        })
    }

    /// Where the code at `pc` is, and then the call in each function that it is inlined into.
    pub fn calls_at(&self, pc: u32) -> Vec<Location> {
        let Some(innermost) = self.locate(pc) else { return Vec::new() };
        let callers = self.functions.callers_at(pc).map(|(function, place)| Location {
            function: function.map(String::from),
            file: place.map(|place| self.paths.get(place.file).into()),
            line: place.map(|place| place.line),
        });
        std::iter::once(innermost).chain(callers.take(8)).collect()
    }

    /// The instructions of each line of each source file.
    pub fn disassembly(&self, counts: &Counts) -> BTreeMap<&str, BTreeMap<u32, Vec<Listed>>> {
        let (mut files, mut it) = (BTreeMap::<_, BTreeMap<_, Vec<_>>>::new(), ItState::default());
        for (&address, instruction) in &self.code.instructions {
            if let Some(place) = self.table.place(address) {
                let text = crate::disassembly::text(address, instruction, it);
                let line = files.entry(self.paths.get(place.file)).or_default().entry(place.line).or_default();
                line.push(Listed { address, text, site: counts.site(address) });
            }
            it = if let Insn::It(state) = instruction.insn { state } else { it.advanced() };
        }
        files
    }

    pub fn call_frames(&self) -> &CallFrames {
        &self.call_frames
    }

    /// `counts` must come from runs of this image. The first call reads the source files.
    pub fn coverage(&self, counts: &Counts) -> Coverage {
        self.measure(counts, &Apart::default())
    }

    /// That of several runs together. It can show more of MC/DC than the sum of their counts would.
    pub fn coverage_of(&self, runs: &[&Counts]) -> Coverage {
        self.coverage_of_each(runs.iter().copied())
    }

    /// The same, with only one run in memory at a time.
    pub fn coverage_of_each(&self, runs: impl Iterator<Item: Borrow<Counts>>) -> Coverage {
        let (mut total, mut apart) = (Counts::default(), Apart::default());
        for run in runs.filter(|_| self.is_measurable) {
            total.merge(run.borrow());
            apart.add(self.decisions(), run.borrow());
        }
        self.measure(&total, &apart)
    }

    /// The evaluations that the counts of branches cannot tell apart, for [`Flash::record`](fsvp_core::Flash::record).
    /// The first call reads the source files.
    pub fn paths_to_record(&self) -> Vec<fsvp_core::Path> {
        if self.is_measurable { self.decisions().paths().take(MOST_PATHS).collect() } else { Vec::new() }
    }

    fn decisions(&self) -> &Decisions {
        self.decisions.get_or_init(|| Decisions::find(self.binary(), &self.lines))
    }

    fn binary(&self) -> Binary<'_> {
        let Program { code, table, functions, paths, .. } = self;
        Binary { code, table, functions, paths }
    }

    fn measure(&self, counts: &Counts, apart: &Apart) -> Coverage {
        if !self.is_measurable {
            let warning = "not measured, and in no total: without all its symbols, code that never ran cannot be told \
                           from data; give the ELF file before it is stripped or converted";
            let warnings = vec![warning.into()];
            return Coverage { image_sha256: self.sha256.clone(), warnings, ..Coverage::default() };
        }
        let mut files: BTreeMap<Option<FileId>, Items> = BTreeMap::new();
        let (Program { code, table, paths, .. }, decisions) = (self, self.decisions());
        let mut decided = Vec::from_iter(decisions.measure(counts, apart));
        let proven = decisions.prove(self.binary(), counts, &mut decided);
        let entries = self.functions.entries(code, proven.as_ref(), counts);
        for (function, hits) in self.functions.all.iter().zip(self.functions.hits(&entries)) {
            let (file, line) = function.place.map(|place| (place.file, place.line)).unzip();
            let function = Function { name: function.name.clone(), line, address: function.address, hits };
            files.entry(file).or_default().functions.push(function);
        }
        let mut optimised = BTreeMap::new();
        for (file, line) in self.lines.measure(code, &entries, counts, &decisions.doubts, proven.as_ref()) {
            let is_doubtful = line.unproven && self.lines.is_optimised(Place { file, line: line.number });
            if is_doubtful {
                *optimised.entry(paths.get(file).into()).or_default() += 1;
            }
            files.entry(Some(file)).or_default().lines.push(line);
        }
        for fork in &self.forks {
            let (file, line) = self.table.place(fork.address).map(|place| (place.file, place.line)).unzip();
            files.entry(file).or_default().branches.push(fork.measure(line, counts));
        }
        for (file, decision) in decided {
            files.entry(file).or_default().decisions.push(decision);
        }
        for (&address, instruction) in &code.instructions {
            if let Some(items) = files.get_mut(&table.place(address).map(|place| place.file)) {
                items.bytes += u64::from(instruction.length);
            }
        }
        for (file, items) in &mut files {
            items.definitions = file.and_then(|file| decisions.known.get(&file)).cloned();
            items.decisions.sort_by_key(|decision| (decision.line, decision.column));
            items.functions.sort_by_key(|function| (function.line, function.address));
            items.branches.sort_by_key(|branch| branch.line);
        }

        let mut warnings = self.warnings.clone();
        warnings.extend(optimised_warning(&optimised));
        let what = "lines may share their code with an equal case or arm, and are never covered";
        let shared = decisions.doubts.shared.iter().map(|place| format!("{}:{}", paths.get(place.file), place.line));
        warnings.extend(listing(what, shared));
        let what = "source files are not those that the image was built from, so their decisions are not observable";
        warnings.extend(listing(what, decisions.differing.iter().map(|&file| paths.get(file))));
        let unknown = counts.sites().filter(|(address, site)| match self.code.instructions.get(address) {
            Some(known) => site.skipped > 0 && !known.predicated && !known.is_conditional_branch(),
            None => true,
        });
        let what = "instructions ran that the analysis of the image did not find, and are in no total";
        warnings.extend(listing(what, unknown.map(|(address, _)| hex(address))));
        let unresolved = files.values().flat_map(|items| &items.branches).filter(|branch| branch.is_unresolved());
        let what = "jumps have targets that cannot be listed, and never count as fully covered";
        warnings.extend(listing(what, unresolved.map(|branch| hex(branch.address))));

        Coverage {
            image_sha256: self.sha256.clone(),
            without_source: files.remove(&None).unwrap_or_default(),
            files: files.into_iter().filter_map(|(file, items)| Some((self.paths.get(file?).into(), items))).collect(),
            not_linked: self.functions.not_linked.clone(),
            warnings,
            optimised,
            vanished: vanished(&self.functions, paths),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.function, self.file.as_ref().zip(self.line)) {
            (Some(function), Some((file, line))) => write!(f, "{function} ({file}:{line})"),
            (None, Some((file, line))) => write!(f, "{file}:{line}"),
            (function, None) => f.write_str(function.as_deref().unwrap_or_default()),
        }
    }
}

fn hex(address: u32) -> String {
    format!("{address:#010x}")
}

fn vanished(functions: &Functions, paths: &Paths) -> Vec<(String, String)> {
    functions.vanished_from.iter().map(|(name, file)| (name.clone(), paths.get(*file).into())).collect()
}
