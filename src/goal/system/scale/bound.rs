//! Proves that no solution is far out, by a small search in the homogenised system.
//!
//! Of the far variables, let `x[j]` be the largest in size at some solution, and `t = 1 / |x[j]|`. Then `y = t x` lies
//! in the unit cube, with `y[j]` at one of its ends. So the search begins with a box for each face of the cube. If no
//! box with `t` below some positive value is left, no far variable is larger than its reciprocal.
//!
//! That fails where the leading terms have a real zero in common. A Groebner basis of finitely many points has none.

use super::shell::{is_endless, is_wide};
use crate::budget;
use crate::contract::{Bisection, Cut, Policy, System, Toolbox};
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval};
use crate::model::{Atom, Graph, Id, Range};
use crate::presolve::algebra::Effort;
use crate::presolve::{Consequences, homogenised, numerator};
use crate::search::{Batch, Note, Order, Queue};
use crate::tape::Expansion;

/// Beyond this, the faces alone would take too long.
const MOST_FAR_VARIABLES: usize = 1000;
/// In multiplications of lanes, about 20 ms. It is granted again for each face that is settled.
const WORK: u64 = 800_000;
/// The search gives up as soon as all faces together seem to need more than this.
const WORK_IN_ALL: u64 = 500 * WORK;
/// With more far variables than this, several faces are searched at once, to fill the lanes.
const FEW_FAR_VARIABLES: usize = 16;
/// The rounds that go on to lower a bound.
const TIGHTENING_ROUNDS: usize = 100;
const BASIS_EFFORT: usize = 200_000;
/// The search fails at a box on `t = 0` that is this narrow.
const FINEST: f64 = 1e-7;
const LEAST_T: f64 = 1e-130;

/// The part of the domain that holds every solution. `narrowed` is what propagation leaves of it.
pub fn bounded(system: &System, domain: &[Interval], narrowed: &[Interval]) -> Vec<Interval> {
    let is_far: Vec<bool> = narrowed.iter().map(|&side| is_wide(side) || is_endless(side)).collect();
    let is_wanted = narrowed.iter().any(|&side| is_endless(side));
    if !is_wanted || is_far.iter().filter(|&&is_far| is_far).count() > MOST_FAR_VARIABLES {
        return domain.to_vec();
    }
    let Some(radius) = budget::if_affordable(|| radius(system, narrowed, &is_far)).flatten() else {
        return domain.to_vec();
    };
    // With room to spare, no root is near the new edge.
    let ball = Interval::new(-2.0 * radius, 2.0 * radius);
    let cut = |(&side, is_far): (&Interval, bool)| if is_far && side.intersects(ball) { side.meet(ball) } else { side };
    domain.iter().zip(is_far).map(cut).collect()
}

/// First from the constraints themselves, and then with their consequences.
fn radius(system: &System, domain: &[Interval], is_far: &[bool]) -> Option<f64> {
    let mut graph = system.graph.clone();
    let equations: Vec<Id> = system.atoms.iter().filter(|atom| atom.is_equation()).map(|atom| atom.node).collect();
    let mut atoms = system.atoms.clone();
    for &equation in &equations {
        let node = if graph.is_partial(equation) { numerator(&mut graph, equation) } else { equation };
        atoms.extend((node != equation).then_some(Atom { node, range: Range::ZERO }));
    }
    for j in (0..domain.len()).filter(|&j| is_far[j]) {
        let ends = [domain[j].lo, domain[j].hi]
            .map(|end| if is_endless(Interval::new(0.0, end.abs())) { end * f64::INFINITY } else { end });
        atoms.push(Atom {
            node: graph.variable(j),
            range: Range::exactly(domain[j].hull(Interval::new(ends[0], ends[1]))),
        });
    }
    search(&mut graph, &atoms, domain, is_far).or_else(|| {
        let mut consequences = Consequences::new(&mut graph, &equations);
        consequences.advance(&mut Effort::new(BASIS_EFFORT));
        let implied = consequences.equations(&mut graph, &mut Effort::new(BASIS_EFFORT));
        atoms.extend(implied.into_iter().map(|node| Atom { node, range: Range::ZERO }));
        search(&mut graph, &atoms, domain, is_far)
    })
}

