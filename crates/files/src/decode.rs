//! From bytes in whatever encoding to UTF-8 with `\n` line ends.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The first bytes of files that people mistake for text, and what to do about each.
const NOT_TEXT: [(&[u8], &str); 9] = [
    (b"PK\x03\x04", "this is a zip archive or an Excel workbook: unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "this is an Excel workbook: save the sheet as CSV"),
    (b"\x28\xb5\x2f\xfd", "this is compressed with zstd: unpack it, or use gzip"),
    (b"\xfd7zXZ", "this is compressed with xz: unpack it, or use gzip"),
    (b"BZh9", "this is compressed with bzip2: unpack it, or use gzip"),
    (b"PAR1\x15", "this is a Parquet file: export it as CSV"),
    (b"\x93NUMPY", "this is a NumPy array file: write it with numpy.savetxt"),
    (b"\xff\xfe\0\0", "this is UTF-32 text: save it as UTF-8"),
    (b"\0\0\xfe\xff", "this is UTF-32 text: save it as UTF-8"),
];

pub(crate) struct Decoder {
    utf16: Option<encoding_rs::Decoder>,
    /// Whether the previous chunk ended in `\r`, so that a leading `\n` belongs to it.
    after_return: bool,
}

impl Decoder {
    /// The decoder for a file that starts with `head`. Removes the byte-order mark.
    pub(crate) fn detect(head: &mut Vec<u8>) -> Result<Self, &'static str> {
        if let Some((_, advice)) = NOT_TEXT.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(advice);
        }
        let (encoding, mark) = Encoding::for_bom(head).unwrap_or(match head[..] {
            [1..=127, 0, 1..=127, 0, ..] => (UTF_16LE, 0),
            [0, 1..=127, 0, 1..=127, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        head.drain(..mark);
        // A crash can leave zeros at a file's end; zeros before more data mean a binary file.
        let mut from_zero = head.iter().take(1024).skip_while(|&&byte| byte != 0);
        if encoding == UTF_8 && from_zero.any(|&byte| byte != 0) {
            return Err("this is not a text file (it holds NUL bytes): unpack it, or export it as text");
        }
        let utf16 = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        Ok(Self { utf16, after_return: false })
    }

    /// Moves `bytes` to the end of `text`, but for an unfinished character unless `last`. Returns
    /// the line of `text`, from 0, of the first byte that had to be read as Windows-1252.
    pub(crate) fn decode(&mut self, bytes: &mut Vec<u8>, last: bool, text: &mut String) -> Option<usize> {
        if let Some(decoder) = &mut self.utf16 {
            let mut decoded = String::with_capacity(2 * bytes.len() + 16);
            let (_, read, _) = decoder.decode_to_string(bytes, &mut decoded, last);
            bytes.drain(..read);
            self.push(&decoded, text);
            return None;
        }
        if let Ok(valid) = std::str::from_utf8(bytes) {
            self.push(valid, text);
            bytes.clear();
            return None;
        }
        let (mut guessed, mut used) = (None, 0);
        for chunk in bytes.utf8_chunks() {
            self.push(chunk.valid(), text);
            used += chunk.valid().len();
            if chunk.invalid().is_empty() || (!last && used + chunk.invalid().len() == bytes.len()) {
                break;
            }
            guessed.get_or_insert_with(|| count_lines(text));
            self.push(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0, text);
            used += chunk.invalid().len();
        }
        bytes.drain(..used);
        guessed
    }

    fn push(&mut self, piece: &str, text: &mut String) {
        if piece.is_empty() {
            return;
        }
        let mut start = usize::from(self.after_return && piece.starts_with('\n'));
        for at in memchr::memchr_iter(b'\r', piece.as_bytes()) {
            text.push_str(&piece[start..at]);
            text.push('\n');
            start = at + 1 + usize::from(piece.as_bytes().get(at + 1) == Some(&b'\n'));
        }
        text.push_str(&piece[start..]);
        self.after_return = piece.ends_with('\r');
    }
}

pub(crate) fn count_lines(text: &str) -> usize {
    memchr::memchr_iter(b'\n', text.as_bytes()).count()
}
