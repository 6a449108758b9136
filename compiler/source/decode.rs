//! Turns the bytes of a file into text with plain line feeds, or says why they aren't source text.

/// The largest file accepted, in bytes. It keeps every offset within a `u32`.
pub const SIZE_LIMIT: usize = 256 << 20;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How many bytes at the start of a file are looked at to guess what it holds.
const SAMPLE_SIZE: usize = 1024;

pub struct Decoded {
    /// With a problem, this is only good for showing where the problem is: don't parse it.
    pub text: String,
    pub problem: Option<DecodeProblem>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeProblem {
    TooLarge,
    WrongEncoding(&'static str),
    Binary,
    /// `offset` is that of the replacement character in the decoded text.
    InvalidByte {
        offset: u32,
        byte: u8,
    },
}

pub fn decode(mut bytes: Vec<u8>) -> Decoded {
    if let Some(problem) = whole_file_problem(&bytes) {
        return Decoded { text: String::new(), problem: Some(problem) };
    }
    if bytes.starts_with(UTF8_MARK) {
        bytes.drain(..UTF8_MARK.len());
    }
    normalise_line_ends(&mut bytes);
    match String::from_utf8(bytes) {
        Ok(text) if !text.contains('\0') => Decoded { text, problem: None },
        Ok(text) => damaged(text.as_bytes(), text.len()),
        Err(error) => damaged(error.as_bytes(), error.utf8_error().valid_up_to()),
    }
}

fn whole_file_problem(bytes: &[u8]) -> Option<DecodeProblem> {
    if bytes.len() > SIZE_LIMIT {
        return Some(DecodeProblem::TooLarge);
    }
    let sample = &bytes[..bytes.len().min(SAMPLE_SIZE)];
    if let Some(encoding) = wide_encoding(sample) {
        return Some(DecodeProblem::WrongEncoding(encoding));
    }
    let controls =
        sample.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    (controls > 1 && controls * 16 > sample.len()).then_some(DecodeProblem::Binary)
}

/// Recognises UTF-16 and UTF-32 by a byte-order mark, or by the zeros that pad ASCII characters.
fn wide_encoding(sample: &[u8]) -> Option<&'static str> {
    let is_mostly_ascii = |width: usize, position: usize| {
        let is_ascii = |unit: &&[u8]| {
            let is_text = unit[position].is_ascii_graphic() || unit[position].is_ascii_whitespace();
            is_text && unit.iter().filter(|&&byte| byte == 0).count() == width - 1
        };
        let units = sample.chunks_exact(width);
        units.len() > 1 && units.clone().filter(is_ascii).count() * 2 > units.len()
    };
    match sample {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => Some("UTF-32"),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => Some("UTF-16"),
        _ if !sample.contains(&0) => None,
        _ if is_mostly_ascii(4, 0) || is_mostly_ascii(4, 3) => Some("UTF-32"),
        _ if is_mostly_ascii(2, 0) || is_mostly_ascii(2, 1) => Some("UTF-16"),
        _ => None,
    }
}

fn normalise_line_ends(bytes: &mut Vec<u8>) {
    if !bytes.contains(&b'\r') {
        return;
    }
    let mut follows_return = false;
    bytes.retain_mut(|byte| {
        let completes_pair = follows_return && *byte == b'\n';
        follows_return = *byte == b'\r';
        if follows_return {
            *byte = b'\n';
        }
        !completes_pair
    });
}

/// Reports the first bad byte: a NUL, or the one after the `valid` bytes that are UTF-8.
fn damaged(bytes: &[u8], valid: usize) -> Decoded {
    let offset = bytes[..valid].iter().position(|&byte| byte == 0).unwrap_or(valid);
    let text = String::from_utf8_lossy(bytes).replace('\0', "\u{FFFD}");
    Decoded { text, problem: Some(DecodeProblem::InvalidByte { offset: offset as u32, byte: bytes[offset] }) }
}

#[cfg(test)]
mod tests {
    use super::DecodeProblem::{Binary, InvalidByte, WrongEncoding};
    use super::{DecodeProblem, decode};

    #[test]
    fn text_is_normalised() {
        let cases: [(&[u8], &str); 4] = [
            (b"", ""),
            (b"\xEF\xBB\xBFa", "a"),
            (b"a\r\nb\rc\r\r\n\n", "a\nb\nc\n\n\n"),
            ("é世".as_bytes(), "é世"),
        ];
        for (bytes, text) in cases {
            let decoded = decode(bytes.to_vec());
            assert_eq!((decoded.text.as_str(), decoded.problem), (text, None));
        }
    }

    #[test]
    fn problems_are_named() {
        let cases: [(&[u8], DecodeProblem); 10] = [
            (b"a\r\nb\xE9c", InvalidByte { offset: 3, byte: 0xE9 }),
            (b"ab\xE4\xB8", InvalidByte { offset: 2, byte: 0xE4 }),
            (b"print(1)\0\xFF", InvalidByte { offset: 8, byte: 0 }),
            (b"\xFF\xFEa\0", WrongEncoding("UTF-16")),
            (b"\xFE\xFF\0a", WrongEncoding("UTF-16")),
            (b"a\0b\0\n\0", WrongEncoding("UTF-16")),
            (b"\0a\0b", WrongEncoding("UTF-16")),
            (b"\xFF\xFE\0\0a\0\0\0", WrongEncoding("UTF-32")),
            (b"\0\0\0a\0\0\0b", WrongEncoding("UTF-32")),
            (b"\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0", Binary),
        ];
        for (bytes, problem) in cases {
            assert_eq!(decode(bytes.to_vec()).problem, Some(problem), "{bytes:?}");
        }
    }
}
