//! Each kind of problem against brute force on a grid, in plain floating point.

use crate::interval::oracle::Random;
use crate::model::Model;
use crate::options::Options;
use crate::prove::Status;
use crate::report::Outcome;
use crate::trials::{bounded, seeds};

type Point = [f64; 2];

/// Values that differ by less than this are ties, which prove nothing.
const NOISE: f64 = 1e-9;

/// A random function of `x` and `y`, with a wave or a kink in it.
struct Function([f64; 8], bool);

impl Function {
    fn new(random: &mut Random) -> Self {
        Self([(); 8].map(|()| (random.between(-1.0, 1.0) * 64.0).round() / 64.0), random.below(4) == 0)
    }

    fn text(&self, [x, y]: [&str; 2]) -> String {
        let (Self([a, b, c, d, e, f, g, h], _), last) = (self, if self.1 { "abs" } else { "sin" });
        format!(
            "(({a})*{x} + ({b})*{y} + ({c})*{x}^2 + ({d})*{y}^2 + ({e})*{x}*{y} + ({f})*{last}(4*({g})*{x} + 4*({h})*{y}))"
        )
    }

    fn at(&self, [x, y]: Point) -> f64 {
        let (Self([a, b, c, d, e, f, g, h], _), last) = (self, if self.1 { f64::abs } else { f64::sin });
        a * x + b * y + c * x * x + d * y * y + e * x * y + f * last(4.0 * (g * x + h * y))
    }
}

const XY: [&str; 2] = ["x", "y"];

fn line(steps: usize) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| 2.0 * step as f64 / steps as f64 - 1.0)
}

fn grid(steps: usize) -> impl Iterator<Item = Point> + Clone {
    line(steps).flat_map(move |x| line(steps).map(move |y| [x, y]))
}

/// Runs `test` on three random functions for each seed.
fn trials(quick: u64, test: impl Fn(u64, [Function; 3])) {
    for seed in seeds(quick) {
        let random = &mut Random::new(seed);
        test(seed, [(); 3].map(|()| Function::new(random)));
    }
}

fn solved(text: &str, options: Options) -> Outcome {
    solved_in("[-1, 1]", text, options)
}

fn solved_in(side: &str, text: &str, options: Options) -> Outcome {
    println!("{text}");
    let model = Model::parse(&format!("variables x in {side}; y in {side}; {text}")).unwrap();
    let outcome = bounded(&model, &Options { device: crate::Device::Cpu, ..options }, 30_000);
    crate::check::verify(&model, &outcome).unwrap();
    outcome
}

fn near(outcome: &Outcome, point: Point, reach: f64) -> Vec<Status> {
    let holds = |sides: &[crate::interval::Interval]| {
        sides.iter().zip(point).all(|(side, at)| side.inflate(reach).contains(at))
    };
    outcome.paving.iter().filter(|(_, sides)| holds(sides)).map(|(claim, _)| claim.status()).collect()
}

fn proved(outcome: &Outcome) -> Vec<Point> {
    outcome
        .paving
        .iter()
        .filter(|(claim, _)| claim.status() == Status::Unique)
        .map(|(_, sides)| [sides[0].mid(), sides[1].mid()])
        .collect()
}

/// Ever finer grids around the best point so far.
fn descend(mut point: Point, cost: impl Fn(Point) -> f64) -> Point {
    for reach in (3..30).map(|power| 0.5f64.powi(power)) {
        for _ in 0..50 {
            let around = grid(8)
                .map(|[x, y]| [(point[0] + reach * x).clamp(-1.0, 1.0), (point[1] + reach * y).clamp(-1.0, 1.0)]);
            let Some(better) =
                around.filter(|&other| cost(other) < cost(point)).min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
            else {
                break;
            };
            point = better;
        }
    }
    point
}

