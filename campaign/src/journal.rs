//! `campaign.csv`, which grows a line at a time and in order, and `campaign.json`, which says whose rows those are.

use std::fmt;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use fsvp_boards::{Problem, Result};
use serde::{Deserialize, Serialize};

use crate::campaign::report_problem;
use crate::plan::Row;

/// In characters.
const LONGEST_CELL: usize = 16_000;
const LONGEST_LINE: u64 = 16 << 20;
const START_AGAIN: &str = "choose another folder with `--out`, or add `--restart` to drop what is there";

/// Every nth experiment, so that all shards take about as long.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// From 1.
    pub(crate) number: u64,
    pub(crate) of: u64,
}

#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    pub fsvp: String,
    pub campaign: String,
    /// Of all that the rows depend on.
    pub fingerprint: String,
    pub seed: u64,
    /// Of all shards.
    pub experiments: u64,
    pub shard: Shard,
}

pub struct Journal {
    file: File,
    path: PathBuf,
    header: Row,
    shard: Shard,
    rows: u64,
}

pub struct Reader {
    file: BufReader<File>,
    path: PathBuf,
    columns: usize,
    shard: Shard,
    rows: u64,
    /// Of the whole lines so far.
    bytes: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { number: 1, of: 1 };
    /// A merge has all their files open at once.
    const MOST: u64 = 1000;

    pub(crate) fn count(self, experiments: u64) -> u64 {
        (experiments + self.of - self.number) / self.of
    }

    pub(crate) fn index(self, row: u64) -> u64 {
        row * self.of + self.number - 1
    }

    fn is_sound(self) -> bool {
        (1..=self.of).contains(&self.number) && self.of <= Shard::MOST
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Shard, String> {
        let read = |(number, of): (&str, &str)| Some(Shard { number: number.parse().ok()?, of: of.parse().ok()? });
        let shard = text.split_once('/').and_then(read).filter(|shard| shard.is_sound());
        shard.ok_or_else(|| format!("write I/N like 2/8, with I from 1 to N, and N up to {}", Shard::MOST))
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}

impl Manifest {
    pub const FORMAT: u32 = 1;
    const FILE: &str = "campaign.json";

    /// `None` if the folder has none.
    pub fn read(folder: &Path) -> Result<Option<Manifest>> {
        let path = folder.join(Manifest::FILE);
        if !path.is_file() {
            return Ok(None);
        }
        let file = File::open(&path).map_err(|error| unreadable(&path, &error))?;
        let manifest = serde_json::from_reader::<_, Manifest>(BufReader::new(file.take(LONGEST_LINE))).ok();
        let is_sound = |one: &Manifest| {
            one.format == Manifest::FORMAT && one.shard.is_sound() && one.experiments <= crate::plan::MOST
        };
        let problem = || Problem::new(format!("`{}` is not as this fsvp writes it", path.display()), START_AGAIN);
        manifest.filter(is_sound).map(Some).ok_or_else(problem)
    }

    pub fn rows(&self) -> u64 {
        self.shard.count(self.experiments)
    }
}

impl Journal {
    pub const ROWS: &str = "campaign.csv";

    /// Keeps the rows of the same campaign and shard. Of others it replaces only those of another campaign that is
    /// finished, as a run of tests replaces the last.
    pub fn open(out: &Path, manifest: &Manifest, header: Row, restart: bool) -> Result<Journal> {
        let path = out.join(Journal::ROWS);
        let failed = |error: io::Error| unwritable(&path, &error);
        fs::create_dir_all(out).map_err(|error| unwritable(out, &error))?;
        let file = File::options().create(true).append(true).read(true).open(&path).map_err(failed)?;
        // Some network file systems have no locks.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let message = format!("another campaign is writing to `{}`", out.display());
            return Err(Problem::new(message, "wait for it, or choose another folder with `--out`"));
        }
        let mut journal = Journal { file, path: path.clone(), header, shard: manifest.shard, rows: 0 };
        let is_empty = journal.file.metadata().map_err(failed)?.len() == 0;
        if is_empty && !restart {
            // It is about to be replaced, and may be somebody else's.
            Manifest::read(out)?;
        }
        let bytes = if restart || is_empty { 0 } else { journal.take_up(out, manifest)? };
        fsvp_report::clear(out).map_err(report_problem)?;
        journal.file.set_len(bytes).and_then(|()| journal.file.sync_all()).map_err(failed)?;
        if bytes == 0 {
            let text = serde_json::to_string_pretty(manifest).expect("it is plain data") + "\n";
            fsvp_report::replace(&out.join(Manifest::FILE), text).map_err(report_problem)?;
            journal.file.write_all(&line(&journal.header)).map_err(failed)?;
        }
        Ok(journal)
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// In one write, so that a kill leaves at most the last line unfinished.
    pub fn append(&mut self, row: &Row) -> Result<()> {
        let number = (self.shard.index(self.rows) + 1).to_string();
        self.file.write_all(&line([&number].into_iter().chain(row))).map_err(|error| unwritable(&self.path, &error))?;
        self.rows += 1;
        Ok(())
    }

    pub fn sync(&self) -> Result<()> {
        self.file.sync_all().map_err(|error| unwritable(&self.path, &error))
    }

    pub fn reader(&self) -> Result<Reader> {
        Reader::open(&self.path, self.shard, Some(&self.header))
    }

    /// Returns how many bytes to keep.
    fn take_up(&mut self, out: &Path, manifest: &Manifest) -> Result<u64> {
        let refusal = |what: String| Problem::new(format!("`{}` holds {what}", self.path.display()), START_AGAIN);
        let old =
            Manifest::read(out)?.ok_or_else(|| refusal("something that is not known to be a campaign's".into()))?;
        if old.fingerprint == manifest.fingerprint && old.shard != manifest.shard {
            return Err(refusal(format!("shard {} of this campaign, not {}", old.shard, manifest.shard)));
        }
        let mut reader = Reader::open(&self.path, old.shard, Some(&self.header).filter(|_| old == *manifest))?;
        let rows = reader.count()?;
        if old == *manifest && rows <= old.rows() {
            self.rows = rows;
            return Ok(reader.bytes);
        }
        if rows == 0 || rows == old.rows() {
            return Ok(0);
        }
        let (name, all) = (&old.campaign, old.rows());
        Err(refusal(format!("{rows} of {all} rows of `{name}`, made with other files, another seed or another fsvp")))
    }
}

impl Reader {
    pub fn open(path: &Path, shard: Shard, header: Option<&Row>) -> Result<Reader> {
        let file = BufReader::new(File::open(path).map_err(|error| unreadable(path, &error))?);
        let mut reader = Reader { file, path: path.into(), columns: 0, shard, rows: 0, bytes: 0 };
        if let Some(own) = reader.next_line()? {
            if header.is_some_and(|header| line(header) != line(&own)) {
                return Err(reader.damage(1));
            }
            reader.columns = own.len();
        }
        Ok(reader)
    }

    /// Without its number. An unfinished line at the end is not there.
    pub fn next_row(&mut self) -> Result<Option<Row>> {
        let Some(mut cells) = self.next_line()? else { return Ok(None) };
        if cells.is_empty()
            || cells.len() != self.columns
            || cells.remove(0) != (self.shard.index(self.rows) + 1).to_string()
        {
            return Err(self.damage(self.rows + 2));
        }
        self.rows += 1;
        Ok(Some(cells))
    }

    /// Reads to the end.
    pub fn count(&mut self) -> Result<u64> {
        while self.next_row()?.is_some() {}
        Ok(self.rows)
    }

    fn next_line(&mut self) -> Result<Option<Row>> {
        let mut bytes = Vec::new();
        (&mut self.file)
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut bytes)
            .map_err(|error| unreadable(&self.path, &error))?;
        if !bytes.ends_with(b"\n") {
            return Ok(None);
        }
        self.bytes += bytes.len() as u64;
        let reader = csv::ReaderBuilder::new().has_headers(false).buffer_capacity(bytes.len()).from_reader(&bytes[..]);
        let cells = reader.into_records().next().and_then(|record| record.ok()).unwrap_or_default();
        Ok(Some(cells.iter().map(|cell| cell.strip_prefix('\'').unwrap_or(cell).into()).collect()))
    }

    fn damage(&self, line: u64) -> Problem {
        Problem::new(format!("line {line} of `{}` is not as fsvp wrote it", self.path.display()), START_AGAIN)
    }
}

fn line<'a>(cells: impl IntoIterator<Item = &'a String>) -> Vec<u8> {
    let mut line = Vec::from_iter(cells.into_iter().map(|text| cell(text))).join(",");
    line.push('\n');
    line.into_bytes()
}

