//! A voltage over time from a CSV file, as spreadsheets and oscilloscopes write them.

mod marks;

use std::sync::Arc;

use csv::{ReaderBuilder, StringRecord, Trim};
use fsvp_core::Time;

use crate::text::Source;
use crate::yaml::{Node, integer};
use crate::{Problem, Result};
use marks::Marks;

/// In microvolts.
pub type Points = Arc<[(Time, i32)]>;

const LONGEST_LINE: usize = 1 << 14;
const SAMPLED_LINES: usize = 100;

/// Units, with their size in the first of them.
struct Quantity {
    what: &'static str,
    units: &'static [(&'static str, f64)],
    /// As headings spell them, in the singular.
    words: &'static [(&'static str, f64)],
    largest: f64,
}

const TIME: Quantity = Quantity {
    what: "time",
    units: &[
        ("s", 1.0),
        ("ms", 1e-3),
        ("us", 1e-6),
        ("µs", 1e-6),
        ("μs", 1e-6),
        ("ns", 1e-9),
        ("min", 60.0),
        ("h", 3600.0),
    ],
    words: &[
        ("second", 1.0),
        ("sec", 1.0),
        ("millisecond", 1e-3),
        ("milli", 1e-3),
        ("msec", 1e-3),
        ("microsecond", 1e-6),
        ("micro", 1e-6),
        ("usec", 1e-6),
        ("nanosecond", 1e-9),
        ("nano", 1e-9),
        ("nsec", 1e-9),
        ("minute", 60.0),
        ("hour", 3600.0),
    ],
    largest: 86_400.0,
};
const VOLTAGE: Quantity = Quantity {
    what: "voltage",
    units: &[("V", 1.0), ("mV", 1e-3), ("uV", 1e-6), ("µV", 1e-6)],
    words: &[("volt", 1.0), ("millivolt", 1e-3), ("microvolt", 1e-6)],
    largest: 1000.0,
};