#[test]
fn no_feasible_point_beats_the_optimum() {
    trials(120, |seed, [f, g, _]| {
        let (sign, word) = if seed % 2 == 0 { (1.0, "minimize") } else { (-1.0, "maximize") };
        let outcome = solved(
            &format!("{word} {}; constraints {} <= 0.1; end", f.text(XY), g.text(XY)),
            Options { boxes: seed % 5 > 0, rel_gap: (seed % 3 > 0).then_some(0.0), ..Options::default() },
        );
        let cost = |point| if g.at(point) <= 0.1 { sign * f.at(point) } else { f64::INFINITY };
        let best = descend(grid(100).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap(), cost);
        let ([lo, hi], witness) = (outcome.objective().unwrap(), outcome.best_point().unwrap());
        let (least, most, witness) =
            ((sign * lo).min(sign * hi), (sign * lo).max(sign * hi), [witness[0][0], witness[1][0]]);
        assert!(
            least <= cost(best) + NOISE && most - least <= 1e-7f64.max(1e-3 * most.abs().max(least.abs())),
            "{least} {most} {}",
            cost(best)
        );
        assert!(g.at(witness) <= 0.1 + NOISE && sign * f.at(witness) <= most + NOISE);
        assert!(!outcome.listed || cost(best) > least + 1e-7 || !near(&outcome, best, 1e-3).is_empty(), "{best:?}");
    });
}

#[test]
fn the_optimum_on_a_circle_is_enclosed() {
    trials(40, |_, [f, ..]| {
        let [lo, hi] =
            solved(&format!("minimize {}; constraints x^2 + y^2 = 0.5; end", f.text(XY)), Options::default())
                .objective()
                .unwrap();
        let least = line(100_000)
            .map(|turn| f.at([(3.2 * turn).cos(), (3.2 * turn).sin()].map(|at| at * 0.5f64.sqrt())))
            .fold(f64::INFINITY, f64::min);
        assert!(lo <= least + NOISE && least <= hi + 1e-3 && hi - lo < 4e-3, "{lo} {hi} {least}");
    });
}

#[test]
fn descents_end_at_local_optima_and_never_leave_them() {
    trials(60, |_, [Function(coefficients, _), ..]| {
        let f = Function(coefficients, false);
        let outcome = solved(&format!("minimize {};", f.text(XY)), Options { local: true, ..Options::default() });
        for end in grid(4).map(|[x, y]| descend([0.97 * x + 0.01, 0.96 * y + 0.02], |point| f.at(point))) {
            assert!(!near(&outcome, end, 1e-4).is_empty(), "{end:?}");
        }
        assert!(!proved(&outcome).is_empty());
        for point in proved(&outcome) {
            let mut around =
                grid(10).map(|[x, y]| [(point[0] + 1e-4 * x).clamp(-1.0, 1.0), (point[1] + 1e-4 * y).clamp(-1.0, 1.0)]);
            assert!(around.all(|other| f.at(other) >= f.at(point) - 1e-14), "{point:?}");
        }
    });
}

#[test]
fn the_pareto_cover_matches_or_beats_every_point() {
    trials(30, |_, [f, g, h]| {
        let text = format!("minimize {}; maximize {}; constraints {} <= 0.3; end", f.text(XY), g.text(XY), h.text(XY));
        let outcome = solved(&text, Options { eps: Some(0.03), ..Options::default() });
        for point in grid(40).filter(|&point| h.at(point) <= 0.3 - NOISE) {
            assert!(
                outcome
                    .paving
                    .iter()
                    .any(|(_, sides)| sides[2].lo <= f.at(point) + NOISE && sides[3].hi >= g.at(point) - NOISE),
                "{point:?}"
            );
        }
        for weight in [0.1, 0.5, 0.9] {
            let cost = |point| {
                if h.at(point) <= 0.3 { weight * f.at(point) - (1.0 - weight) * g.at(point) } else { f64::INFINITY }
            };
            let best = descend(grid(200).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap(), cost);
            assert!(!near(&outcome, best, 0.02).is_empty(), "{best:?}");
        }
    });
}

