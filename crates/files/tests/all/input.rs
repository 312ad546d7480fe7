use std::io::{Cursor, Read, Write};

use asyspa_files::{FileError, Input, escape, limits};
use proptest::prelude::*;

fn drain(input: &mut Input) -> Result<String, FileError> {
    let mut text = String::new();
    while let Some(block) = input.next_lines()? {
        assert_eq!(block.first_line, 1 + text.matches('\n').count() as u64);
        text += &block.text;
    }
    Ok(text)
}

fn open(bytes: impl Into<Vec<u8>>) -> Input {
    Input::new("file", Cursor::new(bytes.into())).unwrap()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_encoding_gives_the_same_text_across_blocks() {
    // Thirteen bytes a line with CRLF, so that block ends fall inside characters and line ends.
    let clean = "a,é€𝄞\n".repeat(300_000);
    let windows = clean.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    for bytes in [
        marked.clone().into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        gzip(marked.as_bytes()),
    ] {
        let mut input = open(bytes);
        assert!(drain(&mut input).unwrap() == clean);
        assert!(input.notes().is_empty());
    }
}

#[test]
fn windows_1252_is_read_with_a_note() {
    let mut input = open(*b"plain\ncaf\xe9 \x80\n");
    assert_eq!(drain(&mut input).unwrap(), "plain\ncafé €\n");
    assert!(input.notes()[0].starts_with("file:2: not UTF-8"));
}

#[test]
fn a_cut_gzip_stream_is_an_error_unless_allowed() {
    let text: String = (0..5000).map(|number| format!("{number}\n")).collect();
    let whole = gzip(text.as_bytes());
    let half = &whole[..whole.len() / 2];
    assert!(drain(&mut open(half)).unwrap_err().to_string().contains("stops short"));
    let mut input = open(half).allow_cut();
    let start = drain(&mut input).unwrap();
    assert!(input.was_cut() && start.len() > 5000 && text.starts_with(&start));
}

#[test]
fn other_formats_are_named() {
    assert!(drain(&mut open(*b"PK\x03\x04...")).unwrap_err().to_string().contains("Excel"));
    assert!(drain(&mut open(*b"\x7fELF\x02\0\0\x01")).unwrap_err().to_string().contains("not a text file"));
}

#[test]
fn an_endless_line_is_refused() {
    let source = b"first\n".chain(std::io::repeat(b'a'));
    let error = drain(&mut Input::new("file", source).unwrap()).unwrap_err().to_string();
    assert!(error.starts_with("file:2:") && error.contains(&format!("{} MiB", limits::LINE_BYTES >> 20)));
}

#[test]
fn users_text_stays_text() {
    assert_eq!(escape::terminal("a\u{1b}[2J\u{202e}é\n"), "a\\u{1b}[2J\\u{202e}é\\n");
    for (text, cell) in [("=1+1", "'=1+1"), ("-1.5", "-1.5"), ("@a,\"b\"", "\"'@a,\"\"b\"\"\""), ("w1", "w1")]
    {
        assert_eq!(escape::csv_cell(text), cell);
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_bytes_give_text_without_returns_or_an_error(
        start in prop::sample::select(vec![&b""[..], b"\xff\xfe", b"\xfe\xff", b"\x1f\x8b", b"\xef\xbb\xbf"]),
        rest: Vec<u8>,
    ) {
        match drain(&mut open([start, &rest].concat())) {
            Ok(text) => prop_assert!(!text.contains('\r')),
            Err(error) => prop_assert!(error.to_string().contains("file")),
        }
    }
}
