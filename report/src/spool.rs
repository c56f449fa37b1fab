//! Where the bulk of a large run waits for its report, so that little of each test stays in memory.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A run with no more than this touches no file.
const MOST_HELD: usize = 256 << 10;
/// Fewer bytes are not worth a read.
const LEAST_SPOOLED: usize = 64;

/// A file without a name, which goes when the process ends, however that happens. Clones share it. The default has
/// none, and leaves all in memory.
#[derive(Clone, Debug, Default)]
pub struct Spool(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    folder: Option<PathBuf>,
    file: Option<File>,
    /// Of all that it was given.
    bytes: usize,
    /// Why something could not be read back.
    loss: Option<io::ErrorKind>,
}

#[derive(Clone, Debug)]
pub(crate) enum Bytes {
    Held(Box<[u8]>),
    Spooled { spool: Spool, offset: u64, length: usize },
}

impl Spool {
    /// The output folder suits, since the folder for temporary files may be in memory.
    pub fn in_folder(folder: impl Into<PathBuf>) -> Spool {
        Spool(Arc::new(Mutex::new(State { folder: Some(folder.into()), ..State::default() })))
    }

    /// What the file does not take stays in memory, so a full disk loses nothing here.
    pub(crate) fn keep(&self, bytes: &[u8]) -> Bytes {
        match self.state().append(bytes) {
            Some(offset) => Bytes::Spooled { spool: self.clone(), offset, length: bytes.len() },
            None => Bytes::Held(bytes.into()),
        }
    }

    /// Fails if anything that was asked for has been missing.
    pub(crate) fn check(&self) -> io::Result<()> {
        self.state().loss.map_or(Ok(()), |kind| Err(kind.into()))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn append(&mut self, bytes: &[u8]) -> Option<u64> {
        self.bytes += bytes.len();
        let folder = self.folder.as_ref().filter(|_| self.bytes > MOST_HELD && bytes.len() >= LEAST_SPOOLED)?;
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile_in(folder).ok()?),
        };
        let offset = file.seek(SeekFrom::End(0)).ok()?;
        file.write_all(bytes).ok().map(|()| offset)
    }

    fn read(&mut self, offset: u64, length: usize) -> Option<Vec<u8>> {
        let (file, mut bytes) = (self.file.as_mut()?, vec![0; length]);
        let read = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read_exact(&mut bytes));
        read.inspect_err(|error| self.loss = Some(error.kind())).ok().map(|()| bytes)
    }
}

impl Bytes {
    /// `None` if the disk has failed. The spool then knows, and no report is written.
    pub fn get(&self) -> Option<Cow<'_, [u8]>> {
        match self {
            Bytes::Held(bytes) => Some(Cow::Borrowed(bytes)),
            Bytes::Spooled { spool, offset, length } => spool.state().read(*offset, *length).map(Cow::Owned),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Run;

    fn pieces() -> impl Iterator<Item = Vec<u8>> {
        (0..200_u8).map(|index| vec![index; usize::from(index % 7) * 1000 + 3])
    }

    fn held(all: &[Bytes]) -> usize {
        all.iter().map(|bytes| if let Bytes::Held(bytes) = bytes { bytes.len() } else { 0 }).sum()
    }

    #[test]
    fn all_comes_back_and_little_stays_in_memory() {
        let folder = tempfile::tempdir().unwrap();
        let (spool, mut all) = (Spool::in_folder(folder.path()), Vec::new());
        for piece in pieces() {
            all.push(spool.keep(&piece));
            // A read between two writes moves the file's position.
            assert!(all[all.len() * 2 / 3].get().is_some());
        }
        assert!(all.iter().map(|bytes| bytes.get().unwrap()).eq(pieces()));
        assert!(held(&all) < MOST_HELD + 200 * LEAST_SPOOLED && pieces().flatten().count() > 2 * MOST_HELD);
        assert!(spool.check().is_ok());
        assert_eq!(folder.path().read_dir().unwrap().count(), 0);
    }

    #[test]
    fn what_cannot_be_written_stays_in_memory() {
        let folder = tempfile::tempdir().unwrap();
        let spool = Spool::in_folder(folder.path().join("missing"));
        let all = Vec::from_iter(pieces().map(|piece| spool.keep(&piece)));
        assert!(all.iter().map(|bytes| bytes.get().unwrap()).eq(pieces()));
        assert!(spool.check().is_ok());
    }

    #[test]
    fn no_report_is_written_after_a_loss() {
        let folder = tempfile::tempdir().unwrap();
        let run = Run { spool: Spool::in_folder(folder.path()), ..Run::default() };
        let bytes = run.spool.keep(&vec![1; 2 * MOST_HELD]);
        run.spool.state().file.as_ref().unwrap().set_len(10).unwrap();
        assert_eq!(bytes.get(), None);
        let error = crate::write(folder.path(), &run).unwrap_err().to_string();
        assert!(error.starts_with("cannot read back the tests' results from "), "{error}");
        assert!(!folder.path().join("results.json").exists());
    }
}
