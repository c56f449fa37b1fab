//! Reads DWARF 2 to 5 into flat lists. A damaged unit costs only what is left of that unit.

mod entries;
mod rows;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Range;

use gimli::{EndianSlice, LittleEndian, Section as _, SectionId};

use crate::elf::Elf;
use crate::paths::{FileId, Paths, Place};
use fsvp_symbols::{Budget, text};

#[derive(Default)]
pub(crate) struct DebugInfo {
    /// The rows of the line tables that span at least one byte.
    pub rows: Vec<Row>,
    /// Where statements begin: the rows with `is_stmt`, empty ones included.
    pub statements: Vec<(u32, Place)>,
    /// Each comes after its parent.
    pub bodies: Vec<Body>,
    /// The functions with a body that the linker dropped, or inlined into one.
    pub dropped: Vec<Offset>,
    /// The definitions of optimised units that have no address. Other entries may give them a body.
    pub without_code: Vec<Offset>,
    declarations: BTreeMap<Offset, Declaration>,
}

#[derive(Debug)]
pub(crate) struct Row {
    pub addresses: Range<u32>,
    pub place: Place,
    /// In bytes from 1, or 0 if it is not known.
    pub column: u32,
    pub is_statement: bool,
    /// Its unit may have been optimised in ways that move and merge code.
    pub is_optimised: bool,
    /// Its unit was built by GCC beyond -O0, which makes one `switch` of several `if`s and one arm of equal ones.
    pub gcc_merges: bool,
    /// GCC may have given one function of its unit the calls of an equal one.
    pub gcc_folds: bool,
    pub is_clang: bool,
}

impl Row {
    /// Whether its code is that of its line and of no other, as at -O0.
    pub(crate) fn is_exact(&self) -> bool {
        !self.is_optimised && !self.gcc_merges
    }
}

/// One copy of a function's code.
pub(crate) struct Body {
    pub declaration: Option<Offset>,
    pub entry: u32,
    pub ranges: Vec<Range<u32>>,
    /// The body that it is inlined into.
    pub parent: Option<usize>,
    pub call: Option<Place>,
    pub call_column: u32,
}

/// What makes a function of the source one and the same, in whichever unit.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Identity<'a> {
    pub name: Option<&'a str>,
    pub place: Option<Place>,
    column: Option<u64>,
    /// C++ has overloads and template instances of one name and place.
    pub mangled: Option<&'a str>,
}

/// Of an entry in `.debug_info`.
pub(crate) type Offset = usize;

#[derive(Default)]
struct Declaration {
    name: Option<String>,
    mangled: Option<String>,
    file: Option<FileId>,
    line: Option<u32>,
    column: Option<u64>,
    /// The entry that has the attributes which this one lacks.
    origin: Option<Offset>,
}

type Slice<'a> = EndianSlice<'a, LittleEndian>;

#[derive(Debug)]
enum Damage {
    Format(gimli::Error),
    Endless,
    CutOff,
    NoSuchFile,
}

/// The state for reading one unit.
struct Reader<'a> {
    elf: &'a Elf<'a>,
    unit: gimli::UnitRef<'a, Slice<'a>>,
    paths: &'a mut Paths,
    budget: &'a mut Budget,
    info: &'a mut DebugInfo,
    files: BTreeMap<u64, FileId>,
    is_optimised: bool,
    gcc_merges: bool,
    gcc_folds: bool,
    is_clang: bool,
}

impl DebugInfo {
    pub(crate) fn read(elf: &Elf, paths: &mut Paths, warnings: &mut Vec<String>) -> DebugInfo {
        let mut info = DebugInfo::default();
        let (mut problems, mut size) = (Vec::new(), 0);
        let Ok(sections) = gimli::DwarfSections::load(|id| {
            let needed = !matches!(id, SectionId::DebugLoc | SectionId::DebugLocLists | SectionId::DebugMacro);
            let data = if needed { elf.debug_section(id.name()) } else { Ok(Cow::default()) };
            let data = data.map_err(|problem| problems.push(problem)).unwrap_or_default();
            size += data.len();
            Ok::<_, std::convert::Infallible>(data)
        });
        let dwarf = sections.borrow(|data| Slice::new(data, LittleEndian));
        let mut budget = Budget::for_bytes(size);
        let (mut headers, mut is_split) = (dwarf.units(), false);
        while let Some(header) = headers.next().transpose().filter(|_| !budget.is_spent()) {
            let unit = header.and_then(|header| dwarf.unit(header)).map_err(|error| {
                // How far it read before it failed is not known.
                budget.spend(dwarf.debug_abbrev.reader().len() + dwarf.debug_line.reader().len());
                Damage::Format(error)
            });
            let results = unit.map(|unit| {
                is_split |= unit.dwo_id.is_some();
                let (unit, files) = (unit.unit_ref(&dwarf), BTreeMap::new());
                let mut reader = Reader {
                    elf,
                    unit,
                    paths,
                    budget: &mut budget,
                    info: &mut info,
                    files,
                    is_optimised: true,
                    gcc_merges: false,
                    gcc_folds: false,
                    is_clang: false,
                };
                let charged = reader.charge_for_header(&dwarf).and_then(|()| reader.read_producer());
                charged.and(reader.read_rows()).and(reader.read_entries())
            });
            if let (Err(damage), true) = (results.flatten(), problems.is_empty()) {
                problems.push(damage.describe());
            }
        }
        if let Some(problem) = problems.first() {
            let effect = "so the totals may lack lines and inlined functions";
            warnings.push(format!("the debug information is damaged ({problem}), {effect}"));
        } else if info.rows.is_empty() {
            warnings.push("the image has no line information, so lines are not measured; build it with -g".into());
        }
        if is_split {
            warnings.push("split debug information is not read, so the totals lack inlined functions".into());
        }
        info.rows.sort_by_key(|row| row.addresses.start);
        info
    }

