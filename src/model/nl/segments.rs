//! The segments that follow the header, in any order.

use super::expressions::Expressions;
use super::header::Header;
use super::names::Names;
use super::scanner::{Fault, Scanned, Scanner};
use crate::interval::Interval;
use crate::model::problem::{Graph, Id};

/// The suffixes by which AMPL and Pyomo state special ordered sets.
const SOS_SUFFIXES: [&str; 4] = ["sosno", "ref", "sos", "sosref"];
/// The bit of a suffix's kind that says that its values are reals.
const REAL_SUFFIX: i32 = 4;

/// A constraint's body or an objective: the sum of its two parts.
#[derive(Clone, Copy, Default)]
pub struct Row {
    pub nonlinear: Option<Id>,
    pub linear: Option<Id>,
    pub maximize: bool,
}

#[derive(Clone, Copy)]
pub enum Bounds {
    /// They may be infinite, and in the wrong order.
    Between(Interval),
    /// The body complements that variable.
    Complement(usize),
}

/// What a file says.
pub struct Listing {
    pub graph: Graph,
    /// The constraints, and then the objectives.
    pub rows: Vec<Row>,
    pub of_constraints: Vec<Bounds>,
    pub of_variables: Vec<Interval>,
}

struct Reader<'r, 'b> {
    scanner: &'r mut Scanner<'b>,
    header: &'r Header,
    names: &'r Names,
    expressions: Expressions<'r>,
    rows: Vec<Row>,
    of_constraints: Vec<Bounds>,
    of_variables: Vec<Interval>,
    terms: usize,
}

pub fn read(scanner: &mut Scanner<'_>, header: &Header, names: &Names) -> Scanned<Listing> {
    let mut reader = Reader {
        scanner,
        header,
        names,
        expressions: Expressions::new(header),
        rows: vec![Row::default(); header.constraints + header.objectives],
        of_constraints: Vec::new(),
        of_variables: Vec::new(),
        terms: 0,
    };
    while !reader.scanner.is_at_end() {
        reader.segment()?;
    }
    if let Some(part) = reader.missing_part() {
        return reader.scanner.fault(format!("the file lacks {part}; is it cut short?"));
    }
    let Reader { expressions, rows, of_constraints, of_variables, .. } = reader;
    Ok(Listing { graph: expressions.graph, rows, of_constraints, of_variables })
}

impl Reader<'_, '_> {
    fn segment(&mut self) -> Scanned<()> {
        let letter = self.scanner.aside(Scanner::letter)?;
        if b"xdkKS".contains(&letter) {
            return self.scanner.aside(|scanner| pass_over(scanner, letter));
        }
        self.scanner.fingerprint.add(&[letter]);
        match letter {
            b'C' | b'O' => self.nonlinear_part(letter == b'O'),
            b'J' | b'G' => self.linear_part(letter == b'G'),
            b'V' => self.defined_variable(),
            b'r' if self.of_constraints.is_empty() => self.bounds_of_constraints(),
            b'b' if self.of_variables.is_empty() => self.bounds_of_variables(),
            b'r' | b'b' => self.scanner.fault("these bounds have been given before"),
            b'F' => {
                let [_index, _kind, _arguments] =
                    [self.scanner.integer()?, self.scanner.integer()?, self.scanner.integer()?];
                let name = self.scanner.name()?;
                self.scanner.fault(format!("the model imports the function `{name}`, of which no bounds can be proved"))
            }
            _ => self.scanner.fault(format!("no segment begins with `{}`", letter.escape_ascii())),
        }
    }

    fn row(&mut self, is_objective: bool) -> Scanned<usize> {
        if is_objective {
            Ok(self.header.constraints + self.scanner.index(self.header.objectives, "objective")?)
        } else {
            self.scanner.index(self.header.constraints, "constraint")
        }
    }

    fn in_row(&self, row: usize, mut fault: Fault) -> Fault {
        if let Some(name) = self.names.of_row(row) {
            fault.message = format!("in `{name}`: {}", fault.message);
        }
        fault
    }

    fn nonlinear_part(&mut self, is_objective: bool) -> Scanned<()> {
        let row = self.row(is_objective)?;
        if self.rows[row].nonlinear.is_some() {
            return self.scanner.fault("this expression has been given before");
        }
        self.rows[row].maximize = is_objective && self.scanner.integer()? != 0;
        self.scanner.end_line()?;
        let part = self.expressions.nonlinear(self.scanner).map_err(|fault| self.in_row(row, fault))?;
        self.rows[row].nonlinear = Some(part);
        Ok(())
    }

