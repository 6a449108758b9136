//! What to say of a file that is not source text.

use super::Diagnostic;
use crate::source::{DecodeProblem, FileId, SIZE_LIMIT, Span};

impl Diagnostic {
    pub fn undecodable(file: FileId, problem: DecodeProblem) -> Diagnostic {
        let start = Span::new(file, 0, 0);
        match problem {
            DecodeProblem::TooLarge => {
                Diagnostic::error(start, format!("this file is larger than {} MiB", SIZE_LIMIT >> 20))
                    .with_note("a package may be split into several files")
            }
            DecodeProblem::WrongEncoding(encoding) => Diagnostic::error(
                start,
                format!("this file is encoded as {encoding}, but Ori source is UTF-8"),
            )
            .with_note("save it again as UTF-8"),
            DecodeProblem::Binary => Diagnostic::error(start, "this is a binary file, not UTF-8 source text"),
            DecodeProblem::InvalidByte { offset, byte } => {
                let span = Span::new(file, offset, offset + char::REPLACEMENT_CHARACTER.len_utf8() as u32);
                if byte == 0 {
                    return Diagnostic::error(span, "source text can't hold a NUL byte")
                        .with_note("inside a string, write it as `\\x00`");
                }
                Diagnostic::error(span, "invalid UTF-8")
                    .with_label(format!("the byte 0x{byte:02X} doesn't begin a valid character here"))
                    .with_note(
                        "Ori source is UTF-8; if the file is in another encoding, save it again as UTF-8",
                    )
            }
        }
    }
}