    pub(crate) fn identity(&self, offset: Option<Offset>) -> Identity<'_> {
        let lookup = |offset: Option<Offset>| self.declarations.get(&offset?);
        // Damage can make the chain a loop.
        let chain = || std::iter::successors(lookup(offset), |declaration| lookup(declaration.origin)).take(8);
        let (file, line) = (chain().find_map(|d| d.file), chain().find_map(|d| d.line));
        Identity {
            name: chain().find_map(|d| d.name.as_deref()),
            place: file.zip(line).map(|(file, line)| Place { file, line }),
            column: chain().find_map(|d| d.column),
            mangled: chain().find_map(|d| d.mangled.as_deref()),
        }
    }
}

impl<'a> Reader<'a> {
    fn spend(&mut self, amount: usize) -> Result<(), Damage> {
        self.budget.spend(amount).ok_or(Damage::Endless)
    }

    /// Units may share their abbreviations and their line table, which are parsed again for each.
    fn charge_for_header(&mut self, dwarf: &gimli::Dwarf<Slice>) -> Result<(), Damage> {
        let abbreviations = dwarf.debug_abbrev.reader().len();
        let lines = self.unit.line_program.as_ref().map_or(0, |program| program.header().unit_length());
        self.spend(abbreviations.min(4096) + abbreviations / 256 + lines)
    }

    fn read_producer(&mut self) -> Result<(), Damage> {
        let mut entries = self.unit.unit.entries();
        if let Some(producer) = entries.next_dfs()?.and_then(|root| root.attr_value(gimli::DW_AT_producer)) {
            let producer = self.string(producer)?;
            self.is_optimised = !keeps_code_in_place(&producer);
            self.gcc_merges = producer.starts_with("GNU") && (self.is_optimised || level(&producer) == Some("-Og"));
            let is_off = producer.contains(" -fno-ipa-icf") || matches!(level(&producer), Some("-O" | "-O1"));
            self.gcc_folds = self.gcc_merges && self.is_optimised && (!is_off || producer.contains(" -fipa-icf"));
            self.is_clang = producer.contains("clang version");
            // Clang seldom records its options. But in DWARF 5 it describes calls whenever it optimises.
            if self.is_clang && !producer.contains(" -O") && self.unit.header.version() >= 5 {
                let (mut has_code, mut has_calls) = (false, false);
                while let Some(entry) = entries.next_dfs()? {
                    self.spend(1 + entry.attrs().len())?;
                    has_code |= entry.tag() == gimli::DW_TAG_subprogram && entry.has_attr(gimli::DW_AT_frame_base);
                    has_calls |= entry.has_attr(gimli::DW_AT_call_all_calls);
                }
                self.is_optimised = has_calls || !has_code;
            }
        }
        Ok(())
    }

    fn string(&mut self, value: gimli::AttributeValue<Slice<'a>>) -> Result<String, Damage> {
        let bytes = self.unit.attr_string(value)?.slice();
        self.spend(bytes.len())?;
        Ok(text(bytes))
    }

    fn file(&mut self, index: u64) -> Result<FileId, Damage> {
        if let Some(&file) = self.files.get(&index) {
            return Ok(file);
        }
        let header = self.unit.unit.line_program.as_ref().map(|program| program.header());
        let (header, entry) = header.zip(header.and_then(|h| h.file(index))).ok_or(Damage::NoSuchFile)?;
        let directory = entry.directory(header).map(|value| self.string(value)).transpose()?.unwrap_or_default();
        // Directory 0 is the compilation directory itself.
        let base = self.unit.comp_dir.filter(|_| entry.directory_index() != 0);
        let base = base.map(|base| text(base.slice())).unwrap_or_default();
        self.spend(base.len())?;
        let name = self.string(entry.path_name())?;
        let file = self.paths.add(&[&base, &directory, &name]);
        if header.file_has_md5() && *entry.md5() != [0; 16] {
            self.paths.set_checksum(file, *entry.md5());
        }
        self.files.insert(index, file);
        Ok(file)
    }
}

impl Damage {
    fn describe(&self) -> String {
        match self {
            Damage::Format(error) => error.to_string(),
            Damage::Endless => "it is far more work to read than its size allows".into(),
            Damage::CutOff => "a line table is cut off".into(),
            Damage::NoSuchFile => "it refers to a file that it does not list".into(),
        }
    }
}

impl From<gimli::Error> for Damage {
    fn from(error: gimli::Error) -> Damage {
        Damage::Format(error)
    }
}

/// GCC's options that take -Og beyond leaving code in place.
const MOVING: [&str; 6] =
    ["-fcrossjumping", "-fgcse", "-fipa-icf", "-fmove-loop-invariants", "-fschedule-insns", "-fschedule-insns2"];

fn level(producer: &str) -> Option<&str> {
    producer.split(' ').rfind(|word| word.starts_with("-O"))
}

/// Whether the producer is the assembler, or a compiler whose recorded options say -O0 or -Og. Clang's -Og is
/// its -O1.
fn keeps_code_in_place(producer: &str) -> bool {
    match level(producer) {
        Some("-Og") => producer.starts_with("GNU") && !producer.split(' ').any(|word| MOVING.contains(&word)),
        Some(level) => level == "-O0",
        None => producer.starts_with("GNU AS") || producer.starts_with("GNU C") && producer.contains(" -"),
    }
}
