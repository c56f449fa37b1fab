//! Reads each input once, keeps its hash for the results, and puts firmware into boards.

mod attachments;
mod bypass;
mod contents;
mod documents;
mod file;
mod symbols;

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, OnceLock};

use fsvp_core::{Engine, Flash, Image, ImageError, Machine, Mcu, Span};
use fsvp_symbols::Symbols;

use crate::board::BOARDS;
use crate::yaml::{self, Node};
use crate::{Board, OwnModel, Place, Problem, Result, suggestion};
use attachments::Attachments;
pub use contents::Contents;
use documents::Documents;
pub use file::{Stamp, relative};

const LARGEST_IMAGE: u64 = 512 << 20;
/// A board takes about 1 MiB, and can be made again from its text.
const MOST_BOARDS_KEPT: usize = 4;

/// Makes an engine for a flash and an SRAM. Each MCU with that flash gets a clone.
type EngineMaker = dyn Fn(Arc<Flash>, Span) -> Result<Box<dyn Engine>> + Send + Sync;

pub struct Loader {
    seed: u64,
    make_engine: Box<EngineMaker>,
    /// The hash of each file, by its name.
    inputs: BTreeMap<String, String>,
    /// Of each file that was asked for, even in vain.
    stamps: BTreeMap<PathBuf, Stamp>,
    notes: Vec<String>,
    documents: Documents,
    boards: BTreeMap<PathBuf, Arc<Board>>,
    images: BTreeMap<PathBuf, Arc<Firmware>>,
    programmed: Vec<Arc<Programmed>>,
    attachments: Attachments,
    own_models: &'static [OwnModel],
    last_setups: Vec<PathBuf>,
}

#[derive(Debug)]
pub struct Firmware {
    pub path: PathBuf,
    pub image: Image,
    symbols: OnceLock<Symbols>,
}

/// A board, with firmware for each MCU.
#[derive(Clone)]
pub struct Assembly {
    pub board: Arc<Board>,
    mcus: Vec<Arc<Programmed>>,
    bypasses: Vec<bypass::Bypass>,
}

/// What an assembly's MCUs are programmed with, without its board.
pub struct Programs(Vec<Arc<Programmed>>);

struct Programmed {
    contents: Contents,
    flash: Arc<Flash>,
    sram: Span,
    engine: Box<dyn Engine>,
}

impl Loader {
    pub fn new(
        seed: u64,
        make_engine: impl Fn(Arc<Flash>, Span) -> Result<Box<dyn Engine>> + Send + Sync + 'static,
    ) -> Loader {
        let (inputs, stamps, notes, documents, boards, images, programmed, attachments, own_models) =
            Default::default();
        Loader {
            seed,
            make_engine: Box::new(make_engine),
            inputs,
            stamps,
            notes,
            documents,
            boards,
            images,
            programmed,
            attachments,
            own_models,
            last_setups: Vec::new(),
        }
    }

    pub fn with_models(self, own_models: &'static [OwnModel]) -> Loader {
        Loader { own_models, ..self }
    }

    /// Every test reads these set-up files after all its own definitions.
    pub fn with_last_setups(self, last_setups: Vec<PathBuf>) -> Loader {
        Loader { last_setups, ..self }
    }

    pub fn last_setups(&self) -> &[PathBuf] {
        &self.last_setups
    }

    pub(crate) fn own_models(&self) -> &'static [OwnModel] {
        self.own_models
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Every file that was read, with its SHA-256.
    pub fn inputs(&self) -> &BTreeMap<String, String> {
        &self.inputs
    }

    /// Each file as it was just before it was read, or found missing.
    pub fn stamps(&self) -> &BTreeMap<PathBuf, Stamp> {
        &self.stamps
    }

