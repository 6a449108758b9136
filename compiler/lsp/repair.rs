//! Clients send text and URIs that the parsers of JSON and of the protocol's types would refuse.

use lsp_types::Uri;
use percent_encoding::percent_encode_byte;
use rustc_hash::FxHashMap;
use serde_json::Value;

/// The members of the protocol's objects that hold a URI, among those that the server reads or writes.
const URI_MEMBERS: [&str; 2] = ["uri", "rootUri"];

/// A message's text, with U+FFFD for each half of a surrogate pair that is alone and each byte that is
/// not UTF-8. The half and its replacement are both one UTF-16 unit, so positions stay right.
pub fn text(mut bytes: Vec<u8>) -> String {
    let mut position = 0;
    while position < bytes.len() {
        let rest = &mut bytes[position..];
        position += match (escaped_unit(rest), &*rest) {
            (Some(0xD800..0xDC00), _) if matches!(escaped_unit(&rest[6..]), Some(0xDC00..0xE000)) => 12,
            (Some(0xD800..0xE000), _) => overwrite(rest, r"\uFFFD"),
            (_, [0xED, 0xA0..0xC0, 0x80..0xC0, ..]) => overwrite(rest, "\u{FFFD}"),
            (_, [b'\\', ..]) => 2,
            _ => 1,
        };
    }
    String::from_utf8(bytes).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

fn escaped_unit(bytes: &[u8]) -> Option<u16> {
    u16::from_str_radix(str::from_utf8(bytes.strip_prefix(br"\u")?.get(..4)?).ok()?, 16).ok()
}

fn overwrite(bytes: &mut [u8], text: &str) -> usize {
    bytes[..text.len()].copy_from_slice(text.as_bytes());
    text.len()
}

/// Escapes the URIs that come in, and gives them back their own spelling on the way out, since a client
/// may compare them as text.
#[derive(Default)]
pub struct Spellings {
    /// By the valid URI that stands for each.
    originals: FxHashMap<String, String>,
}

impl Spellings {
    pub fn escape(&mut self, value: &mut Value) {
        for_each_uri(value, &mut |uri| {
            if uri.parse::<Uri>().is_ok() {
                self.originals.remove(uri);
            } else {
                let original = std::mem::replace(uri, escaped(uri));
                self.originals.insert(uri.clone(), original);
            }
        });
    }

    pub fn restore(&self, value: &mut Value) {
        if !self.originals.is_empty() {
            for_each_uri(value, &mut |uri| {
                if let Some(original) = self.originals.get(uri) {
                    uri.clone_from(original);
                }
            });
        }
    }
}

/// Leaves the escapes that it has, since a client that forgets `[` may remember a space.
fn escaped(uri: &str) -> String {
    let bytes = uri.as_bytes();
    let starts_escape = |index: usize| {
        bytes.get(index + 1..index + 3).is_some_and(|pair| pair.iter().all(u8::is_ascii_hexdigit))
    };
    let mut valid = String::new();
    for (index, &byte) in bytes.iter().enumerate() {
        if byte.is_ascii_alphanumeric()
            || b"-._~!$&'()*+,;=:@/".contains(&byte)
            || byte == b'%' && starts_escape(index)
        {
            valid.push(byte.into());
        } else {
            valid += percent_encode_byte(byte);
        }
    }
    valid
}

fn for_each_uri(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| for_each_uri(item, visit)),
        Value::Object(members) => {
            for (name, member) in members {
                match member {
                    Value::String(uri) if URI_MEMBERS.contains(&name.as_str()) => visit(uri),
                    // The edits of a code action are listed by URI.
                    Value::Object(edits) if name == "changes" => {
                        for (mut uri, edit) in std::mem::take(edits) {
                            visit(&mut uri);
                            edits.insert(uri, edit);
                        }
                    }
                    other => for_each_uri(other, visit),
                }
            }
        }
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use super::text;

    #[test]
    fn only_broken_characters_are_replaced() {
        let cases: [(&[u8], &str); 5] = [
            (br"\ud83d\ude00 \\ud800 \u00e9", r"\ud83d\ude00 \\ud800 \u00e9"),
            (br"\ud83d \ude00 \ud83d\ud83d\ude00", r"\uFFFD \uFFFD \uFFFD\ud83d\ude00"),
            (br"\ud83d", r"\uFFFD"),
            (b"\xED\xA0\xBD \xE9 \xED\x9F\xBF", "\u{FFFD} \u{FFFD} \u{D7FF}"),
            (br"\u12\", r"\u12\"),
        ];
        for (bytes, expected) in cases {
            assert_eq!(text(bytes.to_vec()), expected);
        }
    }
}
