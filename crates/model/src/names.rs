//! The order in which nodes are numbered.

use std::cmp::Ordering;

/// Compares names as people sort them: `node2` comes before `node10`.
///
/// This order gives each node of a stored log its summand of the problem, so it cannot change. The crates
/// `natord` and `alphanumeric-sort` both differ from it: they put `-1` before `2`, and `node-1` before `node1`.
pub fn natural_order(a: &str, b: &str) -> Ordering {
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

/// Runs of digits sort before text, and among themselves by length and then digit by digit.
fn pieces(name: &str) -> impl Iterator<Item = (bool, usize, &[u8])> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        if run.iter().all(u8::is_ascii_digit) {
            let digits = &run[run.iter().take_while(|&&c| c == b'0').count()..];
            (false, digits.len(), digits)
        } else {
            (true, 0, run)
        }
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn numbers_sort_by_value() {
        let mut names = ["w10", "10", "w2", "2", "a", "02"];
        names.sort_by(|a, b| super::natural_order(a, b));
        assert_eq!(names, ["02", "2", "10", "a", "w2", "w10"]);
    }
}