    /// What the user should know of how the files were read.
    pub fn take_notes(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notes)
    }

    /// Each is given once, however many tests meet it.
    pub fn note(&mut self, text: String) {
        if !self.notes.contains(&text) {
            self.notes.push(text);
        }
    }

    pub fn built_in_boards() -> impl Iterator<Item = &'static str> {
        BOARDS.iter().map(|&(name, _)| name)
    }

    /// The text of a built-in board, to start a file from.
    pub fn built_in_board(name: &str) -> Result<&'static str> {
        let found = BOARDS.iter().find(|&&(other, _)| other == name).map(|&(_, text)| text);
        found
            .ok_or_else(|| Problem::new(format!("unknown board `{name}`"), suggestion(name, Loader::built_in_boards())))
    }

    /// The file that `node` names, relative to the file that holds `node`.
    pub fn path_in(node: &Node) -> Result<PathBuf> {
        let folder = Path::new(node.place.file()).parent().unwrap_or(Path::new(""));
        Ok(tidy(&folder.join(node.text()?.replace('\\', "/"))))
    }

    /// A built-in board if `name` has no dot or slash, or else the file at `path`.
    pub fn board(&mut self, name: &str, path: &Path) -> Result<Arc<Board>> {
        let key = if is_path(name) { path } else { Path::new(name) };
        if !self.boards.contains_key(key) {
            let root = self.board_yaml(name, path)?;
            let board = Board::new(&root, self)?;
            if self.boards.len() == MOST_BOARDS_KEPT {
                self.boards.clear();
            }
            self.boards.insert(key.into(), Arc::new(board));
        }
        Ok(self.boards[key].clone())
    }

    pub(crate) fn board_yaml(&mut self, name: &str, path: &Path) -> Result<Node> {
        if is_path(name) { self.yaml(path) } else { built_in(name) }
    }

    pub fn board_file(&mut self, path: &Path) -> Result<Arc<Board>> {
        self.board(".", path)
    }

    /// An image file, or `FILE@ADDRESS` for a raw binary. Files with equal bytes give the same firmware, so that their
    /// coverage adds up.
    pub fn firmware(&mut self, name: &Path) -> Result<Arc<Firmware>> {
        if !self.images.contains_key(name) {
            let (path, address) = split_address(name)?;
            let bytes = self.read(path, LARGEST_IMAGE)?;
            let image = match address {
                Some(address) => Image::raw(bytes, address),
                None => Image::parse(bytes),
            };
            let image = image.map_err(|error| unfit(path, &error))?;
            self.inputs.insert(path.display().to_string(), image.sha256().into());
            let is_twin = |other: &Image| other.sha256() == image.sha256() && other.segments().eq(image.segments());
            let twin = self.images.values().find(|other| is_twin(&other.image)).cloned();
            self.images.insert(
                name.into(),
                twin.unwrap_or_else(|| Arc::new(Firmware { path: path.into(), image, symbols: OnceLock::new() })),
            );
        }
        Ok(self.images[name].clone())
    }

    pub fn contents(&mut self, images: &[PathBuf], vector_table: Option<u32>) -> Result<Contents> {
        Ok(Contents { images: images.iter().map(|name| self.firmware(name)).collect::<Result<_>>()?, vector_table })
    }

    /// `contents` gives those of an MCU, by its name.
    pub fn assemble<C: Into<Contents>>(
        &mut self,
        board: Arc<Board>,
        mut contents: impl FnMut(&mut Loader, &str) -> Result<C>,
    ) -> Result<Assembly> {
        let mut mcus = Vec::new();
        for socket in &board.sockets {
            let contents = contents(self, &socket.name)?.into();
            mcus.push(self.program(contents, socket.flash, socket.core.sram)?);
        }
        let assembly = Assembly { board, mcus, bypasses: Vec::new() };
        Ok(Assembly { bypasses: assembly.bypasses()?, ..assembly })
    }

    fn note_guess(&mut self, place: &Place, text: &str) {
        let remedy = "if that is wrong, save it as UTF-8";
        self.notes
            .push(format!("note: {place}: the file was read as Windows-1252, which gives `{text:.80}`; {remedy}"));
    }

    fn read(&mut self, path: &Path, largest: u64) -> Result<Vec<u8>> {
        self.stamps.entry(path.into()).or_insert_with(|| Stamp::of(path));
        file::read(path, largest)
    }

    fn program(&mut self, contents: Contents, span: Span, sram: Span) -> Result<Arc<Programmed>> {
        let is_same = |other: &&Arc<Programmed>| {
            other.contents.is_same(&contents) && (other.flash.span(), other.sram) == (span, sram)
        };
        if let Some(known) = self.programmed.iter().find(is_same) {
            return Ok(known.clone());
        }
        let flash = contents.program(span, sram)?;
        self.notes.extend(contents.doubt_of_stack(&flash, sram));
        let programmed =
            Arc::new(Programmed { engine: (self.make_engine)(flash.clone(), sram)?, contents, flash, sram });
        self.programmed.push(programmed.clone());
        Ok(programmed)
    }
}

