//! Reading one file from the host, and telling later whether it has changed.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::{Problem, Result};

/// It differs once a file has been written, made or removed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp(Option<(u64, Option<SystemTime>)>);

impl Stamp {
    pub fn of(path: &Path) -> Stamp {
        Stamp(path.metadata().ok().map(|file| (file.len(), file.modified().ok())))
    }
}

pub(super) fn read(path: &Path, largest: u64) -> Result<Vec<u8>> {
    let problem = |what: &str, remedy: &str| Problem::new(format!("`{}` {what}", path.display()), remedy);
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound if path == Path::new("test-cases") => {
            problem("does not exist", "name the folder of your tests, or start a project with `fsvp init`")
        }
        io::ErrorKind::NotFound => {
            problem("does not exist", "check the path; one in a YAML file counts from that file's folder")
        }
        _ => problem(&format!("cannot be read: {error}"), "check the path and the file's permissions"),
    };
    // Opening a pipe could wait for ever.
    let metadata = path.metadata().map_err(failed)?;
    if !metadata.is_file() {
        return Err(problem("is not a regular file", "give the path of a file"));
    }
    let mut bytes = Vec::new();
    if metadata.len() <= largest {
        std::fs::File::open(path).and_then(|file| file.take(largest + 1).read_to_end(&mut bytes)).map_err(failed)?;
    }
    if metadata.len().max(bytes.len() as u64) > largest {
        let limit =
            if largest >> 20 == 0 { format!("{} KiB", largest >> 10) } else { format!("{} MiB", largest >> 20) };
        return Err(problem(&format!("is larger than {limit}"), "check that it is the right file"));
    }
    Ok(bytes)
}

/// The way to `path` from `folder`, with forward slashes. If they share no folder, `path` stays absolute.
pub fn relative(path: &Path, folder: &Path) -> String {
    let shared = path.components().zip(folder.components()).take_while(|(one, other)| one == other);
    let shared = PathBuf::from_iter(shared.map(|(part, _)| part));
    let way = match path.strip_prefix(&shared) {
        Ok(down) if shared.file_name().is_some() => {
            PathBuf::from_iter(folder.components().skip(shared.components().count()).map(|_| "..")).join(down)
        }
        _ => path.into(),
    };
    way.to_string_lossy().replace('\\', "/")
}
