//! Each contractor keeps planted solutions, and narrows where its theory says that it must.

use clap::ValueEnum;

use super::literature::exclusion::{Seeds, Variant, exclude};
use super::*;
use crate::interval::oracle::Random;
use crate::interval::simd::LANES;
use crate::interval::{Arithmetic, Interval, LaneSet, Pack, broadcast, lane_of};
use crate::model::Model;
use crate::tape::Expansion;
use crate::trials::planted;

pub fn compiled(text: &str) -> (System, Vec<Interval>) {
    let problem = Model::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}")).problem;
    (System::new(&problem.graph, problem.dimension(), &problem.atoms(), Expansion::Simplified), problem.domain())
}

pub fn only(tools: &[Tool]) -> Policy {
    Policy { tools: tools.to_vec(), gauged: false, ..Policy::by_default(Bisection::Curvature, 0.0) }
}

/// Boxes in the domain that hold the point, some on their boundary. Each lane's is about a tenth as wide as the last.
pub fn boxes_around(point: &[f64], domain: &[Interval], random: &mut Random) -> Vec<Pack> {
    let mut sides = vec![Pack::default(); domain.len()];
    for lane in 0..LANES {
        for (j, &at) in point.iter().enumerate() {
            let mut share = || random.between(-0.2, 1.0).max(0.0) * 0.1f64.powi(lane as i32);
            let (below, above) = (share(), share());
            sides[j].set(lane, Interval::new(at - below * (at - domain[j].lo), at + above * (domain[j].hi - at)));
        }
    }
    sides
}

#[test]
fn no_contractor_loses_a_planted_solution() {
    let mut random = Random::new(11);
    for seed in 0..600 {
        let planted = planted::system(seed, seed % 3 == 0);
        let (system, domain) = compiled(&planted.text);
        for tool in Tool::contractors() {
            let mut sides = boxes_around(&planted.point, &domain, &mut random);
            let mut toolbox = Toolbox::new(&system, &only(&[tool]));
            for _ in 0..3 {
                let alive = toolbox.contract(&mut sides, LaneSet::ALL, &mut Default::default(), &|| false).alive;
                for lane in 0..LANES {
                    let cut = toolbox.bisection(&sides, lane, 0.0);
                    let in_gap =
                        cut.is_some_and(|cut| Interval::point(planted.point[cut.variable]).is_interior_to(cut.gap));
                    let kept = alive.contains(lane) && planted.is_in(&lane_of(&sides, lane).collect::<Vec<_>>());
                    assert!(kept && !in_gap, "{tool:?} lost {:?} in lane {lane} of\n{}", planted.point, planted.text);
                }
            }
        }
    }
}

#[test]
fn a_round_on_some_lanes_keeps_the_solutions_of_all() {
    let mut random = Random::new(12);
    let each_alone = Tool::contractors().map(|tool| vec![tool]);
    let policies: Vec<Policy> = each_alone.chain([Tool::contractors().collect()]).map(|tools| only(&tools)).collect();
    for seed in 0..100 {
        let planted = planted::system(seed, seed % 3 == 0);
        let (system, domain) = compiled(&planted.text);
        for policy in &policies {
            let mut sides = boxes_around(&planted.point, &domain, &mut random);
            let lanes = LaneSet::ALL.filter(|_| random.between(0.0, 1.0) < 0.5) | LaneSet::FIRST;
            let alive =
                Toolbox::new(&system, policy).contract(&mut sides, lanes, &mut Default::default(), &|| false).alive;
            let is_kept = |lane| planted.is_in(&lane_of(&sides, lane).collect::<Vec<_>>());
            assert!(
                alive == lanes && (0..LANES).all(is_kept),
                "{:?} lost {:?} of\n{}",
                policy.tools,
                planted.point,
                planted.text
            );
        }
    }
}

/// One round on a model's domain.
struct Narrowing {
    /// The first side, or `None` if the box is discarded.
    side: Option<Interval>,
    cut: Option<Cut>,
}

fn narrowed(tools: &[Tool], text: &str) -> Narrowing {
    let (system, domain) = compiled(text);
    let mut sides = broadcast(&domain);
    let mut toolbox = Toolbox::new(&system, &only(tools));
    let alive = toolbox.contract(&mut sides, LaneSet::FIRST, &mut Default::default(), &|| false).alive;
    Narrowing { side: alive.any().then(|| sides[0].get(0)), cut: toolbox.bisection(&sides, 0, 0.0) }
}

