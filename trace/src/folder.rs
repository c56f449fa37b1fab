//! The folder `tests/` of a run's output.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use crate::{Trace, capture, lines, profinet, waveform};

const EVENTS: &str = "events.jsonl";
const SIGNALS: &str = "signals.vcd";
const BUS: &str = "bus.pcapng";
const TIMELINE: &str = "timeline.html";
const GSDML: &str = "gsd/module.xml";
/// A file of ours shows that within so many bytes.
const MARK_WITHIN: u64 = 1024;
/// In bytes, well within what file systems allow.
const LONGEST_NAME: usize = 120;

/// A folder for each test.
pub struct Folders {
    root: PathBuf,
    /// In lower case, since some file systems take no notice of it.
    taken: BTreeSet<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("cannot replace {}: {cause}", path.display())]
pub struct Error {
    path: PathBuf,
    cause: io::Error,
}

impl Folders {
    /// Removes the traces of earlier runs, and no other file.
    pub fn clear(out_dir: &Path) -> Result<Folders, Error> {
        let root = out_dir.join("tests");
        for entry in root.read_dir().into_iter().flatten().flatten() {
            let names = [TIMELINE, GSDML, BUS, SIGNALS, EVENTS].into_iter();
            let ours = Vec::from_iter(names.filter(|name| is_ours(&entry.path(), name)));
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) || ours.is_empty() {
                continue;
            }
            for path in ours.into_iter().map(|name| entry.path().join(name)) {
                fs::remove_file(&path).map_err(|cause| Error { path, cause })?;
            }
            // These stay if the user has put something there.
            _ = (fs::remove_dir(entry.path().join("gsd")), fs::remove_dir(entry.path()));
        }
        Ok(Folders { root, taken: BTreeSet::new() })
    }

    /// The timeline in one of these folders, if it has been written, as a path from the output folder.
    pub fn timeline(folder: &Path) -> Option<[String; 3]> {
        let name = folder.file_name().filter(|_| is_ours(folder, TIMELINE))?;
        Some(["tests".into(), name.display().to_string(), TIMELINE.into()])
    }

    /// The folder for a test of this name. It is not made yet.
    pub fn reserve(&mut self, name: &str) -> PathBuf {
        let name = name.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
        let name = name[..name.floor_char_boundary(LONGEST_NAME)].trim_matches([' ', '.']);
        let name = if name.is_empty() { "_" } else { name };
        let mut choices = (1..).map(|number| if number == 1 { name.into() } else { format!("{name} ({number})") });
        self.root.join(choices.find(|choice: &String| self.taken.insert(choice.to_lowercase())).unwrap_or_default())
    }
}

impl Trace {
    /// Without an F-CPU there is no capture.
    pub fn write(&self, folder: &Path) -> Result<(), Error> {
        let events = self.events();
        replace(folder, EVENTS, |out| lines::write(out, self, &events))?;
        replace(folder, SIGNALS, |out| waveform::write(out, self, &events))?;
        replace(folder, TIMELINE, |out| out.write_all(self.timeline.clone().page(true).as_bytes()))?;
        if !self.modules.is_empty() {
            replace(folder, BUS, |out| capture::write(out, self, &events))?;
            replace(folder, GSDML, |out| out.write_all(profinet::GSDML.as_bytes()))?;
        }
        Ok(())
    }
}

/// Each file speaks for itself, since a user may have removed or replaced any of them. Released versions wrote the
/// same marks.
fn is_ours(folder: &Path, name: &str) -> bool {
    let (path, mut start) = (folder.join(name), Vec::new());
    // Opening a pipe could wait for ever.
    if !path.is_file() || File::open(path).and_then(|file| file.take(MARK_WITHIN).read_to_end(&mut start)).is_err() {
        return false;
    }
    let text = String::from_utf8_lossy(&start);
    match name {
        EVENTS => text.starts_with(lines::START),
        SIGNALS => text.contains("$timescale 1 ns $end\n$scope module board $end\n"),
        TIMELINE => text.contains("<title>fsvp</title>"),
        BUS => capture::begin(Vec::new()).is_ok_and(|header| start.starts_with(header.get_ref())),
        _ => text.contains("Only for Wireshark. It describes no real device."),
    }
}

/// The file appears whole or not at all.
fn replace(folder: &Path, name: &str, write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>) -> Result<(), Error> {
    let path = &folder.join(name);
    // A crash of the host can leave a file empty.
    if path.metadata().is_ok_and(|file| file.len() > 0) && !is_ours(folder, name) {
        let cause = io::Error::new(io::ErrorKind::AlreadyExists, "it is not as fsvp writes it, and may be yours");
        return Err(Error { path: path.into(), cause });
    }
    let draft = path.with_added_extension("tmp");
    let attempt = || {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut out = BufWriter::new(File::create(&draft)?);
        write(&mut out)?;
        drop(out.into_inner()?);
        fs::rename(&draft, path)
    };
    attempt().map_err(|cause| {
        _ = fs::remove_file(&draft);
        Error { path: path.into(), cause }
    })
}