    fn linear_part(&mut self, is_objective: bool) -> Scanned<()> {
        let row = self.row(is_objective)?;
        if self.rows[row].linear.is_some() {
            return self.scanner.fault("these terms have been given before");
        }
        let terms = self.scanner.count()?;
        self.scanner.end_line()?;
        self.terms += terms;
        let part = self.expressions.linear(self.scanner, terms).map_err(|fault| self.in_row(row, fault))?;
        self.rows[row].linear = Some(part);
        Ok(())
    }

    fn defined_variable(&mut self) -> Scanned<()> {
        let index = self.scanner.index(self.header.variables + self.header.defined_variables, "variable")?;
        if index < self.header.variables || self.expressions.defined.contains_key(&index) {
            return self.scanner.fault(format!("the variable {index} cannot be defined: it is there already"));
        }
        let terms = self.scanner.count()?;
        let _first_use = self.scanner.aside(Scanner::integer)?;
        self.scanner.end_line()?;
        let linear = self.expressions.linear(self.scanner, terms)?;
        let nonlinear = self.expressions.nonlinear(self.scanner)?;
        let sum = self.expressions.graph.add(linear, nonlinear);
        self.expressions.defined.insert(index, sum);
        Ok(())
    }

    fn bounds_of_constraints(&mut self) -> Scanned<()> {
        self.scanner.end_line()?;
        for row in 0..self.header.constraints {
            let bounds = self.bounds().map_err(|fault| self.in_row(row, fault))?;
            self.of_constraints.push(bounds);
        }
        Ok(())
    }

    fn bounds_of_variables(&mut self) -> Scanned<()> {
        self.scanner.end_line()?;
        for _ in 0..self.header.variables {
            let Bounds::Between(domain) = self.bounds()? else {
                return self.scanner.fault("only a constraint can complement a variable");
            };
            self.of_variables.push(domain);
        }
        Ok(())
    }

    fn bounds(&mut self) -> Scanned<Bounds> {
        let scanner = &mut *self.scanner;
        let bounds = match scanner.letter()? {
            b'0' => Bounds::Between(Interval::new(scanner.bound()?, scanner.bound()?)),
            b'1' => Bounds::Between(Interval::new(f64::NEG_INFINITY, scanner.bound()?)),
            b'2' => Bounds::Between(Interval::new(scanner.bound()?, f64::INFINITY)),
            b'3' => Bounds::Between(Interval::ENTIRE),
            b'4' => Bounds::Between(Interval::point(scanner.bound()?)),
            b'5' => {
                let _finite_bounds = scanner.integer()?;
                match scanner.index(self.header.variables + 1, "variable")?.checked_sub(1) {
                    Some(variable) => Bounds::Complement(variable),
                    None => return scanner.fault("a complemented variable is counted from 1"),
                }
            }
            _ => return scanner.fault("expected the kind of a bound, from 0 to 5"),
        };
        scanner.end_line()?;
        Ok(bounds)
    }

    fn missing_part(&self) -> Option<&'static str> {
        let header = self.header;
        let (constraints, objectives) = self.rows.split_at(header.constraints);
        let mut expressions = constraints.iter().take(header.nonlinear_constraints).chain(objectives);
        if expressions.any(|row| row.nonlinear.is_none()) {
            Some("an expression")
        } else if self.of_constraints.len() < header.constraints || self.of_variables.is_empty() {
            Some("its bounds")
        } else {
            (self.terms < header.terms).then_some("some linear terms")
        }
    }
}

/// Starting values, the lengths of the Jacobian's columns, and suffixes.
fn pass_over(scanner: &mut Scanner<'_>, letter: u8) -> Scanned<()> {
    let has_reals = letter != b'S' || scanner.integer()? & REAL_SUFFIX != 0;
    let count = scanner.count()?;
    if letter == b'S' && SOS_SUFFIXES.contains(&scanner.name()?.as_str()) && count > 0 {
        return scanner.fault(
            "the model has special ordered sets (SOS), which are not supported; state them with binary variables",
        );
    }
    scanner.end_line()?;
    for _ in 0..count {
        scanner.integer()?;
        match letter {
            b'k' | b'K' => {}
            _ if has_reals => _ = scanner.any_double()?,
            _ => _ = scanner.integer()?,
        }
        scanner.end_line()?;
    }
    Ok(())
}