/// `name` is where the file is named. With the points comes a doubt about them, if there is one.
pub fn read(source: &Arc<Source>, name: &Node, column: Option<&Node>) -> Result<(Points, Option<Problem>)> {
    let is_data = |line: &&str| !line.trim().is_empty() && !line.starts_with('#') && !line.starts_with("sep=");
    if let Some(index) = source.text.lines().position(|line| line.len() > LONGEST_LINE) {
        return Err(Problem::new("the line is too long", "check that it is a CSV file").at(&source.place(
            index + 1,
            1,
            1,
        )));
    }
    // A title may have any of them, or none.
    let first = Vec::from_iter(source.text.lines().filter(is_data).take(SAMPLED_LINES));
    let count = |&byte: &u8| first.iter().filter(|line| line.trim_end().contains(char::from(byte))).count();
    let delimiter = [b',', b'|', b'\t', b';'].into_iter().max_by_key(count).unwrap_or(b',');
    let mut reader = ReaderBuilder::new();
    reader.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All).comment(Some(b'#'));
    let rows = reader.from_reader(source.text.as_bytes()).into_records().flatten();
    let mut rows = rows.filter(|row| row.iter().any(|cell| !cell.is_empty()) && !row[0].starts_with("sep=")).peekable();
    let problem = |row: &StringRecord, (message, remedy): (String, String)| {
        // The reader's position is that of the blank lines and comments before the row.
        let start = row.position().map_or(0, |position| position.line() as usize - 1);
        let (index, line) =
            source.text.lines().enumerate().skip(start).find(|(_, line)| is_data(line)).unwrap_or_default();
        Problem::new(message, remedy).at(&source.place(index + 1, 1, line.chars().count()))
    };

    let is_heading = |row: &StringRecord| !row[0].starts_with(|c: char| c.is_ascii_digit() || "+-−.,".contains(c));
    let has_word = |text: &str| text.split(|c: char| !c.is_alphabetic()).any(|word| word.chars().count() > 2);
    let mut titles =
        Vec::from_iter(std::iter::from_fn(|| rows.next_if(|row| used_cells(row) == 1 && has_word(&row[0]))));
    let (mut header, mut units) = (rows.next_if(is_heading), rows.next_if(is_heading));
    // A title with the delimiter in it looks like headings, but what follows it names the time and is no row of units.
    let names_time = |row: &StringRecord| {
        let word = row[0].split(|c: char| !c.is_alphabetic()).next().unwrap_or_default().to_lowercase();
        ["t", "time", "zeit"].contains(&word.as_str())
    };
    let has_units = |row: &StringRecord| row.iter().skip(1).any(|cell| VOLTAGE.unit_in(&format!("[{cell}]")).is_ok());
    if units.as_ref().is_some_and(|row| names_time(row) && !has_units(row)) {
        titles.extend(std::mem::replace(&mut header, units.take()));
    }
    if let Some(header) = header.as_ref().filter(|header| header[0].is_empty()) {
        return Err(problem(
            header,
            ("the first column has no heading".into(), "put the time first; remove a row index".into()),
        ));
    }
    let is_voltage = |cell: &str| matches!((TIME.unit_in(cell), VOLTAGE.unit_in(cell)), (Err(_), Ok(Some(_))));
    if let Some(header) = header.as_ref().filter(|header| is_voltage(&header[0])) {
        return Err(problem(header, ("the first column holds a voltage".into(), "put the time first".into())));
    }
    if let Some(third) = rows.next_if(is_heading) {
        let remedy = "keep at most a row of headings and one of units; start other lines with `#`";
        return Err(problem(&third, ("the values have not begun by this line".into(), remedy.into())));
    }
    let width = header.as_ref().or(rows.peek()).map_or(0, used_cells);
    let index = choose(header.as_ref(), width, name, column)?;
    let stated = |quantity: &Quantity, index: usize| match (&header, &units) {
        (_, Some(row)) => {
            quantity.unit_in(&format!("[{}]", row.get(index).unwrap_or_default())).map_err(|why| problem(row, why))
        }
        (Some(row), None) => quantity.unit_in(&row[index]).map_err(|why| problem(row, why)),
        (None, None) => Ok(None),
    };
    let unit = |quantity: &Quantity, index: usize| {
        let named =
            titles.iter().find_map(|row| Some((row, row.iter().find_map(|cell| quantity.other_unit_in(cell))?)));
        match (stated(quantity, index)?, named) {
            (None, Some((row, unit))) => {
                let message = format!("the title has `{unit}`, and the column of the {} has no unit", quantity.what);
                Err(problem(row, (message, "put the units in the headings, as in `t [ms]` and `U [V]`".into())))
            }
            (size, _) => Ok(size.unwrap_or(1.0)),
        }
    };
    let (units, mut points, mut start) = ([unit(&TIME, 0)?, unit(&VOLTAGE, index)?], Vec::new(), None);
    let (mut marks, mut last) = (Marks::new(delimiter), 0.0);
    for row in rows {
        if used_cells(&row) > width {
            let remedy = "give each row the same columns; with decimal commas, separate them by `;`";
            return Err(problem(&row, (format!("the row has more than {width} columns"), remedy.into())));
        }
        let cells = [&row[0], row.get(index).unwrap_or_default()];
        if !marks.admit(cells) {
            let remedy = "use one decimal mark throughout, and no separator for thousands";
            return Err(problem(&row, ("it is not clear what the commas and points mean".into(), remedy.into())));
        }
        let seconds = TIME.read(cells[0], units[0]).map_err(|why| problem(&row, why))?;
        let volts = VOLTAGE.read(cells[1], units[1]).map_err(|why| problem(&row, why))?;
        marks.weigh(&row, cells[0], seconds / TIME.largest);
        marks.weigh(&row, cells[1], volts / VOLTAGE.largest);
        // An oscilloscope counts from its trigger.
        let picoseconds = ((seconds - *start.get_or_insert(seconds.min(0.0))) * 1e12).round();
        if picoseconds < std::mem::replace(&mut last, picoseconds) {
            return Err(problem(
                &row,
                ("the time goes back".into(), "put the time in the first column, and sort by it".into()),
            ));
        }
        // A jump takes an instant, so that both its ends are seen.
        let earliest = points.last().map_or(Time::ZERO, |&(last, _)| last + Time::from_ps(1));
        let at = Time::from_ps(picoseconds as u64).max(earliest);
        points.push((at, (volts * 1e6).round() as i32));
    }
    if points.is_empty() {
        return Err(name.problem(format!("`{name}` has no values"), "write rows like `0.5,3.3`: seconds, then volts"));
    }
    let doubt = marks.doubt().map(|(row, cell)| {
        let remedy = "if it stands for thousands, remove it; if not, give one value a fourth decimal".into();
        problem(&row, (format!("the mark in `{cell:.80}` was read as a decimal one"), remedy))
    });
    Ok((points.into(), doubt))
}

