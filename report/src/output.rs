//! The output folder.

use std::io::{BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::{fmt, fs, io, process};

use crate::combined::Combined;
use crate::lcov::Record;
use crate::{Run, cobertura, gaps, html, json, junit, stored};

pub(crate) const RESULTS: &str = "results.json";
const JUNIT: &str = "junit.xml";
pub(crate) const HTML: &str = "index.html";
const COVERAGE: &str = "coverage/coverage.json";
pub(crate) const COUNTS: &str = "coverage/counts.json";
const EVIDENCE: &str = "evidence.html";
const COBERTURA: &str = "coverage/cobertura.xml";
const GAPS: &str = "coverage/gaps.yaml";
const LINES: &str = "coverage/lines.json";
const LCOV: &str = "coverage/lcov.info";
const LCOV_NOT_FOUND: &str = "coverage/lcov-not-found.info";

/// How the start of a file shows that we wrote it. Released versions wrote the same marks.
#[derive(Clone, Copy)]
enum Mark {
    Has(&'static str),
    /// LCOV has no room for a mark, so it goes by `coverage.json` beside it.
    OfSibling,
    /// With a reason or an author filled in, the template has become the user's work.
    Unfilled,
}

/// In the order in which they are removed.
const FILES: [(&str, Mark); 11] = [
    (RESULTS, Mark::Has("\"fsvp\"")),
    (JUNIT, Mark::Has("name=\"fsvp\"")),
    (HTML, Mark::Has("<title>fsvp")),
    (EVIDENCE, Mark::Has("<title>Test and coverage evidence")),
    (LCOV, Mark::OfSibling),
    (LCOV_NOT_FOUND, Mark::OfSibling),
    (COUNTS, Mark::Has("{\"format\":")),
    (LINES, Mark::Has("{\"format\":")),
    (COBERTURA, Mark::Has("version=\"fsvp ")),
    (GAPS, Mark::Unfilled),
    (COVERAGE, Mark::Has("\"fsvp\"")),
];
const MARK_WITHIN: u64 = 256 << 10;

/// A file or folder that could not be written or removed.
#[derive(Debug)]
pub struct Error {
    action: &'static str,
    path: PathBuf,
    cause: io::Error,
}

/// Writes a file's content. That of a large run is never in memory as a whole.
type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// A file that is written but has not got its name yet. If dropped, it is removed.
struct Draft {
    draft: PathBuf,
    path: PathBuf,
}

/// Removes the files that [`write`] has made, and no others: somebody else's under such a name is an error. Call it
/// before a run, so that one which ends early leaves no earlier pass behind.
pub fn clear(out_dir: impl AsRef<Path>) -> Result<(), Error> {
    let out_dir = out_dir.as_ref();
    let remove = |(name, mark): (&str, Mark)| {
        let path = out_dir.join(name);
        let removed = match path.symlink_metadata() {
            Ok(_) if mark.is_on(&path) => fs::remove_file(&path),
            Ok(_) => Err(io::Error::new(io::ErrorKind::AlreadyExists, "it is not as fsvp writes it, and may be yours")),
            Err(_) => Ok(()),
        };
        removed.map_err(|cause| Error { action: "replace", path, cause })
    };
    // One that cannot be removed is no reason to leave the others.
    FILES.map(remove).into_iter().collect()
}

/// Makes the folder and tries it, so that a long run is not made in vain.
pub fn prepare(out_dir: impl AsRef<Path>) -> Result<(), Error> {
    Draft::new(&out_dir.as_ref().join(RESULTS), &|out| writeln!(out)).map(drop)
}

/// Writes every file, making the folder if need be. None appears until all are written, and `results.json` last.
pub fn write(out_dir: impl AsRef<Path>, run: &Run) -> Result<(), Error> {
    let out_dir = out_dir.as_ref();
    clear(out_dir)?;
    let (combined, mut drafts) = (Combined::of(run), Vec::new());
    let mut add =
        |name: &str, content: Content| Draft::new(&out_dir.join(name), content).map(|draft| drafts.push(draft));
    let lcov = |wanted: bool| {
        let files = combined.coverage.files.iter().filter(|(path, _)| combined.is_in_lcov(path) == wanted);
        files.map(|(path, items)| Record { path, items }.to_string()).collect::<String>()
    };
    add(COVERAGE, &|out| json::coverage(out, run, &combined))?;
    add(LCOV, &|out| write!(out, "{}", lcov(true)))?;
    let not_found = lcov(false);
    if !not_found.is_empty() {
        add(LCOV_NOT_FOUND, &|out| write!(out, "{not_found}"))?;
    }
    add(COBERTURA, &|out| write!(out, "{}", cobertura::Document { run, coverage: &combined.coverage }))?;
    add(GAPS, &|out| write!(out, "{}", gaps::template(run, &combined.assessment.gaps)))?;
    add(LINES, &|out| json::lines(out, run))?;
    add(COUNTS, &|out| stored::write(out, run))?;
    let page = || html::Page { run, combined: &combined };
    add(HTML, &|out| write!(out, "{}", page()))?;
    add(EVIDENCE, &|out| write!(out, "{}", html::Evidence(page())))?;
    // A CI server has had the verdicts of merged runs already.
    if run.merged.is_empty() {
        add(JUNIT, &|out| junit::write(out, run))?;
    }
    add(RESULTS, &|out| json::results(out, run))?;
    let lost = |cause| Error { action: "read back the tests' results from", path: out_dir.into(), cause };
    run.spool.check().map_err(lost)?;
    drafts.into_iter().try_for_each(Draft::publish)
}

/// Writes one file, making its folder if need be. It appears whole or not at all.
pub fn replace(path: &Path, content: impl AsRef<[u8]>) -> Result<(), Error> {
    Draft::new(path, &|out| out.write_all(content.as_ref()))?.publish()
}

/// Writes `memories/NAME.bin`. The next run may have it as an input, so [`clear`] leaves it.
pub fn write_memory(out_dir: impl AsRef<Path>, name: &str, contents: &[u8]) -> Result<(), Error> {
    let folder = out_dir.as_ref().join("memories");
    let escape =
        |c: char| if c.is_alphanumeric() || "_-".contains(c) { c.into() } else { format!("%{:X}", u32::from(c)) };
    replace(&folder.join(name.chars().map(escape).collect::<String>() + ".bin"), contents)
}

impl Error {
    pub fn remedy(&self) -> &'static str {
        use io::ErrorKind::*;
        match self.cause.kind() {
            StorageFull | QuotaExceeded | FileTooLarge => "free some space, or choose another folder with --out",
            NotADirectory | IsADirectory | AlreadyExists => {
                "move what is in the way, or choose another folder with --out"
            }
            _ => "choose a folder that you may write to with --out",
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot {} {}: {}", self.action, self.path.display(), self.cause)
    }
}

impl std::error::Error for Error {}

impl Mark {
    fn is_on(self, path: &Path) -> bool {
        let start = |length| {
            // Opening a pipe could wait for ever.
            let (file, mut bytes) = (path.is_file().then(|| fs::File::open(path).ok())??, Vec::new());
            file.take(length).read_to_end(&mut bytes).ok().map(|_| String::from_utf8_lossy(&bytes).into_owned())
        };
        match self {
            // A crash of the host can leave a file empty.
            _ if start(1).is_some_and(|text| text.is_empty()) => true,
            Mark::Has(mark) => start(MARK_WITHIN).is_some_and(|text| text.contains(mark)),
            Mark::OfSibling => Mark::Has("\"fsvp\"").is_on(&path.with_file_name("coverage.json")),
            Mark::Unfilled => start(u64::MAX).is_some_and(|text| is_unfilled(&text)),
        }
    }
}

fn is_unfilled(template: &str) -> bool {
    let is_ours = |line: &str| {
        let starts = ["  # line ", "  - file: ", "    function: ", "    fingerprint: ", "    item: "];
        ["    reason:", "    author:"].contains(&line) || starts.iter().any(|start| line.starts_with(start))
    };
    let entries = template.split_once("justifications:\n").filter(|(head, _)| head.starts_with("# Copy the entries"));
    entries.is_some_and(|(_, entries)| entries.lines().all(is_ours))
}

impl Draft {
    fn new(path: &Path, content: Content) -> Result<Draft, Error> {
        let folder = path.parent().unwrap_or(path);
        fs::create_dir_all(folder).map_err(|cause| Error { action: "create", path: folder.into(), cause })?;
        let draft = Draft { draft: path.with_added_extension(format!("{}.tmp", process::id())), path: path.into() };
        // What a killed run has left under this name is not written through, as it could be a link.
        _ = fs::remove_file(&draft.draft);
        let written = fs::File::create_new(&draft.draft)
            .map(BufWriter::new)
            .and_then(|mut file| content(&mut file).and_then(|()| file.flush()));
        written.map_err(|cause| draft.error(cause))?;
        Ok(draft)
    }

    fn publish(self) -> Result<(), Error> {
        fs::rename(&self.draft, &self.path).map_err(|cause| self.error(cause))
    }

    fn error(&self, cause: io::Error) -> Error {
        Error { action: "write", path: self.path.clone(), cause }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.draft);
    }
}