fn search(graph: &mut Graph, atoms: &[Atom], domain: &[Interval], is_far: &[bool]) -> Option<f64> {
    let t = domain.len();
    let atoms = homogenised(graph, atoms, is_far);
    let system = System::new(graph, t + 1, &atoms, Expansion::Simplified);
    let mut chart = Chart {
        toolbox: Toolbox::new(&system, &Policy::by_default(Bisection::Curvature, FINEST)),
        batch: Batch::new(t + 1),
        waiting: Queue::new(t + 1, Order::BestFirst),
    };
    let cube = domain.iter().zip(is_far).map(|(&side, &is_far)| if is_far { Interval::UNIT } else { side });
    let cube: Vec<Interval> = cube.chain([Interval::new(0.0, 1.0)]).collect();
    let far: Vec<usize> = (0..t).filter(|&j| is_far[j]).collect();
    let groups = far.chunks(if far.len() > FEW_FAR_VARIABLES { LANES / 2 } else { 1 });
    let (count, mut done) = (groups.len() as u64, 0);
    for group in groups {
        for (&j, end) in group.iter().flat_map(|j| [(j, -1.0), (j, 1.0)]) {
            let mut face = cube.clone();
            face[j] = Interval::point(end);
            chart.push(&face, Note::default());
        }
        done += 1;
        let limit = (chart.toolbox.cost() + WORK).min(WORK + WORK_IN_ALL * done / count);
        while chart.waiting.least_priority() == 0.0 {
            if chart.toolbox.cost() > limit || chart.round() == 0.0 {
                return None;
            }
        }
    }
    let limit = chart.toolbox.cost() + WORK / 4;
    for _ in 0..TIGHTENING_ROUNDS {
        if chart.waiting.is_empty() || chart.toolbox.cost() > limit || chart.round() <= chart.waiting.least_priority() {
            break;
        }
    }
    Some((Interval::point(1.0) / Interval::point(chart.waiting.least_priority().min(1.0))).hi)
}

struct Chart<'s> {
    toolbox: Toolbox<'s>,
    batch: Batch,
    /// By the least `t` of each box, which is its last side.
    waiting: Queue,
}

impl Chart<'_> {
    fn push(&mut self, sides: &[Interval], note: Note) {
        // Adding zero turns -0 into 0, which the queue would tell apart.
        self.waiting.push(sides, Note { priority: sides[sides.len() - 1].lo + 0.0, ..note });
    }

    /// Keeps every solution in the queue. Returns the least `t` of a box that was too narrow to split.
    fn round(&mut self) -> f64 {
        self.batch.fill(&mut self.waiting);
        let narrowed = self.batch.contract(&mut self.toolbox, self.batch.lanes, &|| false);
        let mut stuck_at = f64::INFINITY;
        for lane in narrowed.alive {
            let mut sides: Vec<Interval> = self.batch.lane(lane).collect();
            let note = self.batch.notes[lane];
            match self.cut(&sides, lane) {
                Some(Cut { variable, gap }) => {
                    let whole = sides[variable];
                    sides[variable] = Interval::new(gap.hi, whole.hi);
                    self.push(&sides, note);
                    sides[variable] = Interval::new(whole.lo, gap.lo);
                }
                None => stuck_at = stuck_at.min(sides[sides.len() - 1].lo),
            }
            self.push(&sides, note);
        }
        stuck_at
    }

    /// At zero, `t` is cut by its logarithm.
    fn cut(&self, sides: &[Interval], lane: usize) -> Option<Cut> {
        let variable = sides.len() - 1;
        let t = sides[variable];
        let cut = self.toolbox.bisection(&self.batch.sides, lane, FINEST);
        if t.lo > 0.0 || cut.is_some_and(|cut| cut.variable != variable) {
            return cut;
        }
        (t.hi > LEAST_T).then(|| Cut { variable, gap: Interval::point((t.hi / 16.0).min(t.hi * t.hi.sqrt())) })
    }
}
