use std::io::Cursor;

use asyspa_files::{FileError, Input, NumberError, Table};
use proptest::prelude::*;

fn open(text: impl Into<Vec<u8>>) -> Table {
    Table::new(Input::new("t.csv", Cursor::new(text.into())).unwrap()).unwrap()
}

fn rows(table: &mut Table) -> Result<Vec<(u64, Vec<String>)>, FileError> {
    let mut rows = Vec::new();
    table.for_each_row(|row| {
        rows.push((row.line(), row.cells().map(str::to_owned).collect()));
        Ok::<(), FileError>(())
    })?;
    Ok(rows)
}

#[test]
fn every_dialect_gives_the_same_numbers() {
    for text in [
        "a,b\n1.5,2\n-3,4000\n",
        "a;b\n1,5;2\n-3;4.000,0",
        "sep=;\n\"a\";\"b\"\n\"1,5\";2\n;\n−3;4 000\n",
        "A title, and more\n\na\tb\n1.5\t2\n# note\n-3\t4e3\n",
        "# a b\n 1.5   2\n-3\t4000 \n",
        "```csv\na , b\n1.5, \"2\" \n   \n-3, \"4,000.0\"\n```\n",
        "a|b\n1.5|2\n-3|4000\n",
    ] {
        let mut table = open(text);
        assert_eq!(table.find_header(|row| row.cell(0) == "a").unwrap().unwrap(), ["a", "b"], "{text}");
        let mut numbers = Vec::new();
        table
            .for_each_row(|row| (0..2).try_for_each(|column| row.number(column).map(|x| numbers.push(x))))
            .unwrap();
        assert_eq!(numbers, [1.5, 2.0, -3.0, 4000.0], "{text}");
        assert_eq!(table.notes().len(), usize::from(text.contains("title")), "{text}");
    }
}

#[test]
fn a_thousands_separator_is_not_guessed() {
    assert_eq!(open("a\tb\n1,234\t2\n").dialect().number("1,234"), Err(NumberError::Ambiguous));
    assert_eq!(open("a\tb\n1,234\t0,5\n").dialect().number("1,234"), Ok(1.234));
    assert_eq!(open("a;b\n1.234;0,5\n").dialect().number("1.234"), Err(NumberError::Ambiguous));
    assert_eq!(open("a,b\n").dialect().number("1,23,4"), Err(NumberError::Syntax));
}

#[test]
fn no_row_is_lost_in_silence() {
    let mut table = open("1,2\n#N/A,3\n#4,5\n\"two\nlines\",[6, 7]\n8,9\n");
    let rows = rows(&mut table).unwrap();
    assert_eq!(rows.iter().map(|row| row.0).collect::<Vec<_>>(), [1, 2, 4, 6]);
    assert_eq!(rows[2].1, ["two\nlines", "[6, 7]"]);
    assert_eq!(table.notes(), ["t.csv:3: skipped a row that is commented out"]);
}

#[test]
fn an_open_quote_is_reported_where_it_opens() {
    let error = rows(&mut open("1,2\n3,\"4\n5,6\n")).unwrap_err();
    assert_eq!(error.to_string(), "t.csv:2: a quote is opened and never closed");
}

#[test]
fn quoted_line_ends_survive_block_boundaries() {
    let rows = rows(&mut open("1,\"a\n\"\"b\n,c\",5\" disk\n".repeat(60_000))).unwrap();
    assert_eq!(rows.len(), 60_000);
    assert!(rows.iter().zip((1..).step_by(3)).all(|(row, line)| row.0 == line && row.1[1] == "a\n\"b\n,c"));
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn reads_what_the_csv_crate_writes(
        cells in prop::collection::vec(prop::collection::vec("[a-cé]([a-c,;\"\n\t ]{0,5}[a-c\"])?", 3), 1..8),
        delimiter in prop::sample::select(vec![b',', b';', b'\t']),
    ) {
        let declared = format!("sep={}\n", char::from(delimiter)).into_bytes();
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(declared);
        cells.iter().for_each(|row| writer.write_record(row).unwrap());
        let read = rows(&mut open(writer.into_inner().unwrap())).unwrap();
        prop_assert_eq!(read.into_iter().map(|row| row.1).collect::<Vec<_>>(), cells);
    }

    #[test]
    fn any_text_gives_rows_or_a_located_error(text in "(sep=[ -~]\n)?[0-9a,;.|\"#\\[\\] \t\n\u{a0}\u{feff}é−]{0,60}") {
        let mut table = open(text);
        let dialect = table.dialect();
        table.find_header(|row| dialect.number(row.cell(0)).is_ok()).unwrap();
        match rows(&mut table) {
            Ok(rows) => prop_assert!(rows.is_sorted_by(|a, b| a.0 < b.0)),
            Err(error) => prop_assert!(matches!(error, FileError::Invalid { .. }), "{error}"),
        }
    }
}
