//! Models as people write them get the whole answer: every root `unique`, nothing else, and `check` agrees.
//!
//! Each coordinate of a hidden frame has one to three fractions as its values, so the roots are known exactly.

use super::{bounded, seeds};
use crate::goal::is_endless;
use crate::gpu::Device;
use crate::interval::Arithmetic;
use crate::interval::oracle::Random;
use crate::interval::rational::{self, Rational};
use crate::model::Model;
use crate::options::Options;
use crate::prove::Status;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    NoBounds,
    WideBounds,
    Scaled,
    Redundant,
    Alternatives,
    WholeNumbers,
    OnTheEdge,
    Strict,
    Multiple,
}

const KINDS: [Kind; 9] = [
    Kind::NoBounds,
    Kind::WideBounds,
    Kind::Scaled,
    Kind::Redundant,
    Kind::Alternatives,
    Kind::WholeNumbers,
    Kind::OnTheEdge,
    Kind::Strict,
    Kind::Multiple,
];

struct Writer {
    random: Random,
    kinds: [Kind; 2],
    /// Of the variables: `x[j]` is `units[j]` times the frame's coordinate, plus its shear times the first.
    units: Vec<Rational>,
    shears: Vec<Rational>,
    /// For each coordinate of the frame.
    values: Vec<Vec<Rational>>,
}

fn product(factors: impl Iterator<Item = String>) -> String {
    factors.collect::<Vec<_>>().join("*")
}

impl Writer {
    fn new(seed: u64) -> Self {
        let mut random = Random::new(seed);
        let kinds = [KINDS[seed as usize % KINDS.len()], KINDS[random.below(KINDS.len())]];
        let mut writer = Self { random, kinds, units: Vec::new(), shears: Vec::new(), values: Vec::new() };
        for j in 0..1 + writer.random.below(3) {
            let is_whole = j == 0 && writer.has(Kind::WholeNumbers);
            let scale =
                if writer.has(Kind::Scaled) && !is_whole { [-30, -12, 0, 9, 40][writer.random.below(5)] } else { 0 };
            let power = (0..i32::abs(scale)).fold(Rational::ONE, |power, _| power * Rational::from(10));
            writer.units.push(if scale < 0 { Rational::ONE / power } else { power });
            writer.shears.push(Rational::from(if j == 0 { 0 } else { writer.random.below(5) as i64 - 2 }));
            let denominator = Rational::from(if is_whole { 1 } else { [1, 2, 3, 10][writer.random.below(4)] });
            let first = writer.random.below(13) as i64 - 8;
            let steps = [0, 1 + writer.random.below(3) as i64, 5][..1 + writer.random.below(3)].to_vec();
            writer.values.push(steps.into_iter().map(|step| Rational::from(first + step) / &denominator).collect());
        }
        writer
    }

    fn has(&self, kind: Kind) -> bool {
        self.kinds.contains(&kind)
    }

    fn roots(&self) -> Vec<Vec<Rational>> {
        let mut points = vec![Vec::new()];
        for values in &self.values {
            let longer = |point: &Vec<Rational>| {
                values.iter().map(|value| [&point[..], std::slice::from_ref(value)].concat()).collect::<Vec<_>>()
            };
            points = points.iter().flat_map(longer).collect();
        }
        let root = |point: Vec<Rational>| {
            (0..point.len()).map(|j| (&point[j] + &self.shears[j] * &point[0]) * &self.units[j]).collect()
        };
        points.into_iter().map(root).collect()
    }

    fn coordinate(&self, j: usize) -> String {
        format!("(x{j}/({}) - ({})*x0/({}))", self.units[j], self.shears[j], self.units[0])
    }

    /// It vanishes at that coordinate's values.
    fn polynomial(&mut self, j: usize) -> String {
        let coordinate = self.coordinate(j);
        let power = if self.has(Kind::Multiple) { 1 + self.random.below(3) } else { 1 };
        let factor = |(k, value)| format!("({coordinate} - ({value}))^{}", if k == 0 { power } else { 1 });
        product(self.values[j].iter().enumerate().map(factor))
    }

