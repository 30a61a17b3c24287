//! The tables that `--stats` adds to a summary.

use std::io::{self, Write};

use super::wording::grouped;
use crate::prove::Status;
use crate::report::outcome::Outcome;

/// The papers' counters, and each tool's accounts.
pub fn write_stats(outcome: &Outcome, out: &mut impl Write) -> io::Result<()> {
    let stats = &outcome.head.stats;
    let proved =
        Status::ALL.into_iter().filter(|&status| status < Status::Possible).map(|status| outcome.count(status));
    writeln!(out)?;
    for (name, count) in [
        ("boxes evaluated", stats.boxes),
        ("  on a GPU", stats.gpu_boxes),
        ("gradient evaluations", stats.gradients),
        ("preconditioners", stats.preconditioners),
        ("bisections", stats.bisections),
        ("possible boxes", outcome.count(Status::Possible)),
        ("verified boxes", proved.sum()),
    ] {
        writeln!(out, "{name:22}{:>13}", grouped(count))?;
    }
    writeln!(out, "\n{:22}{:>13}{:>13}{:>13}{:>10}", "tool", "calls", "discards", "contractions", "seconds")?;
    for (name, tally) in &stats.tools {
        let [calls, discards, contractions] = [tally.calls, tally.discards, tally.contractions].map(grouped);
        writeln!(out, "{name:22}{calls:>13}{discards:>13}{contractions:>13}{:>10.3}", tally.seconds)?;
    }
    Ok(())
}
