//! Sweeps along random chains with a planted solution, and on idle cores the tools that can use them.

use crate::budget::crew;
use crate::contract::tests::{boxes_around, compiled, only};
use crate::contract::{Tool, Toolbox};
use crate::interval::oracle::Random;
use crate::interval::simd::LANES;
use crate::interval::{Interval, LaneSet, broadcast, lane_of};
use crate::trials::planted::{Planted, number};

/// Each `#` is the link's own variable, and `$` and `@` are the two before it.
const LINKS: [&str; 7] = [
    "# - 2*$ + @ + 0.01*exp($)",
    "# - 2*$ + @ - 0.1*$^3",
    "(2 + sin(@))*# - $",
    "# + 0.3*$*@ - abs($)",
    "#/(3 + $^2) - @",
    "1e-9*# - 1e-9*$ + 1e-12*@^2",
    "# - 3*$ + atan(@)",
];

/// With one tear or two.
fn chain(random: &mut Random, n: usize) -> Planted {
    let size = [1e-3, 1.0, 1.0, 30.0][random.below(4)];
    let point: Vec<f64> = (0..n).map(|_| size * random.between(-1.0, 1.0)).collect();
    let domain = |j: usize| format!("x{j} in [{}, {}];", number(point[j] - size), number(point[j] + size));
    let mut text = format!("variables {} constraints\n", (0..n).map(domain).collect::<String>());
    let tears = 1 + random.below(2);
    let pattern = random.below(LINKS.len());
    for own in tears..n + tears {
        let link = LINKS[if random.below(4) == 0 { random.below(LINKS.len()) } else { pattern }];
        let side = |name: &dyn Fn(usize) -> String| {
            let of = |back: usize| own.checked_sub(back).filter(|&j| j < n).map_or("0".to_owned(), name);
            link.replace('#', &of(0)).replace('$', &of(1)).replace('@', &of(2))
        };
        text += &format!("{} = {};\n", side(&|j| format!("x{j}")), side(&|j| number(point[j])));
    }
    Planted { text: text + "end", point }
}

#[test]
fn no_sweep_loses_a_planted_solution() {
    let mut random = Random::new(21);
    let mut narrowed = 0;
    for _ in 0..300 {
        let n = 8 + random.below(30);
        let planted = chain(&mut random, n);
        let (system, domain) = compiled(&planted.text);
        let mut sides = boxes_around(&planted.point, &domain, &mut random);
        let mut toolbox = Toolbox::new(&system, &only(&[Tool::Tearing]));
        for _ in 0..6 {
            let alive = toolbox.contract(&mut sides, LaneSet::ALL, &mut Default::default(), &|| false).alive;
            let is_kept = |lane| planted.is_in(&lane_of(&sides, lane).collect::<Vec<_>>());
            assert!(alive == LaneSet::ALL && (0..LANES).all(is_kept), "lost {:?} of\n{}", planted.point, planted.text);
        }
        narrowed += usize::from(toolbox.counters.tools[Tool::Tearing as usize].contractions > 0);
    }
    assert!(narrowed > 100, "{narrowed}");
}

#[test]
fn a_sweep_remembers_that_neighbours_move_together() {
    // The solution is x(i) = i/100. Propagation would widen each link by a factor of 1 + sqrt(2).
    let (system, domain) = compiled(
        "variables x[99] in [-5, 5]; constraints x(2) = 2*x(1); 1 - 2*x(99) + x(98) = 0;
         for i = 2:98; x(i + 1) - 2*x(i) + x(i - 1) = 0; end end",
    );
    let mut sides = broadcast(&domain);
    Toolbox::new(&system, &only(&[Tool::Tearing])).contract(
        &mut sides,
        LaneSet::FIRST,
        &mut Default::default(),
        &|| false,
    );
    let middle = sides[49].get(0);
    assert!(middle.contains(0.5) && middle.width() < 1e-7, "{middle:?}");
}

#[test]
fn idle_cores_lose_no_solution_and_leave_a_newton_step_as_it_is() {
    let mut random = Random::new(22);
    let planted = chain(&mut random, 1500);
    let (system, domain) = compiled(&planted.text);
    let start = boxes_around(&planted.point, &domain, &mut random);
    for tool in [Tool::Affine, Tool::Shave] {
        let [alone, helped] = [0, 3].map(|idle| {
            let (mut sides, before) = (start.clone(), crew::time_of_helpers());
            crew::set_idle_cores(idle);
            let alive = Toolbox::new(&system, &only(&[tool]))
                .contract(&mut sides, LaneSet::only(4), &mut Default::default(), &|| false)
                .alive;
            assert!(alive.any() && (crew::time_of_helpers() > before) == (idle > 0), "{tool:?}");
            lane_of(&sides, 4).collect::<Vec<Interval>>()
        });
        assert!(planted.is_in(&helped) && helped.iter().copied().ne(lane_of(&start, 4)), "{tool:?}");
        assert!(tool == Tool::Shave || alone == helped);
    }
}
