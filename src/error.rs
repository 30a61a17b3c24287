//! The one error type.

use std::fmt;

/// Why a model could not be read or solved. Its text names the place, the cause and the cure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    message: String,
    input: bool,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { message: message.into(), input: true }
    }

    pub(crate) fn machine(message: impl Into<String>) -> Self {
        Self { message: message.into(), input: false }
    }

    /// Whether the fault is in the model or the options, and not in the machine.
    pub fn is_input(&self) -> bool {
        self.input
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// `text` without the control characters that a terminal would obey.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| {
            if c == '\t' {
                ' '
            } else if c.is_control() {
                '\u{fffd}'
            } else {
                c
            }
        })
        .collect()
}
