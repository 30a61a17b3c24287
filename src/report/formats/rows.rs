//! Writes the rows of a long list. Printing numbers takes longer than storing the text, so other threads print pieces
//! of it while this one writes.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread::{Builder, Scope};

use crate::budget::machine;

/// A piece is 150 to 400 kB of text. Each printer holds two, and they count against the limit on memory.
const SIDES_PER_PIECE: usize = 1 << 12;
/// No disk keeps up with more.
const MOST_PRINTERS: usize = 8;

/// Appends the row of that index to a text.
type Print<'p> = &'p (dyn Fn(usize, &mut Vec<u8>) -> io::Result<()> + Sync);

#[derive(Clone, Copy)]
struct Pieces<'p> {
    rows: usize,
    rows_each: usize,
    print: Print<'p>,
}

/// Writes so many rows in order, each of a box with so many sides.
pub fn write_rows(rows: usize, sides: usize, print: Print<'_>, out: &mut impl Write) -> io::Result<()> {
    let pieces = Pieces { rows, rows_each: SIDES_PER_PIECE.div_ceil(sides.max(1)), print };
    let may_have_printers = pieces.count() > 1 && machine::has_addresses_to_spare();
    let printers = if may_have_printers { std::thread::available_parallelism().map_or(1, usize::from) } else { 0 };
    pieces.write(printers.min(MOST_PRINTERS), out)
}

impl<'p> Pieces<'p> {
    fn count(self) -> usize {
        self.rows.div_ceil(self.rows_each)
    }

    fn text(self, piece: usize) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        for row in (piece * self.rows_each..self.rows).take(self.rows_each) {
            (self.print)(row, &mut text)?;
        }
        Ok(text)
    }

    /// The printers take the pieces in turn. This thread stands in for any that is missing.
    fn write(self, printers: usize, out: &mut impl Write) -> io::Result<()> {
        std::thread::scope(|scope| {
            let receivers: Vec<_> = (0..printers).map(|first| self.start_printer(scope, first, printers)).collect();
            for piece in 0..self.count() {
                let printed = piece.checked_rem(printers).and_then(|turn| receivers[turn].recv().ok());
                out.write_all(&printed.unwrap_or_else(|| self.text(piece))?)?;
            }
            Ok(())
        })
    }

    /// It sends every `step`th piece from the `first` on, for as long as they are received.
    fn start_printer<'s>(self, scope: &'s Scope<'s, '_>, first: usize, step: usize) -> Receiver<io::Result<Vec<u8>>>
    where
        'p: 's,
    {
        let (sender, receiver) = mpsc::sync_channel(1);
        let print_all = move || {
            for piece in (first..self.count()).step_by(step) {
                if sender.send(self.text(piece)).is_err() {
                    return;
                }
            }
        };
        _ = Builder::new().spawn_scoped(scope, print_all);
        receiver
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbered(rows: usize) -> Pieces<'static> {
        Pieces { rows, rows_each: 7, print: &|row, text| writeln!(text, "{row}") }
    }

    #[test]
    fn each_row_comes_once_and_in_order_with_any_number_of_printers() {
        for rows in [0, 1, 7, 8, 21, 1000] {
            let expected: String = (0..rows).map(|row| format!("{row}\n")).collect();
            for printers in 0..5 {
                let mut text = Vec::new();
                numbered(rows).write(printers, &mut text).unwrap();
                assert_eq!(String::from_utf8(text).unwrap(), expected, "{rows} rows, {printers} printers");
            }
        }
    }

    #[test]
    fn a_full_disk_ends_the_printers_too() {
        let mut disk = [0; 100];
        let error = numbered(usize::MAX).write(3, &mut &mut disk[..]).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::WriteZero);
    }
}
