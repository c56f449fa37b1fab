//! What the points and commas in a recording's numbers mean: `1.000` and `1,000` may be one or a thousand.

use csv::StringRecord;

#[derive(Default)]
pub(super) struct Marks {
    delimiter: u8,
    has_points: bool,
    has_commas: bool,
    /// Something has shown that they are decimal marks.
    are_decimal: bool,
    /// The first cell that may have thousands, with its row.
    doubtful: Option<(StringRecord, String)>,
}

impl Marks {
    pub fn new(delimiter: u8) -> Marks {
        Marks { delimiter, ..Marks::default() }
    }

    /// Whether these cells and those before can all be read with decimal marks.
    pub fn admit(&mut self, cells: [&str; 2]) -> bool {
        self.has_points |= cells.iter().any(|cell| cell.contains('.'));
        self.has_commas |= cells.iter().any(|cell| cell.contains(','));
        // Commas between the cells go with decimal points, and semicolons with decimal commas.
        self.are_decimal |= self.delimiter == if self.has_commas { b';' } else { b',' };
        let is_bare_group = |cell: &str| is_grouped(cell) && !cell.ends_with(char::is_alphabetic);
        !self.has_commas || !self.has_points && (self.delimiter != b',' || !cells.into_iter().any(is_bare_group))
    }

    /// `share` is the cell's value, over the largest that it may have.
    pub fn weigh(&mut self, row: &StringRecord, cell: &str, share: f64) {
        if is_grouped(cell) && share.abs() * 1000.0 <= 1.0 {
            self.doubtful.get_or_insert_with(|| (row.clone(), cell.into()));
        } else {
            self.are_decimal |= cell.contains(['.', ',']);
        }
    }

    pub fn doubt(self) -> Option<(StringRecord, String)> {
        self.doubtful.filter(|_| !self.are_decimal)
    }
}

/// As in `1.000` or `-12,500 mV`.
fn is_grouped(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '−']).split_once(['.', ',']).is_some_and(|(whole, rest)| {
        let digits = rest.trim_end_matches(char::is_alphabetic).trim_end();
        whole.parse::<u16>().is_ok_and(|whole| (1..1000).contains(&whole))
            && digits.len() == 3
            && digits.bytes().all(|byte| byte.is_ascii_digit())
    })
}