impl Assembly {
    /// A new machine, without power.
    pub fn machine(&self) -> Machine {
        let mcus = self.board.sockets.iter().zip(&self.mcus).map(|(socket, programmed)| {
            let mut system = socket.system(programmed.flash.clone());
            programmed.contents.vector_table.into_iter().for_each(|address| system.boot_from(address));
            Mcu::new(&socket.name, system, programmed.engine.clone())
        });
        let mut mcus = Vec::from_iter(mcus);
        self.bypasses.iter().for_each(|bypass| bypass.install(&mut mcus));
        Machine::new(mcus, self.board.links.clone())
    }

    pub fn programs(&self) -> Programs {
        Programs(self.mcus.clone())
    }

    /// That of each MCU, in the machine's order.
    pub fn flash(&self) -> impl Iterator<Item = &Flash> {
        self.mcus.iter().map(|programmed| &*programmed.flash)
    }

    /// The images of each MCU, in the machine's order.
    pub fn firmware(&self) -> impl Iterator<Item = &[Arc<Firmware>]> {
        self.mcus.iter().map(|programmed| &programmed.contents.images[..])
    }
}

impl Programs {
    /// The flash and the images of each MCU, in the machine's order.
    pub fn iter(&self) -> impl Iterator<Item = (&Flash, &[Arc<Firmware>])> {
        self.0.iter().map(|programmed| (&*programmed.flash, &programmed.contents.images[..]))
    }
}

/// A file that has such a name is taken as it is.
fn split_address(name: &Path) -> Result<(&Path, Option<u32>)> {
    let split = name.to_str().and_then(|name| name.rsplit_once('@'));
    let Some((path, text)) = split.filter(|(path, _)| !name.exists() && Path::new(path).is_file()) else {
        return Ok((name, None));
    };
    let address = yaml::integer(text).and_then(|address| u32::try_from(address).ok());
    // Without its prefix, 08008000 would be read as a decimal number.
    match address.filter(|_| text == "0" || text.to_ascii_lowercase().starts_with("0x")) {
        Some(address) => Ok((Path::new(path), Some(address))),
        None => Err(Problem::new(format!("`{text}` is not an address"), format!("write it like `{path}@0x08008000`"))),
    }
}

fn is_path(name: &str) -> bool {
    name.contains(['.', '/', '\\'])
}

fn built_in(name: &str) -> Result<Node> {
    let text = Loader::built_in_board(name)
        .map_err(|problem| Problem { remedy: problem.remedy + " (or give the path of a board file)", ..problem })?;
    yaml::parse(&format!("built-in board {name}"), text.as_bytes())
}

fn unfit(path: &Path, error: &ImageError) -> Problem {
    Problem::new(format!("`{}` {error}", path.display()), error.remedy())
}

/// Drops each `folder/..`, unless a link makes that lead elsewhere.
fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for component in path.components().filter(|&component| component != Component::CurDir) {
        if component == Component::ParentDir && tidy.file_name().is_some() && tidy.is_dir() && !tidy.is_symlink() {
            tidy.pop();
        } else {
            tidy.push(component);
        }
    }
    tidy
}
