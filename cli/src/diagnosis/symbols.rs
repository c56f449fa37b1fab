//! From an address to its function and line, over all images of one MCU.

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use fsvp_boards::Firmware;
use fsvp_coverage::{Location, Program};
use fsvp_report::short_paths;

pub struct Analysed {
    pub firmware: Arc<Firmware>,
    pub program: Program,
    /// Finding them takes a pass over the line table, and each notice of each test needs them.
    sources: Vec<String>,
}

pub struct Symbols(Vec<Rc<Analysed>>);

impl Analysed {
    pub fn new(firmware: Arc<Firmware>) -> Analysed {
        let program = Program::analyse(&firmware.image, firmware.path.parent().unwrap_or(Path::new("")));
        let sources = program.sources().map(String::from).collect();
        Analysed { firmware, program, sources }
    }
}

impl Symbols {
    pub fn new(images: impl Iterator<Item = Rc<Analysed>>) -> Symbols {
        let mut distinct = Vec::new();
        for image in images {
            if !distinct.iter().any(|other| Rc::ptr_eq(other, &image)) {
                distinct.push(image);
            }
        }
        Symbols(distinct)
    }

    pub fn images(&self) -> &[Rc<Analysed>] {
        &self.0
    }

    pub fn calls_at(&self, pc: u32) -> Vec<Location> {
        let calls = self.program_at(pc).map(|program| program.calls_at(pc)).unwrap_or_default();
        calls.into_iter().map(|location| self.shortened(location)).collect()
    }

    pub fn has_instruction(&self, pc: u32) -> bool {
        self.0.iter().any(|image| image.program.has_instruction(pc))
    }

    pub fn caller(&self, pc: u32, registers: &[u32; 16], read: impl Fn(u32) -> Option<u32>) -> Option<[u32; 16]> {
        self.program_at(pc)?.call_frames().caller(pc, registers, read)
    }

    /// Without the source's folder, so that two fit on a line.
    pub fn brief(&self, pc: u32) -> String {
        let Some(location) = self.program_at(pc).and_then(|program| program.locate(pc)) else {
            return format!("{pc:#010x}");
        };
        let file = location.file.as_ref().and_then(|path| path.rsplit('/').next()).map(String::from);
        format!("{pc:#010x} {}", Location { file, ..location })
    }

    /// The last image is likely to be the application, which has the SRAM to itself once it runs.
    fn program_at(&self, pc: u32) -> Option<&Program> {
        self.0.iter().rev().map(|image| &image.program).find(|program| program.locate(pc).is_some())
    }

    pub fn place(&self, pc: u32) -> String {
        let location = self.program_at(pc).and_then(|program| program.locate(pc));
        location.map_or(format!("{pc:#010x}"), |location| format!("{pc:#010x} in {}", self.shortened(location)))
    }

    fn shortened(&self, location: Location) -> Location {
        let file = location.file.as_deref().map(|path| {
            let name = path.rsplit('/').next().unwrap_or(path);
            let alike = self.0.iter().flat_map(|image| &image.sources).filter(|other| other.ends_with(name));
            short_paths(alike.map(String::as_str).chain([path]))[path].clone()
        });
        Location { file, ..location }
    }
}