/// On one line, and never a formula to a spreadsheet: not even to one that splits at semicolons.
fn cell(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars().take(LONGEST_CELL) {
        let last = safe.trim_end_matches([' ', '"']).chars().next_back();
        if "=+-@".contains(character) && last == Some(';') {
            safe.push('\'');
        }
        if character.is_control() { safe.extend(character.escape_default()) } else { safe.push(character) }
    }
    if safe.trim_start().starts_with(['=', '+', '-', '@', '\'']) {
        safe.insert(0, '\'');
    }
    if safe.contains([',', ';', '"']) { format!("\"{}\"", safe.replace('"', "\"\"")) } else { safe }
}

pub fn unwritable(path: &Path, error: &io::Error) -> Problem {
    let remedy = "choose a folder with room that you may write to with `--out`; a rerun goes on where this stopped";
    Problem::new(format!("cannot write `{}`: {error}", path.display()), remedy)
}

fn unreadable(path: &Path, error: &io::Error) -> Problem {
    Problem::new(format!("cannot read `{}`: {error}", path.display()), "check the path and its permissions")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cell_is_a_formula_or_has_two_lines() {
        let cells = ["=1+1", " @x", "-25 °C", "\tx", "a\nb", "x;=A1", "say \"a\", b", "'q", "12"];
        let written = ["'=1+1", "' @x", "'-25 °C", "\\tx", "a\\nb", "\"x;'=A1\"", "\"say \"\"a\"\", b\"", "''q", "12"];
        assert_eq!(cells.map(cell), written);
    }

    #[test]
    fn shards_have_every_experiment_once() {
        for (experiments, of) in [(0, 3), (2, 5), (10, 3), (9, 3)] {
            let shards = (1..=of).map(|number| Shard { number, of });
            let mut all =
                Vec::from_iter(shards.flat_map(|one| (0..one.count(experiments)).map(move |row| one.index(row))));
            all.sort();
            assert_eq!(all, Vec::from_iter(0..experiments));
        }
    }
}
