//! The files that boards and tests name beside firmware: devices, scripts, recordings and the contents of memories.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use fsvp_core::{Image, ImageError, sha256};
use fsvp_script::Description;

use super::{Loader, unfit};
use crate::recording::{self, Points};
use crate::text::Source;
use crate::yaml::Node;
use crate::{Problem, Result, device_file};

const LARGEST_DOCUMENT: u64 = 4 << 20;
const LARGEST_DATA: u64 = 32 << 20;
const LARGEST_SCRIPT: u64 = 256 << 10;

#[derive(Default)]
pub(super) struct Attachments {
    devices: BTreeMap<PathBuf, Description>,
    documents: BTreeMap<PathBuf, Arc<Source>>,
    /// By file and column.
    recordings: BTreeMap<(PathBuf, Option<String>), Points>,
    /// By file and size of the memory.
    memories: BTreeMap<(PathBuf, usize), Arc<[u8]>>,
}

impl Loader {
    /// The bytes of a raw binary, an Intel HEX or an S-record file, for a memory of `size` bytes.
    pub fn memory(&mut self, name: &Node, size: usize) -> Result<Arc<[u8]>> {
        let key = (Loader::path_in(name)?, size);
        if !self.attachments.memories.contains_key(&key) {
            let contents = contents(&key.0, self.input(name, LARGEST_DATA)?, size);
            self.attachments.memories.insert(key.clone(), contents.map_err(|problem| problem.at(&name.place))?);
        }
        Ok(self.attachments.memories[&key].clone())
    }

    pub fn device(&mut self, path: &Path) -> Result<Description> {
        if !self.attachments.devices.contains_key(path) {
            let description = device_file::read(&self.yaml(path)?, self)?;
            self.attachments.devices.insert(path.into(), description);
        }
        Ok(self.attachments.devices[path].clone())
    }

    pub(crate) fn script(&mut self, name: &Node) -> Result<Arc<Source>> {
        let source = Source::decode(&Loader::path_in(name)?.display().to_string(), &self.input(name, LARGEST_SCRIPT)?);
        let code = || (1..).zip(source.text.lines().map(|line| line.split("//").next().unwrap_or_default()));
        if let Some((line, _)) = code().find(|(_, code)| source.has_lost(code)) {
            return Err(Problem::new("the line is not UTF-8", "save the file as UTF-8").at(&source.place(line, 1, 1)));
        }
        if let Some((line, code)) = code().find(|(_, code)| source.has_guessed(code)) {
            self.note_guess(&source.place(line, 1, 1), code.trim());
        }
        Ok(source)
    }

    pub(crate) fn recording(&mut self, name: &Node, column: Option<&Node>) -> Result<Points> {
        let key = (Loader::path_in(name)?, column.map(|column| column.text().map(String::from)).transpose()?);
        if !self.attachments.recordings.contains_key(&key) {
            let source = Source::decode(&key.0.display().to_string(), &self.input(name, LARGEST_DATA)?);
            let (points, doubt) = recording::read(&source, name, column)?;
            if let Some(Problem { message, remedy, place: Some(place) }) = doubt {
                self.note(format!("note: {place}: {message}; {remedy}"));
            }
            self.attachments.recordings.insert(key.clone(), points);
        }
        Ok(self.attachments.recordings[&key].clone())
    }

    pub fn document(&mut self, name: &Node) -> Result<crate::Document> {
        let path = Loader::path_in(name)?;
        if !self.attachments.documents.contains_key(&path) {
            let source = Source::decode(&path.display().to_string(), &self.input(name, LARGEST_DOCUMENT)?);
            self.attachments.documents.insert(path.clone(), source);
        }
        Ok(crate::Document::new(self.attachments.documents[&path].clone()))
    }

    fn input(&mut self, name: &Node, largest: u64) -> Result<Vec<u8>> {
        let path = Loader::path_in(name)?;
        let bytes = self.read(&path, largest).map_err(|problem| problem.at(&name.place))?;
        self.inputs.insert(path.display().to_string(), sha256(&bytes));
        Ok(bytes)
    }
}

fn contents(path: &Path, bytes: Vec<u8>, size: usize) -> Result<Arc<[u8]>> {
    if bytes.is_empty() {
        return Err(Problem::new(format!("`{}` is empty", path.display()), "for an erased memory, write `blank`"));
    }
    let image = match Image::raw(bytes.clone(), 0) {
        Err(ImageError::NotRaw) => Image::parse(bytes),
        raw => raw,
    };
    let mut contents = Vec::new();
    for (address, bytes) in image.map_err(|error| unfit(path, &error))?.segments() {
        let end = address as usize + bytes.len();
        if end > size {
            let message = format!("`{}` ends at byte {end}, but the memory has {size}", path.display());
            return Err(Problem::new(message, "check the file, and the size of the memory"));
        }
        contents.resize(contents.len().max(end), 0xFF);
        contents[address as usize..end].copy_from_slice(bytes);
    }
    Ok(contents.into())
}