    fn declaration(&mut self, j: usize, roots: &[Vec<Rational>]) -> String {
        let unit = &self.units[j];
        let lowest = roots.iter().map(|root| &root[j]).min().unwrap();
        if self.has(Kind::OnTheEdge) {
            format!("x{j} in [{lowest}, 50*({unit})];")
        } else if self.has(Kind::NoBounds) && !self.has(Kind::Scaled) {
            format!("x{j};")
        } else if self.has(Kind::WideBounds) && !self.has(Kind::Scaled) {
            format!("x{j} in [-{0}, {0}];", ["1e8", "1e20", "1e300"][self.random.below(3)])
        } else {
            format!("x{j} in [-50*({unit}), 50*({unit})];")
        }
    }

    /// The model's text, and its solutions.
    fn model(&mut self) -> (String, Vec<Vec<Rational>>) {
        let n = self.values.len();
        let mut roots = self.roots();
        let variables: Vec<String> = (0..n).map(|j| self.declaration(j, &roots)).collect();
        let polynomials: Vec<String> = (0..n).map(|j| self.polynomial(j)).collect();
        let mut constraints: Vec<String> = polynomials.iter().map(|polynomial| format!("{polynomial} = 0;")).collect();
        if self.has(Kind::Alternatives) {
            let j = self.random.below(n);
            let parts: Vec<String> =
                self.values[j].iter().map(|value| format!("{} == {value};", self.coordinate(j))).collect();
            constraints[j] = format!("atleast 1: {} end", parts.join(" "));
        } else if self.has(Kind::Redundant) && !self.has(Kind::Multiple) {
            let factor = ["0.3", "x0", "sqrt(2)"][self.random.below(3)];
            let sum = format!("{factor}*{} - 7*{} = 0;", polynomials[0], polynomials[n - 1]);
            constraints.insert(self.random.below(n + 1), sum);
        }
        if self.has(Kind::WholeNumbers) {
            constraints.push("integer(x0);".to_owned());
        }
        if self.has(Kind::Strict) {
            let limit = roots[self.random.below(roots.len())][n - 1].clone();
            constraints.push(format!("x{} > {limit};", n - 1));
            roots.retain(|root| root[n - 1] > limit);
        }
        (format!("variables {}\nconstraints\n{}\nend", variables.join(" "), constraints.join("\n")), roots)
    }
}

/// An error for what is false. Otherwise, whether the answer is whole.
fn trial(text: &str, roots: &[Vec<Rational>]) -> Result<bool, String> {
    let model = Model::parse(text).map_err(|error| error.to_string())?;
    let outcome = bounded(&model, &Options { device: Device::Cpu, ..Options::default() }, 200_000);
    crate::check::verify(&model, &outcome).map_err(|error| error.to_string())?;
    let holds =
        |sides: &[_], root: &[Rational]| root.iter().zip(sides).all(|(x, side)| rational::enclose(x).within(*side));
    if let Some(root) = roots.iter().find(|root| !outcome.paving.iter().any(|(_, sides)| holds(sides, root))) {
        return Err(format!("lost {root:?}"));
    }
    for (claim, sides) in outcome.paving.iter() {
        let count = roots.iter().filter(|root| holds(sides, root)).count();
        if (claim.status() == Status::Unique && count != 1) || (claim.status() == Status::Exists && count == 0) {
            return Err(format!("{claim:?} with {count} roots: {sides:?}"));
        }
    }
    let is_far = |sides: &&[_]| sides.iter().any(|&side| is_endless(side));
    let far = outcome.paving.having(|status| status == Status::Possible).filter(is_far).count();
    Ok(outcome.count(Status::Unique) == roots.len() as u64 && outcome.paving.len() == roots.len() + far)
}

#[test]
fn models_as_people_write_them_get_the_whole_answer() {
    let seeds = seeds(450);
    let mut short = Vec::new();
    for seed in seeds.clone() {
        let mut writer = Writer::new(seed);
        let (text, roots) = writer.model();
        if !trial(&text, &roots).unwrap_or_else(|fault| panic!("seed {seed}: {fault}\n{text}")) {
            println!("seed {seed} falls short, {:?}:\n{text}", writer.kinds);
            short.push(seed);
        }
    }
    assert!(short.len() as u64 <= (seeds.end - seeds.start) / 50, "seeds {short:?} fall short");
}
