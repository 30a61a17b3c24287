//! The ten lines of counts that open a file.

use std::ops::Range;

use super::scanner::{Encoding, Scanned, Scanner};
use crate::model::input::limits;

const MOST_OPTIONS: usize = 9;

/// What a solver's answer must repeat from the file.
#[derive(Default)]
pub struct Echo {
    /// AMPL's own.
    pub options: Vec<u32>,
    pub variables: usize,
    pub constraints: usize,
}

pub struct Header {
    pub variables: usize,
    pub constraints: usize,
    pub objectives: usize,
    pub nonlinear_constraints: usize,
    /// The first so many variables are those of nonlinear terms.
    pub nonlinear_variables: usize,
    /// The places of the integer variables among those.
    pub nonlinear_integers: [Range<usize>; 3],
    pub binaries: Range<usize>,
    pub linear_integers: Range<usize>,
    /// The linear terms of all constraints and objectives.
    pub terms: usize,
    pub defined_variables: usize,
}

/// The counts on the next line, of which at least `least` must be there. Those that are missing are zero.
fn line<const N: usize>(scanner: &mut Scanner<'_>, least: usize) -> Scanned<[usize; N]> {
    scanner.end_line()?;
    let mut counts = [0; N];
    for (place, count) in counts.iter_mut().enumerate() {
        if place < least || scanner.has_more() {
            *count = scanner.count()?;
        }
    }
    Ok(counts)
}

/// The first line: whether the rest is binary, and the options.
fn opening(scanner: &mut Scanner<'_>) -> Scanned<(bool, Vec<u32>)> {
    let is_binary = scanner.letter()? == b'b';
    let count = if scanner.has_more() { scanner.count()?.min(MOST_OPTIONS) } else { 0 };
    let mut options = Vec::new();
    while options.len() < count && scanner.has_more() {
        options.push(scanner.real()? as u32);
    }
    Ok((is_binary, options))
}

pub fn echo(scanner: &mut Scanner<'_>) -> Scanned<Echo> {
    let (_, options) = opening(scanner)?;
    let [variables, constraints] = line(scanner, 2)?;
    Ok(Echo { options, variables, constraints })
}

impl Header {
    pub fn read(scanner: &mut Scanner<'_>) -> Scanned<Self> {
        let (is_binary, _) = scanner.aside(opening)?;
        let [variables, constraints, objectives, _ranges, _equations, logical] = line(scanner, 3)?;
        if variables == 0 {
            return scanner.fault("the model has no variables");
        }
        if variables > limits::VARIABLES {
            return scanner.fault(format!("this exceeds the limit of {} variables", limits::VARIABLES));
        }
        if constraints + objectives > limits::ROWS {
            return scanner.fault(format!("this exceeds the limit of {} constraints and objectives", limits::ROWS));
        }
        if logical > 0 {
            return scanner.fault("the model has logical constraints, which are not supported; use binary variables");
        }
        let [nonlinear_constraints] = scanner.aside(|scanner| line(scanner, 1))?;
        let [_network_constraints] = scanner.aside(|scanner| line(scanner, 1))?;
        let [in_constraints, in_objectives, in_both] = line(scanner, 3)?;
        let [_arcs, _functions, arithmetic] = scanner.aside(|scanner| line(scanner, 2))?;
        let encoding = match arithmetic {
            _ if !is_binary => Encoding::Text,
            0 | 1 => Encoding::LittleEndian,
            2 => Encoding::BigEndian,
            _ => return scanner.fault("the file's numbers are not IEEE doubles; write it as text"),
        };

        // Each kind of nonlinear variable has its integers last. So have the linear ones, after their binaries.
        let [binaries, integers, of_both, of_constraints, of_objectives] = line(scanner, 5)?;
        let nonlinear_variables = in_constraints.max(in_objectives);
        let fits = of_both <= in_both
            && in_both + of_constraints <= in_constraints
            && in_constraints + of_objectives <= nonlinear_variables
            && nonlinear_variables + binaries + integers <= variables;
        if !fits {
            return scanner.fault("the counts of nonlinear and integer variables contradict each other");
        }
        let last = |count: usize, end: usize| end - count..end;

        let [in_jacobian, in_gradients] = scanner.aside(|scanner| line(scanner, 2))?;
        let [] = line(scanner, 0)?;
        let defined: [usize; 5] = scanner.aside(|scanner| line(scanner, 1))?;
        scanner.end_line()?;
        scanner.encoding = encoding;
        Ok(Self {
            variables,
            constraints,
            objectives,
            nonlinear_constraints,
            nonlinear_variables,
            nonlinear_integers: [
                last(of_both, in_both),
                last(of_constraints, in_constraints),
                last(of_objectives, nonlinear_variables),
            ],
            binaries: last(binaries, variables - integers),
            linear_integers: last(integers, variables),
            terms: in_jacobian + in_gradients,
            defined_variables: defined.iter().sum(),
        })
    }

    /// The places of all variables that are whole numbers.
    pub fn integers(&self) -> impl Iterator<Item = usize> {
        self.nonlinear_integers.iter().chain([&self.binaries, &self.linear_integers]).cloned().flatten()
    }
}