#[test]
fn equilibria_are_the_fixed_points_of_best_replies() {
    trials(60, |_, [f, g, _]| {
        let text = format!("player x minimize {}; player y minimize {};", f.text(XY), g.text(XY));
        let [plain, strong] = [false, true].map(|strong| solved(&text, Options { strong, ..Options::default() }));
        let reply = |cost: &dyn Fn(f64) -> f64| line(4000).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).unwrap();
        let replies = |[_, y]: Point| Some(reply(&|x| f.at([x, y]))).map(|x| [x, reply(&|y| g.at([x, y]))]).unwrap();
        let gain = |point: Point| {
            grid(200).map(|other| (f.at(point) - f.at(other)).min(g.at(point) - g.at(other))).fold(0.0, f64::max)
        };
        // Where two replies nearly tie, the grid cannot tell which is the better.
        let is_clear = |[x, y]: Point| {
            [-2e-3, 2e-3].into_iter().all(|by| {
                (reply(&|own| f.at([own, y + by])) - x).abs() < 0.01
                    && (reply(&|own| g.at([x + by, own])) - y).abs() < 0.01
            })
        };
        let ends = line(4).map(|y| (0..12).fold([0.0, y], |point, _| replies(point)));
        for point in ends.filter(|&point| replies(point) == point && is_clear(point)) {
            assert!(!near(&plain, point, 0.02).is_empty(), "{point:?}");
        }
        for point @ [x, y] in proved(&plain) {
            assert!(
                line(4000)
                    .all(|other| f.at([other, y]) >= f.at(point) - NOISE && g.at([x, other]) >= g.at(point) - NOISE),
                "{point:?}"
            );
            let kept = near(&strong, point, 1e-6);
            let least = |own: &Function| grid(200).all(|other| own.at(other) >= own.at(point) - NOISE);
            assert!(
                if gain(point) > 1e-2 { kept.is_empty() } else { !kept.is_empty() || !(least(&f) || least(&g)) },
                "{point:?}"
            );
        }
    });
}

#[test]
fn compound_constraints_agree_with_sampling() {
    trials(36, |seed, [f, g, h]| {
        let body = format!("t in [-1, 1]: {} + {} <= 0.1;", f.text(["x", "t"]), g.text(["t", "y"]));
        let over = |[x, y]: Point| line(400).map(|t| f.at([x, t]) + g.at([t, y]) - 0.1).collect::<Vec<_>>().into_iter();
        let text = match seed % 3 {
            0 => format!("forall {body}"),
            1 => format!("exists {body}"),
            _ => format!("atleast 2: {} <= 0; {} <= 0; {} <= 0; end", f.text(XY), g.text(XY), h.text(XY)),
        };
        let excess = |point: Point| match (seed % 3, [&f, &g, &h].map(|own| own.at(point))) {
            (0, _) => over(point).fold(f64::MIN, f64::max),
            (1, _) => over(point).fold(f64::MAX, f64::min),
            (_, [a, b, c]) => a.min(b).max(a.max(b).min(c)),
        };
        let outcome = solved(&format!("constraints {text} end"), Options { eps: Some(0.05), ..Options::default() });
        for point in grid(23) {
            let (statuses, excess) = (near(&outcome, point, 0.0), excess(point));
            assert!(excess > -0.03 || !statuses.is_empty(), "{point:?} is lost");
            assert!(excess < 0.03 || !statuses.contains(&Status::Inner), "{point:?} is no solution");
            assert!(excess.abs() < 0.7 || !statuses.contains(&Status::Possible), "{point:?} is far from the edge");
        }
    });
}

/// The whole points of [-4, 4]^2, scaled to the functions' square.
fn whole_trials(quick: u64, test: impl Fn([Function; 3], &dyn Fn(&str, Options) -> Outcome, &[Point])) {
    let solved = |text: &str, options| solved_in("[-4, 4]", text, options);
    let points: Vec<Point> = grid(8).collect();
    trials(quick, |_, functions| test(functions, &solved, &points));
}

const QUARTERS: [&str; 2] = ["(x/4)", "(y/4)"];
const WHOLE: &str = "integer(x); integer(y);";

fn at_whole(outcome: &Outcome, [x, y]: Point) -> Vec<Status> {
    near(outcome, [4.0 * x, 4.0 * y], 0.0)
}

