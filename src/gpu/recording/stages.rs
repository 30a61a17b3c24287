//! Divides recorded lines among kernels that run in order, and hand values on through `cells`.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::{Kind, Line, Value, fill};

/// Kernel bodies that are to run in order.
pub struct Stages {
    pub bodies: Vec<String>,
    pub weight: usize,
    /// The columns of `cells` through which they hand values on.
    pub columns: usize,
}

/// As for `finish`, which has ended the recording of `lines`.
pub(super) fn divide(lines: &[Line], statements: &[(String, Vec<Value>)], heaviest: usize, first: usize) -> Stages {
    let results: Vec<usize> =
        statements.iter().flat_map(|(_, arguments)| arguments).map(|&result| result as usize).collect();
    let schedule = Schedule::new(lines, &results, heaviest);
    let mut handover = Handover { schedule: &schedule, parcels: Vec::new(), first, columns: 0, free: Vec::new() };
    let mut bodies = Vec::new();
    for (stage, used) in schedule.uses.iter().enumerate() {
        let mut body = String::new();
        let received = handover.receive(stage, &mut body);
        for index in used {
            _ = writeln!(body, "    let v{index} = {};", received.get(index).unwrap_or(&lines[*index].text));
        }
        handover.send(stage, &mut body);
        if stage + 1 == schedule.uses.len() {
            for (pattern, arguments) in statements {
                _ = writeln!(body, "    {}", fill(pattern, arguments));
            }
        }
        bodies.push(body);
    }
    Stages { bodies, weight: schedule.weight, columns: handover.columns }
}

/// Whether a later stage computes the line again, in place of having it handed on.
fn is_repeated(line: &Line) -> bool {
    line.arguments.is_empty() || (line.weight == 0 && line.arguments.len() == 1)
}

/// The lines that `roots` are computed from, in order, as far as `enter` lets the walk go.
fn cone(lines: &[Line], roots: &[usize], enter: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut waiting: BTreeSet<usize> = roots.iter().copied().collect();
    let mut found = Vec::new();
    while let Some(index) = waiting.pop_last() {
        found.push(index);
        if enter(index) {
            waiting.extend(lines[index].arguments.iter().map(|&argument| argument as usize));
        }
    }
    found.reverse();
    found
}

/// Which stage computes each line, and which stages use it.
struct Schedule<'l> {
    lines: &'l [Line],
    /// Of the lines that are needed.
    weight: usize,
    /// For each line, the stage that computes it. `None` if it is repeated, or not needed.
    homes: Vec<Option<usize>>,
    /// For each stage, the lines that it computes or receives, in order.
    uses: Vec<Vec<usize>>,
    /// For each line, the last stage that uses it.
    last_uses: Vec<usize>,
}

impl<'l> Schedule<'l> {
    fn new(lines: &'l [Line], results: &[usize], heaviest: usize) -> Self {
        let needed = cone(lines, results, |_| true);
        let weight: usize = needed.iter().map(|&index| lines[index].weight).sum();
        let count = weight.div_ceil(heaviest).max(1);

        let mut homes = vec![None; lines.len()];
        let mut weight_before = 0;
        for &index in needed.iter().filter(|&&index| !is_repeated(&lines[index])) {
            homes[index] = Some(weight_before * count / (weight + 1));
            weight_before += lines[index].weight;
        }

        let mut uses = Vec::new();
        let mut last_uses = vec![0; lines.len()];
        for stage in 0..count {
            let mut roots: Vec<usize> = needed.iter().copied().filter(|&index| homes[index] == Some(stage)).collect();
            if stage + 1 == count {
                roots.extend(results);
            }
            let used = cone(lines, &roots, |index| homes[index].is_none_or(|home| home >= stage));
            for &index in &used {
                last_uses[index] = stage;
            }
            uses.push(used);
        }
        Self { lines, weight, homes, uses, last_uses }
    }

    /// The lines that the stage computes and a later one uses: by kind, and then by their last use.
    fn leaving(&self, stage: usize) -> Vec<usize> {
        let leaves = |&index: &usize| self.homes[index] == Some(stage) && self.last_uses[index] > stage;
        let mut leaving: Vec<usize> = self.uses[stage].iter().copied().filter(leaves).collect();
        leaving.sort_by_key(|&index| (self.lines[index].kind, self.last_uses[index]));
        leaving
    }
}

/// Values of one stage and one kind, packed into one cell.
struct Parcel {
    column: usize,
    kind: Kind,
    values: Vec<usize>,
    /// The last stage that reads any of them.
    last_use: usize,
}

impl Parcel {
    fn capacity(kind: Kind) -> usize {
        if kind == Kind::Span { 2 } else { 4 }
    }

    fn pack(&self) -> String {
        let filling = self.values.iter().cycle().take(Self::capacity(self.kind));
        let names: Vec<String> = filling.map(|index| format!("v{index}")).collect();
        format!("vec4<f32>(vec4({}))", names.join(", "))
    }

    fn unpack(&self, place: usize) -> String {
        let column = self.column;
        match self.kind {
            Kind::Span => format!("c{column}.{}", ["xy", "zw"][place]),
            Kind::Float => format!("c{column}[{place}]"),
            Kind::Flag => format!("c{column}[{place}] != 0.0"),
        }
    }
}

/// The values that are on their way from one stage to later ones, and the columns that hold them.
struct Handover<'s> {
    schedule: &'s Schedule<'s>,
    parcels: Vec<Parcel>,
    /// So many `columns`, from `first` on, have been taken. Those in `free` can be taken again.
    first: usize,
    columns: usize,
    free: Vec<usize>,
}

impl Handover<'_> {
    /// Writes the loads of the parcels that the stage needs. Returns an expression for each value in them.
    fn receive(&self, stage: usize, body: &mut String) -> FxHashMap<usize, String> {
        let is_used = |index: &usize| self.schedule.uses[stage].binary_search(index).is_ok();
        let mut received = FxHashMap::default();
        for parcel in self.parcels.iter().filter(|parcel| parcel.values.iter().any(is_used)) {
            _ = writeln!(body, "    let c{0} = cells[cell({0}u, lane)];", parcel.column);
            for (place, &index) in parcel.values.iter().enumerate() {
                received.insert(index, parcel.unpack(place));
            }
        }
        received
    }

    /// Writes the stores of what later stages need. They may go over the parcels that no later stage reads.
    fn send(&mut self, stage: usize, body: &mut String) {
        let Schedule { lines, last_uses, .. } = self.schedule;
        let spent = self.parcels.extract_if(.., |parcel| parcel.last_use == stage);
        self.free.extend(spent.map(|parcel| parcel.column));
        for same_kind in self.schedule.leaving(stage).chunk_by(|&a, &b| lines[a].kind == lines[b].kind) {
            let kind = lines[same_kind[0]].kind;
            for values in same_kind.chunks(Parcel::capacity(kind)) {
                let last_use = last_uses[values[values.len() - 1]];
                let parcel = Parcel { column: self.take_column(), kind, values: values.to_vec(), last_use };
                _ = writeln!(body, "    cells[cell({}u, lane)] = {};", parcel.column, parcel.pack());
                self.parcels.push(parcel);
            }
        }
    }

    fn take_column(&mut self) -> usize {
        if let Some(column) = self.free.pop() {
            return column;
        }
        self.columns += 1;
        self.first + self.columns - 1
    }
}
