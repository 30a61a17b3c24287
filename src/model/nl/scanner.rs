//! The items of a file: letters, integers, reals and names. Text and binary files have the same ones, in the same order.

use std::fmt;

use crate::budget;
use crate::model::input::fingerprint::Fingerprint;

/// How many characters of an unexpected word a message quotes.
const LONGEST_QUOTE: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

pub struct Fault {
    /// A line, or in a binary file a byte.
    place: String,
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.place, self.message)
    }
}

pub type Scanned<T> = Result<T, Fault>;

pub struct Scanner<'b> {
    bytes: &'b [u8],
    next: usize,
    /// The place of the last item.
    last: usize,
    pub encoding: Encoding,
    /// Of the items so far, whatever their encoding.
    pub fingerprint: Fingerprint,
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

impl<'b> Scanner<'b> {
    /// Every file begins as text.
    pub fn new(bytes: &'b [u8]) -> Self {
        Self { bytes, next: 0, last: 0, encoding: Encoding::Text, fingerprint: Fingerprint::new() }
    }

    /// At the last item.
    pub fn fault<T>(&self, message: impl Into<String>) -> Scanned<T> {
        let before = &self.bytes[..self.last];
        let place = if self.encoding == Encoding::Text {
            let pairs = before.windows(2).filter(|pair| pair == b"\r\n").count();
            (1 + before.iter().filter(|&&byte| is_line_end(byte)).count() - pairs).to_string()
        } else {
            format!("byte {}", self.last)
        };
        Err(Fault { place, message: message.into() })
    }

    fn cut_short<T>(&self) -> Scanned<T> {
        self.fault("the file ends too early; is it cut short?")
    }

    /// Reads what has no bearing on the model, and so none on its fingerprint.
    pub fn aside<T>(&mut self, read: impl FnOnce(&mut Self) -> Scanned<T>) -> Scanned<T> {
        let fingerprint = self.fingerprint;
        let result = read(self);
        self.fingerprint = fingerprint;
        result
    }

    fn take_while(&mut self, test: impl Fn(u8) -> bool) -> &'b [u8] {
        let rest = &self.bytes[self.next..];
        let length = rest.iter().take_while(|&&byte| test(byte)).count();
        self.next += length;
        &rest[..length]
    }

    /// In text, passes the rest of the line, which may be a comment. Without its end, a last number might be cut short.
    pub fn end_line(&mut self) -> Scanned<()> {
        if self.encoding != Encoding::Text {
            return Ok(());
        }
        self.take_while(|byte| !is_line_end(byte));
        match self.bytes[self.next..] {
            [] => return self.fault("the last line has no end; is the file cut short?"),
            [b'\r', b'\n', ..] => self.next += 2,
            _ => self.next += 1,
        }
        Ok(())
    }

    pub fn is_at_end(&mut self) -> bool {
        if self.encoding == Encoding::Text {
            self.take_while(|byte| byte.is_ascii_whitespace() || byte == 0x1a);
        }
        self.next == self.bytes.len()
    }

    /// In text, whether another item is on this line.
    pub fn has_more(&mut self) -> bool {
        self.take_while(|byte| matches!(byte, b' ' | b'\t'));
        self.bytes.get(self.next).is_some_and(|&byte| !is_line_end(byte) && byte != b'#')
    }

    fn take(&mut self, length: usize) -> Scanned<&'b [u8]> {
        self.last = self.next;
        let Some(taken) = self.bytes[self.next..].get(..length) else { return self.cut_short() };
        self.next += length;
        Ok(taken)
    }

    /// In the order of a little-endian machine.
    fn binary<const N: usize>(&mut self) -> Scanned<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        if self.encoding == Encoding::BigEndian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn word<T: std::str::FromStr>(&mut self, wanted: &str) -> Scanned<T> {
        self.has_more();
        self.last = self.next;
        let word = String::from_utf8_lossy(self.take_while(|byte| !byte.is_ascii_whitespace() && byte != b'#'));
        match word.parse() {
            Ok(value) if !word.is_empty() => Ok(value),
            _ if self.next == self.bytes.len() => self.cut_short(),
            _ if word.is_empty() => self.fault(format!("expected {wanted} on this line")),
            _ => self.fault(format!("expected {wanted}, found `{word:.LONGEST_QUOTE$}`")),
        }
    }

    /// The character that opens a segment, a node or a bound.
    pub fn letter(&mut self) -> Scanned<u8> {
        budget::step();
        if self.is_at_end() {
            return self.cut_short();
        }
        let letter = self.take(1)?[0];
        // A constant counts by its value, however it is stored.
        self.fingerprint.add(&[if matches!(letter, b's' | b'l') { b'n' } else { letter }]);
        Ok(letter)
    }

    pub fn integer(&mut self) -> Scanned<i32> {
        budget::step();
        let value = match self.encoding {
            Encoding::Text => self.word("an integer")?,
            _ => i32::from_le_bytes(self.binary()?),
        };
        self.fingerprint.add(&value.to_le_bytes());
        Ok(value)
    }

    /// Of things that each take a byte of the file at least.
    pub fn count(&mut self) -> Scanned<usize> {
        match usize::try_from(self.integer()?) {
            Ok(count) if count <= self.bytes.len() => Ok(count),
            Ok(_) => self.fault("the file is too short for this count; is it cut short?"),
            Err(_) => self.fault("a count cannot be negative"),
        }
    }

    /// Of one of so many things, which a message calls `what`.
    pub fn index(&mut self, count: usize, what: &str) -> Scanned<usize> {
        let index = self.integer()?;
        match usize::try_from(index) {
            Ok(index) if index < count => Ok(index),
            _ => self.fault(format!("there is no {what} {index}: the header counts {count}, from 0")),
        }
    }

    /// It may be NaN, and has no part in the fingerprint.
    pub fn any_double(&mut self) -> Scanned<f64> {
        match self.encoding {
            Encoding::Text => self.word("a number"),
            _ => Ok(f64::from_le_bytes(self.binary()?)),
        }
    }

    /// It may be infinite.
    pub fn bound(&mut self) -> Scanned<f64> {
        let value = self.any_double()?;
        if value.is_nan() {
            return self.fault("this is not a number (NaN); check the model's data");
        }
        self.fingerprint.add(&(value + 0.0).to_le_bytes());
        Ok(value)
    }

    pub fn real(&mut self) -> Scanned<f64> {
        let value = self.bound()?;
        if value.is_finite() { Ok(value) } else { self.fault("only a bound can be infinite; check the model's data") }
    }

    /// What follows the letter `n`, or `s` or `l` for a short or a long integer.
    pub fn constant(&mut self, letter: u8) -> Scanned<f64> {
        let value = match (letter, self.encoding) {
            (b'n', _) | (b's' | b'l', Encoding::Text) => return self.real(),
            (b's', _) => f64::from(i16::from_le_bytes(self.binary()?)),
            (b'l', _) => f64::from(i32::from_le_bytes(self.binary()?)),
            _ => return self.fault("expected a constant"),
        };
        self.fingerprint.add(&value.to_le_bytes());
        Ok(value)
    }

    pub fn name(&mut self) -> Scanned<String> {
        if self.encoding == Encoding::Text {
            return self.word("a name");
        }
        let length = self.count()?;
        Ok(String::from_utf8_lossy(self.take(length)?).into_owned())
    }
}
