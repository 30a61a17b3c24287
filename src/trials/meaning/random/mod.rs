//! Small random models over every construct of the language, each with a planted solution.
//!
//! The point is chosen first. Each constraint then gets its right side from the second reading, as a decimal of
//! far more digits than a double has, so that only exact algebra can tell the point from a solution.

mod constraints;
mod ranges;
mod terms;

use terms::{Palette, pick};

use super::reading::{Number, Range, Reading, Truth, World};
use crate::gpu::Device;
use crate::interval::oracle::Random;
use crate::model::parsed;
use crate::options::Options;

const DIGITS: usize = 25;
/// Tries at a part that may turn out undefined at the planted point.
const ATTEMPTS: usize = 6;

pub struct Specimen {
    pub text: String,
    pub options: Options,
    /// A solution in `world`, unless a range is empty or a constraint was written without regard to it.
    pub planted: Vec<Number>,
    pub world: World,
    /// Whether no point is better than the planted one in any objective.
    pub is_optimal: bool,
    /// Whether the objectives are defined and continuous everywhere.
    pub is_continuous: bool,
    pub is_uncertain: bool,
}

struct Writer {
    random: Random,
    /// The declarations so far.
    text: String,
    palette: Palette,
    planted: Vec<Number>,
    world: World,
}

impl Writer {
    fn term(&mut self, depth: usize) -> String {
        self.palette.term(&mut self.random, depth)
    }

    /// At the planted point, as a decimal. `None` if it is not known, or of no ordinary size.
    fn value(&self, expr: &str) -> Option<String> {
        let text = format!("{}minimize {expr};", self.text);
        let items = parsed::items(&text);
        let value = Reading::new(&items, self.world, None).assess(&self.planted).objectives.remove(0);
        (value.is_known() && value.size() < 30.0 && value.error() < -80.0).then(|| value.text(DIGITS))
    }

    fn range(&self, range: &str) -> Range {
        let text = format!("{}variables probe in {range};", self.text);
        Reading::new(&parsed::items(&text), self.world, None).domain.pop().unwrap()
    }

    /// Often an end, or a short binary fraction, where functions have their kinks.
    fn point_in(&mut self, range: &Range) -> Number {
        let near = Range::new(range.lo.max(&(-3.0).into()).min(&range.hi), range.hi.min(&3.0.into()).max(&range.lo));
        let inside = near.at(self.random.between(0.0, 1.0));
        let short = |steps: f64| Number::from((inside.to_f64() * steps).round() / steps);
        let wanted = match self.random.below(12) {
            0 => return near.lo,
            1 => return near.hi,
            2 | 3 => 0.0.into(),
            4..=6 => short(1.0),
            _ => short(16.0),
        };
        if range.contains(&wanted) == Truth::True && !wanted.is_infinite() { wanted } else { inside }
    }

    fn member_of(&mut self, range: &str) -> Option<String> {
        let member = self.point_in(&self.range(range));
        member.is_known().then(|| member.text(DIGITS))
    }

    fn ends_of(&self, range: &str) -> Option<[String; 2]> {
        let Range { lo, hi, .. } = self.range(range);
        (lo.is_known() && hi.is_known()).then(|| [lo.text(DIGITS), hi.text(DIGITS)])
    }

    fn attempt<T>(&mut self, mut part: impl FnMut(&mut Self) -> Option<T>) -> Option<T> {
        (0..ATTEMPTS).find_map(|_| part(self))
    }

    fn constants(&mut self) {
        let c = pick(&mut self.random, &["[1, 2]", "[1, 3]", "[0, 0.3]", "<1, 0.01>", "[0.1, 0.11]", "0.5 + [0, 0.1]"]);
        let e = pick(&mut self.random, &["[0, 0.125]", "([0.1, 0.2]; <1, 0.001>)", "-[0.1, 0.2]", "(c; 2*c)"]);
        self.text += "constants n = 2; w[n] = (0.4; -1.5); A[2][2] = ((1, 0.5); (-0.3, 2));\n";
        self.text += &format!("  c in {c}; e[2] in {e};\n");
    }

    fn variables(&mut self) {
        let layouts: [&[&str]; 8] =
            [&["x"], &["x"], &["x"], &["x", "y"], &["x", "y"], &["x", "y"], &["v[2]"], &["x", "v[2]"]];
        for name in pick(&mut self.random, &layouts) {
            let domain = ranges::any(&mut self.random, self.palette.is_uncertain);
            let is_free = self.random.below(16) == 0;
            let range = self.range(if is_free { "[-oo, oo]" } else { &domain });
            let scalars: &[&str] = if *name == "v[2]" { &["v(1)", "v[1]"] } else { &[name] };
            for &scalar in scalars {
                let coordinate = self.point_in(&range);
                self.planted.push(coordinate);
                self.palette.variables.push(scalar.to_owned());
            }
            self.palette.vectors.extend((*name == "v[2]").then(|| "v".to_owned()));
            self.text +=
                &if is_free { format!("variables {name};\n") } else { format!("variables {name} in {domain};\n") };
        }
    }

