//! Turns a file as someone saved it into the one form of text that every reader sees.

use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::decompress::decompress;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::limits::{Limit, Limits};
use crate::base::stop::Stop;

/// Unpacks and decodes `bytes`. The result has `\n` line ends, plain spaces and no byte-order mark.
pub(crate) fn decode(name: &str, bytes: Vec<u8>, limits: &Limits, stop: &Stop) -> Result<String, Failure> {
    let bytes = decompress(name, bytes, limits, stop)?;
    let (text, is_whole) = match utf16_encoding(&bytes) {
        Some(encoding) => from_utf16(encoding, bytes),
        None => (from_utf8_or_windows(bytes), true),
    };
    let text = normalise(text);
    let fault = |at: usize, what: &str| {
        let line = text[..at].matches('\n').count() + 1;
        Diagnostic::error(format!("{name}:{line}: {what}"))
    };
    if let Some(at) = text.find('\0') {
        let error = fault(at, "there is a NUL byte here, so the file is damaged or is not text");
        return Err(error.help("wsimply reads text in UTF-8, UTF-16 or Windows-1252").into());
    }
    if !is_whole {
        return Err(fault(text.len(), "the UTF-16 text is damaged or truncated here").into());
    }
    limits.check(Limit::InputBytes, text.len() as u128, name)?;
    Ok(text)
}

/// Without a byte-order mark, UTF-16 shows in the zero half of each ASCII character.
fn utf16_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0xff, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0xff, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The text up to the first fault, and whether that is all of it.
fn from_utf16(encoding: &'static Encoding, bytes: Vec<u8>) -> (String, bool) {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let (mut text, mut rest) = (String::new(), bytes.as_slice());
    loop {
        text.reserve(rest.len() / 2 + 16);
        let (result, read) = decoder.decode_to_string_without_replacement(rest, &mut text, true);
        rest = &rest[read..];
        if result != DecoderResult::OutputFull {
            return (text, result == DecoderResult::InputEmpty);
        }
    }
}

/// Decides byte by byte, since a file that two editors have touched can hold both.
fn from_utf8_or_windows(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::with_capacity(error.as_bytes().len() + 64);
        for chunk in error.as_bytes().utf8_chunks() {
            text.push_str(chunk.valid());
            text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
        }
        text
    })
}

/// Works in place, because the text may take most of the memory.
fn normalise(text: String) -> String {
    if text.is_ascii() && !text.contains('\r') && !text.ends_with('\x1a') {
        return text;
    }
    let mut bytes = text.into_bytes();
    let (mut from, mut to) = (0, 0);
    while from < bytes.len() {
        let (length, replacement) = match bytes[from..] {
            [b'\r', b'\n', ..] => (2, Some(b'\n')),
            [b'\r', ..] => (1, Some(b'\n')),
            // The no-break spaces U+00A0, U+2007 and U+202F, and the other typographic spaces.
            [0xc2, 0xa0, ..] => (2, Some(b' ')),
            [0xe2, 0x80, 0x80..=0x8a | 0xaf, ..] => (3, Some(b' ')),
            // A byte-order mark, which `cat` also leaves in the middle, and the end mark of DOS.
            [0xef, 0xbb, 0xbf, ..] => (3, None),
            [0x1a] => (1, None),
            _ => (1, Some(bytes[from])),
        };
        if let Some(byte) = replacement {
            bytes[to] = byte;
            to += 1;
        }
        from += length;
    }
    bytes.truncate(to);
    String::from_utf8(bytes).expect("only whole characters were replaced")
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "% café €\nx = 1;\n";

    fn text_of(bytes: impl Into<Vec<u8>>) -> Result<String, String> {
        decode("in", bytes.into(), &Limits::default(), &Stop::new()).map_err(|failure| match failure {
            Failure::Input(errors) => errors[0].message.clone(),
            other => panic!("{other:?}"),
        })
    }

    fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(unit).collect()
    }

    #[test]
    fn every_way_of_saving_gives_one_text() {
        let marked = format!("\u{feff}{TEXT}");
        let variants = [
            TEXT.into(),
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
            utf16(TEXT, u16::to_le_bytes),
            utf16(TEXT, u16::to_be_bytes),
            b"% caf\xe9 \x80\r\nx\xa0= 1;\r\n\x1a".to_vec(),
            b"% caf\xc3\xa9 \x80\nx = 1;\n".to_vec(),
            TEXT.replace('\n', "\r").into_bytes(),
            TEXT.replace(' ', "\u{a0}").into_bytes(),
            TEXT.replace(' ', "\u{202f}").into_bytes(),
        ];
        for bytes in variants {
            assert_eq!(text_of(bytes.clone()).as_deref(), Ok(TEXT), "{bytes:x?}");
        }
    }

    #[test]
    fn damage_is_reported_with_its_line() {
        let mut cut = utf16(TEXT, u16::to_le_bytes);
        cut.pop();
        assert_eq!(text_of(cut).unwrap_err(), "in:2: the UTF-16 text is damaged or truncated here");
        assert!(text_of("1 0\r2 0\r\0\0").unwrap_err().starts_with("in:3: there is a NUL byte"));
    }
}
