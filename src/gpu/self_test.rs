//! Holds a device's arithmetic against the CPU's before the device is trusted.

use bytemuck::{bytes_of, cast_slice};

use super::Trouble;
use super::arithmetic::Span;
use super::context::{Context, Size};
use super::kernels::entry_point;
use super::layout::{Plan, WORKGROUP, narrow_outward, widen};
use super::recording::{self, Kind, record};
use crate::interval::{Arithmetic, Interval, Weight};

const TRIALS: usize = 512;

/// A kernel that applies `rule` to the first cells of each lane, and stores its results in their place.
pub fn probe_kernel<const N: usize>(rule: impl FnOnce([Span; N]) -> Vec<Span>) -> (String, usize) {
    let results = rule(std::array::from_fn(|k| {
        Span::Recorded(record(Kind::Span, 0, &format!("cells[cell({k}u, id.x)].xy"), &[]))
    }));
    let store =
        |(k, result): (usize, &Span)| (format!("cells[cell({k}u, id.x)] = vec4($, 0.0, 0.0);"), vec![result.value()]);
    (
        entry_point(
            &recording::finish(&results.iter().enumerate().map(store).collect::<Vec<_>>(), usize::MAX, 0).bodies[0],
        ),
        results.len(),
    )
}

/// The results of `rule` on the device, for each set of arguments. Those must be f32 intervals.
pub fn probe<const N: usize>(
    context: &Context,
    prelude: &str,
    arguments: &[[Interval; N]],
    rule: impl FnOnce([Span; N]) -> Vec<Span>,
) -> Result<Vec<Vec<Interval>>, Trouble> {
    let ((kernel, outputs), pitch) = (probe_kernel(rule), arguments.len().next_multiple_of(WORKGROUP));
    let [pipeline] = context.compile(&format!("{prelude}{kernel}"), ["main"])?;
    let mut cells = vec![[[0f32; 2]; 2]; pitch * outputs.max(N)];
    for (lane, sides) in arguments.iter().enumerate() {
        sides.iter().enumerate().for_each(|(k, &side)| cells[k * pitch + lane][0] = narrow_outward(side));
    }
    let bytes = size_of_val(&cells[..]);
    let buffers = context.buffers(16, 32, bytes, bytes)?;
    context.queue.write_buffer(
        &buffers.plan,
        0,
        bytes_of(&Plan { pitch: pitch as u32, ..bytemuck::Zeroable::zeroed() }),
    );
    context.queue.write_buffer(&buffers.cells, 0, cast_slice(&cells));
    let submission = context.submit(
        &buffers,
        [(&pipeline, Size::Fixed(pitch / WORKGROUP))].into_iter(),
        &[(&buffers.cells, bytes)],
    )?;
    context.read(&buffers, submission, |words| {
        let cells: &[[[f32; 2]; 2]] = cast_slice(words);
        (0..arguments.len()).map(|lane| (0..outputs).map(|k| widen(cells[k * pitch + lane][0])).collect()).collect()
    })
}

const NAMES: [&str; 12] =
    ["x + y", "x * y", "x / y", "x^2", "sqrt", "exp", "ln", "sin", "cos", "atan", "0.1 x - 7 y + 3", "x * y = 1"];

fn primitives<A: Arithmetic>([x, y]: [A; 2]) -> Vec<A> {
    let [a, b, c] = [0.1, -7.0, 3.0].map(|value| Weight::new(Interval::point(value), 3));
    let sum = A::offset(&c).accumulate(x.weigh(&a)).accumulate(y.weigh(&b));
    let solved = A::between(-1e3, 1e3).solve_product(y, A::point(1.0));
    vec![x + y, x * y, x / y, x.sqr(), x.sqrt(), x.exp(), x.ln(), x.sin(), x.cos(), x.atan(), sum, solved]
}

/// Points and intervals of ordinary size, of every size, and at the edges of the format.
fn argument(trial: u32, which: u32) -> Interval {
    let [kind, size, sign, width] = sobol_burley::sample_4d(trial, which, 0).map(f64::from);
    let size = match (kind * 8.0) as usize {
        0 => [0.0, 1.0, 1e-30, 1e-38, 4e18, 1e30][(size * 6.0) as usize],
        1 | 2 => (160.0 * size - 100.0).exp2(),
        _ => 8.0 * size,
    };
    let lo = f64::from(size.copysign(sign - 0.4) as f32);
    widen(narrow_outward(Interval::new(lo, if width < 0.6 { lo } else { lo + (width - 0.6) * 8.0 * size })))
}

pub fn run(context: &Context, prelude: &str) -> Result<(), Trouble> {
    let arguments: Vec<[Interval; 2]> =
        (0..TRIALS as u32).map(|trial| [0, 1].map(|which| argument(trial, which))).collect();
    for (&[x, y], results) in arguments.iter().zip(probe(context, prelude, &arguments, primitives)?) {
        for ((name, truth), got) in NAMES.iter().zip(primitives([x, y])).zip(results) {
            // The CPU's enclosure may itself stick out by a few doubles.
            let core = |bound: f64| if bound.is_finite() { 1e-14 * bound.abs() + 1e-300 } else { 0.0 };
            let ordinary = [x, y, truth].iter().all(|side| side.mignitude() > 1e-3 && side.magnitude() < 1e3);
            let holds = got.lo <= truth.lo + core(truth.lo) && truth.hi - core(truth.hi) <= got.hi;
            if !truth.is_empty() && (!holds || (ordinary && got.width() > truth.width() + 0.1)) {
                let [x, y, got] = [x, y, got].map(|side| [side.lo, side.hi]);
                return Err(format!("it failed the self-test: for x = {x:?} and y = {y:?}, {name} gave {got:?}"));
            }
        }
    }
    Ok(())
}