#[test]
fn each_contractor_narrows_where_propagation_cannot() {
    use Tool::*;
    let linear = "variables x in [-1, 1]; y in [-1, 1]; constraints x + y = 0; x - y = 0; end";
    let wedge = "variables x in [-1, 1]; y in [-1, 1]; constraints x + y >= 0; x - y >= 0; end";
    let spare = "variables x in [-1, 1]; y in [-1, 1]; z in [0, 0.01]; constraints x + y + z = 0; x - y = 0; end";
    let repeated = "variables x in [-0.1, 0.1]; constraints exp(x) - sin(x) + x/2 = 1; end";
    let flat = "variables x in [-0.3, 0.3]; constraints exp(x) - x = 1; end";
    let common = "variables x in [-1, 1]; y in [-1, 1]; constraints sin(9*y) + x = 0; sin(9*y) - x = 0; end";
    for (tools, text, width) in [
        (&[Affine, Taylor, GaussSeidel, Krawczyk, Simplex, Slopes, Groebner, Original, Neighbors][..], linear, 1e-12),
        (&[Shave, ThreeB, Bound], linear, 0.6),
        (&[Simplex, Shave, ThreeB], wedge, 1.3),
        (&[Affine, GaussSeidel, Krawczyk], spare, 0.0051),
        (&[Componentwise, Gap, Bc3], repeated, 0.02),
        (&[Quadratic], flat, 1e-6),
        (&[CommonSubterms, Neighbors, Linearizing, FullSplit], common, 1e-12),
    ] {
        assert!(narrowed(&[Hc4], text).side.unwrap().width() > 1.4 * width, "propagation is enough for {text}");
        for &tool in tools {
            let side = narrowed(&[tool], text).side.unwrap();
            assert!(side.width() < width, "{tool:?} left {side:?} of {text}");
        }
    }
    assert!(narrowed(&[Original], common).side.unwrap().width() > 1.0, "as written, the subterm is no variable");
}

#[test]
fn slopes_are_narrower_than_derivatives() {
    let text = "variables x in [0.6, 1.4]; constraints x^2 + exp(x) = 1 + exp(1) + 0.3; end";
    let [slopes, derivatives] =
        [Tool::Slopes, Tool::GaussSeidel].map(|tool| narrowed(&[tool], text).side.unwrap().width());
    assert!(slopes < 0.7 * derivatives, "{slopes} {derivatives}");
}

#[test]
fn nearly_dependent_equations_cancel_in_their_second_order_too() {
    let text = "variables x in [-0.01, 0.01]; y in [-0.01, 0.01];
                constraints exp(x) + exp(y) = 2; exp(1.001*x) + exp(0.999*y) = 2; end";
    let [taylor, affine] = [Tool::Taylor, Tool::Affine].map(|tool| narrowed(&[tool], text).side.unwrap().width());
    assert!(affine > 0.019 && taylor < 0.003, "{taylor} {affine}");
}

#[test]
fn a_groebner_basis_bounds_what_the_equations_do_not() {
    let text = "variables x in [-1e6, 1e6]; y in [-1e6, 1e6]; constraints x^2 - y^2 + x = 3; x^2 - y^2 + y = 1; end";
    assert!(narrowed(&[Tool::Hc4, Tool::Affine], text).side.unwrap().width() > 1e5);
    assert!(narrowed(&[Tool::Groebner], text).side.unwrap().width() < 1e-6);
}

#[test]
fn propagation_solves_a_triangular_system() {
    let text = "variables x; y in [0, 9]; constraints y^2 = 4; exp(x) = y; end";
    let side = narrowed(&[Tool::Hc4], text).side.unwrap();
    assert!(side.contains(2f64.ln()) && side.width() < 1e-14);
}

#[test]
fn the_mean_value_form_discards_what_the_natural_one_cannot() {
    let text = "variables x in [-0.1, 0.1]; constraints exp(x) - x = 0.95; end";
    assert!(narrowed(&[], text).side.is_some());
    assert_eq!(narrowed(&[Tool::MeanValue], text).side, None);
}

#[test]
fn a_box_is_split_at_the_gap_between_two_roots() {
    let cut = narrowed(&[Tool::Gap], "variables x in [-2, 2]; constraints x^2 = 1; end").cut.unwrap();
    assert!(cut.gap.within(Interval::UNIT) && cut.gap.width() > 0.49, "{cut:?}");
}

#[test]
fn each_rule_of_bisection_chooses_its_side() {
    let choice = |bisection, text: &str| {
        let (system, domain) = compiled(text);
        let mut sides = broadcast(&domain);
        let mut toolbox = Toolbox::new(&system, &Policy { bisection, ..only(&[Tool::Affine]) });
        toolbox.contract(&mut sides, LaneSet::FIRST, &mut Default::default(), &|| false);
        toolbox.bisection(&sides, 0, 0.0).unwrap().variable
    };
    let text = "variables x in [-9, 9]; y in [-1, 1]; z in [-1, 1]; constraints x + 100*y + z^2 <= 0; end";
    assert_eq!([Bisection::Widest, Bisection::Smear, Bisection::Curvature].map(|rule| choice(rule, text)), [0, 1, 2]);
    let text = "variables x in [-9, 9]; y in [0, 0.05]; constraints x = 1.2*y; end";
    assert_eq!(choice(Bisection::Kubica, text), 1, "the parameter, though x is still the wider");
}

