//! The line table of a unit.

use super::{Damage, Reader, Row};
use crate::paths::Place;

impl Reader<'_> {
    pub(super) fn read_rows(&mut self) -> Result<(), Damage> {
        let Some(program) = self.unit.line_program.clone() else { return Ok(()) };
        let Reader { is_optimised, gcc_merges, gcc_folds, is_clang, .. } = *self;
        let mut rows = program.rows();
        // Both belong to the sequence under way.
        let mut linked = None;
        let mut open: Option<Row> = None;
        while let Some((_, &row)) = rows.next_row()? {
            self.spend(4)?;
            let is_linked = *linked.get_or_insert_with(|| self.elf.is_linked(row.address()));
            let address = u32::try_from(row.address()).unwrap_or(u32::MAX);
            if let Some(before) = open.take().filter(|before| before.addresses.start < address) {
                self.info.rows.push(Row { addresses: before.addresses.start..address, ..before });
            }
            if row.end_sequence() {
                linked = None;
            } else if let Some(line) = row.line().and_then(|line| u32::try_from(line.get()).ok()).filter(|_| is_linked)
            {
                let place = Place { file: self.file(row.file_index())?, line };
                let column = match row.column() {
                    gimli::ColumnType::Column(column) => u32::try_from(column.get()).unwrap_or(0),
                    gimli::ColumnType::LeftEdge => 0,
                };
                open = Some(Row {
                    addresses: address..address,
                    place,
                    column,
                    is_statement: row.is_stmt(),
                    is_optimised,
                    gcc_merges,
                    gcc_folds,
                    is_clang,
                });
                if row.is_stmt() {
                    self.info.statements.push((address, place));
                }
            }
        }
        if linked.is_some() { Err(Damage::CutOff) } else { Ok(()) }
    }
}
