//! Results as a table, with a row for each box.

use std::io::{self, Write};

use super::rows::write_rows;
use crate::report::outcome::Outcome;

/// Quoted where it must be, and marked as text where a spreadsheet would see a formula.
fn cell(text: &str) -> String {
    let text = if text.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text.to_owned() };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

pub fn write(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let columns = outcome.columns();
    // Excel needs the mark to read UTF-8, and pandas skips it.
    let mark = if columns.iter().all(|name| name.is_ascii()) { "" } else { "\u{feff}" };
    write!(out, "{mark}status")?;
    for name in &columns {
        write!(out, ",{},{}", cell(&format!("{name} lower")), cell(&format!("{name} upper")))?;
    }
    write!(out, ",parameters,at_edge")?;
    for name in &columns {
        write!(out, ",{}", cell(&format!("{name} mid")))?;
    }
    writeln!(out)?;
    let print = |row, text: &mut Vec<u8>| {
        let (claim, sides) = outcome.paving.get(row);
        write!(text, "{}", claim.status())?;
        for side in sides {
            write!(text, ",{:?},{:?}", side.lo, side.hi)?;
        }
        let parameters: Vec<&str> = claim.parameters().iter().map(|&j| columns[j].as_str()).collect();
        write!(text, ",{},{}", cell(&parameters.join(" ")), claim.at_edge())?;
        for side in sides {
            // A side without an end has no middle.
            if side.is_bounded() { write!(text, ",{:?}", side.mid() + 0.0) } else { write!(text, ",") }?;
        }
        writeln!(text)
    };
    write_rows(outcome.paving.len(), columns.len(), &print, out)
}

#[cfg(test)]
mod tests {
    #[test]
    fn formulas_and_separators_stay_text() {
        let cells = ["=1+1", " @sum(A1)", "A(1,2)", "-\"x\"", "x"].map(super::cell);
        assert_eq!(cells, ["'=1+1", "' @sum(A1)", "\"A(1,2)\"", "\"'-\"\"x\"\"\"", "x"]);
    }
}