#[test]
fn whole_optima_and_pareto_points_are_those_of_enumeration() {
    whole_trials(60, |[f, g, h], solved, points| {
        let (cost, constraints) = (f.text(QUARTERS), format!("constraints {WHOLE} {} <= 0.101; end", h.text(QUARTERS)));
        let feasible: Vec<Point> = points.iter().copied().filter(|&point| h.at(point) <= 0.101).collect();

        let optimum = solved(&format!("minimize {cost}; {constraints}"), Options::default());
        let best = *feasible.iter().min_by(|&&a, &&b| f.at(a).total_cmp(&f.at(b))).unwrap();
        let [lo, hi] = optimum.objective().unwrap();
        assert!(lo <= f.at(best) + NOISE && f.at(best) <= hi + NOISE && hi - lo < 4e-3, "{lo} {hi} {best:?}");
        assert!(!at_whole(&optimum, best).is_empty(), "{best:?}");

        let front =
            solved(&format!("minimize {cost}; minimize {}; {constraints}", g.text(QUARTERS)), Options::default());
        for &point in &feasible {
            let gain = |&other: &Point| (f.at(point) - f.at(other)).min(g.at(point) - g.at(other));
            let is_beaten = |by: f64| feasible.iter().filter(|&&other| other != point).any(|other| gain(other) > by);
            let is_listed = !at_whole(&front, point).is_empty();
            assert!(if is_listed { !is_beaten(1e-6) } else { is_beaten(-NOISE) }, "{point:?}");
        }
    });
}

#[test]
fn whole_equilibria_are_those_of_enumeration() {
    whole_trials(60, |[f, g, _], solved, points| {
        let (f_text, g_text) = (f.text(QUARTERS), g.text(QUARTERS));
        let text = format!("player x minimize {f_text}; player y minimize {g_text}; constraints {WHOLE} end");
        let outcome = solved(&text, Options::default());
        for &point @ [x, y] in points {
            let gains = line(8).map(|other| (f.at(point) - f.at([other, y])).max(g.at(point) - g.at([x, other])));
            let is_listed = !at_whole(&outcome, point).is_empty();
            assert_eq!(is_listed, gains.fold(0.0, f64::max) < NOISE, "{point:?}");
        }
    });
}

#[test]
fn strong_whole_equilibria_under_a_shared_constraint_are_those_of_enumeration() {
    whole_trials(40, |[f, g, _], solved, _| {
        // Each cares for its own variable alone, but neither can move without the other.
        let (f_text, g_text) = (f.text([QUARTERS[0]; 2]), g.text([QUARTERS[1]; 2]));
        let text = format!("player x minimize {f_text}; player y minimize {g_text}; constraints {WHOLE} x = y; end");
        let outcome = solved(&text, Options { strong: true, ..Options::default() });
        for at in line(8) {
            let gains = line(8).map(|other| (f.at([at; 2]) - f.at([other; 2])).min(g.at([at; 2]) - g.at([other; 2])));
            let is_strong = gains.fold(0.0, f64::max) < NOISE;
            let statuses = at_whole(&outcome, [at; 2]);
            assert!(if is_strong { !statuses.is_empty() } else { !statuses.contains(&Status::Unique) }, "{at}");
        }
    });
}

#[test]
fn a_radius_drops_just_the_local_optima_with_a_better_point_within_it() {
    trials(40, |seed, [Function(coefficients, _), ..]| {
        let (f, radius) = (Function(coefficients, false), 0.4 + 0.3 * (seed % 5) as f64);
        let [all, significant] = [None, Some(radius)].map(|radius| {
            solved(&format!("minimize {};", f.text(XY)), Options { local: true, radius, ..Options::default() })
        });
        for point @ [x, y] in proved(&all) {
            let gain_within = |reach: f64| {
                let around = grid(200).filter(|[u, v]| (u - x).hypot(v - y) <= reach);
                around.map(|other| f.at(point) - f.at(other)).fold(0.0, f64::max)
            };
            let statuses = near(&significant, point, 1e-6);
            assert!(gain_within(radius) < 1e-6 || statuses.is_empty(), "{point:?} is beaten");
            assert!(gain_within(radius + 0.05) > NOISE || !statuses.is_empty(), "{point:?} is lost");
        }
    });
}

#[test]
fn the_least_of_the_worst_cases_is_enclosed() {
    trials(30, |_, [f, ..]| {
        let text = format!("minimize y; constraints forall t in [-1, 1]: {} <= 8*y; end", f.text(["x", "t"]));
        let [lo, hi] = solved(&text, Options { abs_gap: Some(1e-5), ..Options::default() }).objective().unwrap();
        let worst = |x: f64| line(1000).map(|t| f.at([x, t]) / 8.0).fold(f64::MIN, f64::max);
        let least = line(1000).map(worst).fold(f64::MAX, f64::min);
        assert!(lo <= least + 1e-3 && least <= hi + 1e-3 && hi - lo < 1e-3, "{lo} {hi} {least}");
    });
}