    fn function(&mut self, name: &str) {
        let takes_vector = self.random.below(4) == 0;
        let (parameters, scalars, arguments) =
            if takes_vector { ("u[2]", ["u(1)", "u(2)"], "(#; #)") } else { ("a, b", ["a", "b"], "#, #") };
        let mut inside = Palette {
            variables: scalars.map(str::to_owned).to_vec(),
            vectors: takes_vector.then(|| "u".to_owned()).into_iter().collect(),
            derivatives: 0,
            ..self.palette.clone()
        };
        let temporary = inside.term(&mut self.random, 1);
        inside.temporaries.push("m".to_owned());
        let has_diff = self.random.below(2) == 0;
        let result = if has_diff {
            Palette { derivatives: 1, ..inside }.derivative(&mut self.random, 2)
        } else {
            inside.term(&mut self.random, 2)
        };
        self.text += &format!("function {name}({parameters}) m = {temporary}; return {result} + m; end\n");
        self.palette.calls.push((format!("{name}({arguments})"), has_diff));
    }

    /// An objective that is least at the planted point.
    fn planted_cost(&mut self) -> Option<String> {
        let mut terms = vec![pick(&mut self.random, &["0", "1", "0.1"]).to_owned()];
        for _ in 0..=self.random.below(2) {
            let depth = self.random.below(3);
            let term = self.term(depth);
            let distance = pick(&mut self.random, &["($)^2", "abs($)", "cosh($)"]);
            terms.push(distance.replace('$', &format!("{term} - {}", self.value(&term)?)));
        }
        Some(terms.join(" + "))
    }

    fn any_cost(&mut self) -> Option<String> {
        let (term, x) = (self.term(2), self.palette.variable(&mut self.random));
        self.value(&term)?;
        let rest = pick(&mut self.random, &["", " + $", " + $", " - 100*$", " - exp(800*$)"]);
        Some(term + &rest.replace('$', &x))
    }

    /// One, several, or a player's for each variable.
    fn objectives(&mut self, is_optimal: bool, options: &mut Options) -> String {
        let owners = match self.random.below(10) {
            0 => vec![String::new(); 2],
            1 => self.palette.variables.iter().map(|name| format!("player {name} ")).collect(),
            kind => {
                options.local = kind == 2;
                vec![String::new()]
            }
        };
        options.eq_tolerance = pick(&mut self.random, &[None, None, Some(1e-8), Some(0.01)]);
        let mut text = String::new();
        for owner in owners {
            let cost = self.attempt(if is_optimal { Self::planted_cost } else { Self::any_cost });
            let sense = pick(&mut self.random, &["minimize ", "minimize ", "maximize -"]);
            text += &format!("{owner}{sense}({});\n", cost.as_deref().unwrap_or("0"));
        }
        text
    }

    fn constraints(&mut self, equations: usize, restrictions: usize) -> String {
        let mut statements = Vec::new();
        let mut row = 0;
        while row < equations {
            let Some((text, count)) = self.attempt(|writer| writer.equations(row, equations - row)) else { break };
            statements.push(text);
            row += count;
        }
        for _ in 0..restrictions {
            statements.extend(self.attempt(Self::restriction));
        }
        format!("constraints\n{}end\n", statements.iter().map(|text| format!("  {text}\n")).collect::<String>())
    }
}

pub fn specimen(seed: u64) -> Specimen {
    let mut random = Random::new(seed);
    let is_uncertain = random.below(3) == 0;
    let world = World::Uniform(pick(&mut random, &[0.0, 0.5, 1.0]));
    let palette = Palette { derivatives: 2, is_uncertain, ..Palette::default() };
    let mut writer = Writer { random, text: String::new(), palette, planted: Vec::new(), world };
    writer.constants();
    writer.variables();
    for name in &["f", "g"][..writer.random.below(3)] {
        writer.function(name);
    }

    let mut options = Options { device: Device::Cpu, ..Options::default() };
    let has_objective = writer.random.below(4) == 0;
    let is_optimal = has_objective && writer.random.below(2) == 0;
    let is_continuous = has_objective && writer.random.below(2) == 0;
    writer.palette.is_tame = is_continuous;
    let objectives = if has_objective { writer.objectives(is_optimal, &mut options) } else { String::new() };
    writer.palette.is_tame = false;

    let n = writer.planted.len();
    let equations =
        pick(&mut writer.random, &if has_objective { [0, 0, 0, n - 1, 1] } else { [0, n - 1, n - 1, n, n] });
    let restrictions = writer.random.below(2) + usize::from(equations == 0 && !has_objective);
    let mut constraints = writer.constraints(equations, restrictions);
    if options.eq_tolerance.is_some() && writer.random.below(3) == 0 {
        constraints += &format!("constraints {} end\n", writer.whole(0).unwrap_or_default());
    }
    // A coarse `eps` keeps curves and regions to a few boxes.
    if equations < n || is_uncertain {
        options.eps = Some(pick(&mut writer.random, &[0.1, 0.2, 0.5]) / if n == 1 { 16.0 } else { 1.0 });
    }
    let text = writer.text + &objectives + &constraints;
    Specimen { text, options, planted: writer.planted, world, is_optimal, is_continuous, is_uncertain }
}
