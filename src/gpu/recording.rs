//! Straight-line WGSL as it is being recorded, and its division into kernels.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;

/// The number of a line.
pub type Value = u32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Span,
    Float,
    Flag,
}

struct Line {
    kind: Kind,
    text: String,
    arguments: Vec<Value>,
    /// Roughly the scalar instructions that it compiles to.
    weight: usize,
}

impl Line {
    /// Whether a later stage computes it again, in place of having it handed on.
    fn is_repeated(&self) -> bool {
        self.arguments.is_empty() || (self.weight == 0 && self.arguments.len() == 1)
    }
}

#[derive(Default)]
struct Recording {
    lines: Vec<Line>,
    known: FxHashMap<String, Value>,
}

thread_local! {
    static RECORDING: RefCell<Recording> = RefCell::default();
}

/// The pattern, with each `$` replaced by the next argument's name.
fn fill(pattern: &str, arguments: &[Value]) -> String {
    let names = arguments.iter().map(|value| format!("v{value}")).chain([String::new()]);
    pattern.split('$').zip(names).flat_map(|(piece, name)| [piece.to_owned(), name]).collect()
}

/// Records an expression, once however often it is asked for.
pub fn record(kind: Kind, weight: usize, pattern: &str, arguments: &[Value]) -> Value {
    let text = fill(pattern, arguments);
    RECORDING.with_borrow_mut(|recording| {
        *recording.known.entry(text.clone()).or_insert_with(|| {
            recording.lines.push(Line { kind, text, arguments: arguments.to_vec(), weight });
            recording.lines.len() as Value - 1
        })
    })
}

/// The weight of all that has been recorded, needed or not.
pub fn weight() -> usize {
    RECORDING.with_borrow(|recording| recording.lines.iter().map(|line| line.weight).sum())
}

/// Kernel bodies that are to run in order.
pub struct Stages {
    pub bodies: Vec<String>,
    pub weight: usize,
    /// The columns of `cells` through which they hand values on.
    pub columns: usize,
}

/// The lines that `roots` are computed from, in order, as far as `enter` lets the walk go.
fn cone(lines: &[Line], roots: impl Iterator<Item = Value>, enter: impl Fn(usize) -> bool) -> Vec<usize> {
    let (mut waiting, mut found): (BTreeSet<usize>, _) = (roots.map(|root| root as usize).collect(), Vec::new());
    while let Some(index) = waiting.pop_last() {
        found.push(index);
        waiting.extend(lines[index].arguments.iter().filter(|_| enter(index)).map(|&argument| argument as usize));
    }
    found.reverse();
    found
}

/// Values of one stage, packed into one cell, and the last stage that reads any of them.
struct Parcel {
    column: usize,
    values: Vec<usize>,
    last: usize,
}

/// Ends the recording, and divides the lines that `statements` need into stages of about `heaviest`.
/// The last ends with the statements. Values are handed on in columns from `first` on.
pub fn finish(statements: &[(String, Vec<Value>)], heaviest: usize, first: usize) -> Stages {
    let (lines, results) =
        (RECORDING.take().lines, statements.iter().flat_map(|statement| statement.1.iter().copied()));
    let needed = cone(&lines, results.clone(), |_| true);
    let weight: usize = needed.iter().map(|&index| lines[index].weight).sum();
    let (count, mut homes, mut sum) = (weight.div_ceil(heaviest).max(1), vec![usize::MAX; lines.len()], 0);
    for &index in needed.iter().filter(|&&index| !lines[index].is_repeated()) {
        homes[index] = sum * count / (weight + 1);
        sum += lines[index].weight;
    }
    let used = |stage: usize| {
        let own = needed.iter().filter(|&&index| homes[index] == stage).map(|&index| index as Value);
        cone(&lines, own.chain(results.clone().filter(|_| stage + 1 == count)), |index| homes[index] >= stage)
    };
    let (uses, mut lasts): (Vec<Vec<usize>>, _) = ((0..count).map(used).collect(), vec![0; lines.len()]);
    uses.iter().enumerate().for_each(|(stage, used)| used.iter().for_each(|&index| lasts[index] = stage));

    let (mut stages, mut parcels, mut free) =
        (Stages { bodies: Vec::new(), weight, columns: 0 }, Vec::<Parcel>::new(), Vec::new());
    for (stage, used) in uses.iter().enumerate() {
        let (mut body, mut unpacked) = (String::new(), FxHashMap::default());
        for parcel in
            parcels.iter().filter(|parcel| parcel.values.iter().any(|index| used.binary_search(index).is_ok()))
        {
            _ = writeln!(body, "    let c{0} = cells[cell({0}u, lane)];", parcel.column);
            unpacked.extend(
                parcel
                    .values
                    .iter()
                    .zip(0..)
                    .map(|(&index, place)| (index, unpack(lines[index].kind, parcel.column, place))),
            );
        }
        used.iter().for_each(|index| {
            _ = writeln!(body, "    let v{index} = {};", unpacked.get(index).unwrap_or(&lines[*index].text))
        });
        free.extend(parcels.extract_if(.., |parcel| parcel.last == stage).map(|parcel| parcel.column));
        let mut leaving: Vec<usize> =
            used.iter().copied().filter(|&index| homes[index] == stage && lasts[index] > stage).collect();
        leaving.sort_by_key(|&index| (lines[index].kind, lasts[index]));
        let kinds = leaving.chunk_by(|&a, &b| lines[a].kind == lines[b].kind);
        for values in kinds.flat_map(|same| same.chunks(if lines[same[0]].kind == Kind::Span { 2 } else { 4 })) {
            let column = free.pop().unwrap_or_else(|| {
                stages.columns += 1;
                first + stages.columns - 1
            });
            _ = writeln!(body, "    cells[cell({column}u, lane)] = {};", pack(lines[values[0]].kind, values));
            parcels.push(Parcel { column, values: values.to_vec(), last: lasts[values[values.len() - 1]] });
        }
        statements
            .iter()
            .filter(|_| stage + 1 == count)
            .for_each(|(pattern, arguments)| _ = writeln!(body, "    {}", fill(pattern, arguments)));
        stages.bodies.push(body);
    }
    stages
}

fn pack(kind: Kind, values: &[usize]) -> String {
    let names: Vec<String> =
        values.iter().cycle().take(if kind == Kind::Span { 2 } else { 4 }).map(|index| format!("v{index}")).collect();
    format!("vec4<f32>(vec4({}))", names.join(", "))
}

fn unpack(kind: Kind, column: usize, place: usize) -> String {
    match kind {
        Kind::Span => format!("c{column}.{}", ["xy", "zw"][place]),
        Kind::Float => format!("c{column}[{place}]"),
        Kind::Flag => format!("c{column}[{place}] != 0.0"),
    }
}