#[test]
fn a_factor_that_may_be_zero_says_nothing_of_the_other() {
    let forms = ["c*x", "c*x^2", "c*sin(x)", "x*c/(2 + x)", "(c*x)^3", "c*x*abs(x)", "(1 + c)^x - 1", "atan2(c*x, 1)"];
    for (form, range) in forms.into_iter().flat_map(|form| ["[-0.5, 0.5]", "[0, 0.5]"].map(|range| (form, range))) {
        let text = format!("constants c in {range}; variables x in [-1, 1]; constraints {form} = 0; end");
        for tool in Tool::contractors() {
            assert_eq!(narrowed(&[tool], &text).side, Some(Interval::UNIT), "{tool:?}: {text}");
        }
    }
}

#[test]
fn exclusion_keeps_planted_solutions_in_every_variant() {
    for seed in 0..600 {
        let planted = planted::system(seed, seed % 2 == 0);
        let (system, domain) = compiled(&planted.text);
        let variant = Variant { seeds: Seeds::value_variants()[seed as usize % 3], whole: seed % 5 == 0 };
        let (boxes, _) = exclude(&system, &domain, variant, &|| false);
        assert!(boxes.iter().any(|sides| planted.is_in(sides)), "lost {:?} of\n{}", planted.point, planted.text);
    }
}

#[test]
fn exclusion_removes_much_of_a_domain_of_any_extent_or_dimension() {
    let variant = Variant { seeds: Seeds::Squared, whole: false };
    let (system, domain) = compiled("variables x in [-3, 5]; y in [-3, 5]; constraints x^2 + y^2 = 1; end");
    let (boxes, _) = exclude(&system, &domain, variant, &|| false);
    let area: f64 = boxes.iter().map(|sides| sides[0].width() * sides[1].width()).sum();
    assert!(area < 48.0, "{area} of 64 is left");
    for text in [
        "variables x; y; constraints x^2 + y^2 = 1; end",
        "variables x[300] in [-9, 9]; constraints for i=1:300; x(i)^2 = 1; end end",
    ] {
        let (system, domain) = compiled(text);
        let (boxes, regions) = exclude(&system, &domain, Variant::default(), &|| false);
        assert!(regions > 0 && boxes != [domain.clone()], "{text}");
        let solution = |j: usize| if j == 1 && domain.len() == 2 { 0.0 } else { 1.0 };
        assert!(boxes.iter().any(|sides| sides.iter().enumerate().all(|(j, side)| side.contains(solution(j)))));
    }
}

#[test]
fn the_gauge_drops_a_tool_that_fails_and_keeps_one_that_pays() {
    let calls = |text: &str| {
        let (system, domain) = compiled(text);
        let mut toolbox = Toolbox::new(&system, &Policy { gauged: true, ..only(&[Tool::ThreeB]) });
        let mut gauges = Default::default();
        for _ in 0..200 {
            let mut sides = broadcast(&domain);
            toolbox.contract(&mut sides, LaneSet::FIRST, &mut gauges, &|| false);
        }
        toolbox.counters.tools[Tool::ThreeB as usize].calls
    };
    let failing = calls("variables x in [-1, 1]; y in [-1, 1]; constraints x + y = 0; end");
    assert!((4..60).contains(&failing), "it is tried now and then, here {failing} times");
    assert_eq!(calls("variables x in [-1, 1]; y in [-1, 1]; constraints x + y = 0; x - y = 0; end"), 200);
}

#[test]
fn linear_programs_side_by_side_narrow_as_one_at_a_time_does() {
    let (system, domain) = compiled(
        "variables x in [-1, 1]; y in [-1, 1]; z in [-1, 1]; constraints x + y + z >= 0.3; x - y >= 0; x - z >= 0; 3*x - y - z <= 0.7; end",
    );
    for lanes in [LaneSet::FIRST, LaneSet::ALL] {
        let mut sides = broadcast(&domain);
        let mut toolbox = Toolbox::new(&system, &only(&[Tool::Simplex]));
        assert_eq!(toolbox.contract(&mut sides, lanes, &mut Default::default(), &|| false).alive, lanes);
        let side = sides[0].get(0);
        assert!((0.1 - 1e-9..=0.1).contains(&side.lo) && (0.7..1.0 + 1e-9).contains(&side.hi), "{side:?}");
    }
}
