//! Tells a last row that a crash cut short from one that merely lacks its line end.

use asyspa_files::{Block, Row};

use super::header::Header;
use crate::read::fields::Field;

/// Rows needed before a column's usual number of decimals is trusted.
const TRUSTED_ROWS: usize = 8;

/// What the rows above say about the last cell of the last row.
#[derive(Default)]
struct Evidence {
    rows: usize,
    short_rows: usize,
    /// The decimals of that column, in each row with the same event; `None` for an empty cell.
    decimals: Vec<Option<usize>>,
    same_name: bool,
    longer_name: bool,
}

fn decimals(cell: &str) -> Option<usize> {
    (!cell.is_empty()).then(|| cell.rfind(['.', ',']).map_or(0, |mark| cell.len() - mark - 1))
}

impl Header {
    /// Whether `last`, the final row of `block`, differs from the rows above it in a way that
    /// a cut would explain: fewer cells, fewer digits, or the start of a name that its node uses.
    pub(super) fn looks_cut(&self, last: &Row<'_>, block: &Block) -> bool {
        let evidence = self.evidence(last, block);
        if last.len() < self.names.len() && evidence.rows > 0 && evidence.short_rows == 0 {
            return true;
        }
        let column = last.len() - 1;
        let holds = |fields: &[Field]| fields.iter().any(|&field| self.columns[field as usize] == column);
        if holds(&[Field::Node, Field::Peer, Field::Src, Field::Dst]) && !last.cell(column).is_empty() {
            return evidence.longer_name && !evidence.same_name;
        }
        let recent = &evidence.decimals[evidence.decimals.len().saturating_sub(8 * TRUSTED_ROWS)..];
        let is_read = self.needed.contains(&column);
        match (recent.iter().min(), recent.iter().max()) {
            // Shortest-form floats vary in length, so allow as much again as they have varied.
            (Some(Some(fewest)), Some(Some(most))) if is_read && recent.len() >= TRUSTED_ROWS => {
                decimals(last.cell(column)).is_none_or(|decimals| decimals + (most - fewest) < *fewest)
            }
            _ => false,
        }
    }

    fn evidence(&self, last: &Row<'_>, block: &Block) -> Evidence {
        let column = last.len() - 1;
        let (mut evidence, cell) = (Evidence::default(), last.cell(column));
        let mut rows = self.dialect.rows("", block);
        while let Some(Ok(row)) =
            rows.next_row().filter(|row| row.as_ref().is_ok_and(|row| row.line() < last.line()))
        {
            let same = |field: Field| {
                let other = self.columns[field as usize];
                other == column || row.cell(other) == last.cell(other)
            };
            evidence.rows += 1;
            evidence.short_rows += usize::from(row.len() < self.names.len());
            if same(Field::Event) {
                evidence.decimals.push(decimals(row.cell(column)));
            }
            if [Field::Event, Field::Node, Field::Src, Field::Dst].into_iter().all(same) {
                evidence.same_name |= row.cell(column) == cell;
                evidence.longer_name |= row.cell(column).starts_with(cell);
            }
        }
        evidence
    }
}