fn used_cells(row: &StringRecord) -> usize {
    row.len() - row.iter().rev().take_while(|cell| cell.is_empty()).count()
}

/// The position of the column with the voltage.
fn choose(header: Option<&StringRecord>, width: usize, name: &Node, column: Option<&Node>) -> Result<usize> {
    let names = || header.into_iter().flatten().take(width).skip(1);
    match column {
        _ if width < 2 => Err(name.problem(
            format!("`{name}` does not start with two columns"),
            "write rows like `0.5,3.3`: seconds, then volts; start any other line with `#`",
        )),
        None if width == 2 => Ok(1),
        None => Err(name.problem(
            format!("`{name}` has {width} columns"),
            "add `column:` with the heading or the number of the one that holds the voltage",
        )),
        Some(column) => match names().position(|other| Some(other) == column.as_text()) {
            Some(position) => Ok(1 + position),
            None if column.is_numeric() || header.is_none() => Ok(column.number(2..=width)? - 1),
            None => Err(column.unknown("column", names())),
        },
    }
}

impl Quantity {
    /// The unit in a heading such as `t [ms]`, `t (ms)`, `t/ms` or `t_ms`.
    fn unit_in(&self, heading: &str) -> std::result::Result<Option<f64>, (String, String)> {
        let word = heading.rsplit(|c: char| !c.is_alphanumeric() && c != '\u{FFFD}').find(|word| !word.is_empty());
        // A simulator's `V(out)` names a node.
        let is_node = heading.starts_with("V(");
        let (word, is_unit) = (
            word.filter(|_| !is_node),
            !is_node && (heading.ends_with([')', ']']) || heading.contains(['/', '\u{FFFD}'])),
        );
        match word.and_then(|word| self.size_of_word(word)) {
            None if is_unit => Err((format!("`{heading:.80}` has no unit of {}", self.what), self.remedy())),
            size => Ok(size),
        }
    }

    /// A word for any unit but the usual one.
    fn other_unit_in<'a>(&self, text: &'a str) -> Option<&'a str> {
        text.split(|c: char| !c.is_alphabetic()).find(|word| self.size_of_word(word).is_some_and(|size| size != 1.0))
    }

    fn size_of_word(&self, word: &str) -> Option<f64> {
        let lower = word.to_lowercase();
        let spelled = self.words.iter().find(|(name, _)| lower.strip_suffix('s').unwrap_or(&lower) == *name);
        self.size_of(word).or(spelled.map(|&(_, size)| size))
    }

    /// A number, with a decimal point or comma and perhaps a unit of its own.
    fn read(&self, cell: &str, usual: f64) -> std::result::Result<f64, (String, String)> {
        let digits = if integer(cell).is_some() { cell } else { cell.trim_end_matches(char::is_alphabetic) };
        let unit = if digits == cell { Some(usual) } else { self.size_of(&cell[digits.len()..]) };
        let plain = digits.trim().replace(',', ".").replace('−', "-").replace('_', "");
        let number = plain.parse::<f64>().ok().or_else(|| integer(&plain).map(|whole| whole as f64));
        match number.zip(unit).map(|(number, unit)| number * unit) {
            Some(value) if value.abs() <= self.largest => Ok(value),
            Some(_) => Err((
                format!("`{cell:.80}` is out of range"),
                format!("count from 0, and stay within {} {}", self.largest, self.units[0].0),
            )),
            None if cell.is_empty() => {
                Err((format!("an empty cell is not a {}", self.what), "fill it in, or remove the row".into()))
            }
            None => Err((format!("`{cell:.80}` is not a {}", self.what), self.remedy())),
        }
    }

    fn size_of(&self, unit: &str) -> Option<f64> {
        self.units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit)).map(|&(_, size)| size)
    }

    fn remedy(&self) -> String {
        let units = Vec::from_iter(self.units.iter().map(|&(name, _)| name).filter(|name| name.is_ascii()));
        format!(
            "write numbers like `1.5`, in {} unless the heading or the cell says {}",
            units[0],
            units[1..].join(", ")
        )
    }
}
