//! Bytes to text, from any usual encoding.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8, UTF-16 and UTF-32 with or without a mark, and anything else as Windows-1252.
/// A wrong guess of code page can change only comments and the spelling of names.
pub fn decode(bytes: &[u8]) -> String {
    let wide = |read: fn([u8; 4]) -> u32| {
        let (units, _) = bytes.as_chunks::<4>();
        units.iter().map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    let encoding = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => return wide(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=255, ..] => return wide(u32::from_be_bytes),
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ => match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
            (Some((marked, _)), _) => marked,
            (None, Ok(text)) => return text.to_owned(),
            (None, Err(_)) => WINDOWS_1252,
        },
    };
    let (text, ..) = encoding.decode(bytes);
    text.into_owned()
}

/// Whether text that begins with these bytes is in UTF-16 or UTF-32.
pub fn is_wide(start: &[u8]) -> bool {
    matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, _, ..] | [_, 0, ..])
}
