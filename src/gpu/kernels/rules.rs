//! The functions of WGSL that are recorded from the rules which the CPU runs.

use crate::contract::linear::newton::Combination;
use crate::gpu::program::{Operation, Operations, Step, Steps};
use crate::gpu::recording::{Flag, Float, Span, Statement, function};
use crate::interval::{Arithmetic, Bounds, Mask, Op, Real, rules};

/// Roughly the scalar instructions that the functions of the prelude compile to, and any other line. `exponential` and
/// `logarithm` count double, as they take that much longer to compile.
const WEIGHTS: [(&str, usize); 10] = [
    ("add(", 26),
    ("multiply(", 40),
    ("divide(", 65),
    ("square(", 26),
    ("square_root(", 32),
    ("solve_product(", 85),
    ("exponential(", 190),
    ("logarithm(", 190),
    ("sine(", 100),
    ("arctangent(", 90),
];
const LINE_WEIGHT: usize = 2;
/// The same for a sum and for each of its terms, forward and backward.
const SUM_WEIGHTS: [usize; 2] = [20, 10];
const TERM_WEIGHTS: [usize; 2] = [12, 42];

/// Those that an operation lacks repeat its first, as on the tape.
fn arguments(op: Op) -> [Span; 3] {
    [0, 1, 2].map(|i| Span::of(["arguments.x", "arguments.y", "arguments.z"][if i < op.arity() { i } else { 0 }]))
}

fn own_value() -> Span {
    Span::of("value")
}

/// The functions for each operation, after its `ARITY_N`.
fn for_each(operations: &Operations, write: impl Fn(usize, Operation) -> String) -> String {
    let numbered = operations.all().iter().enumerate();
    numbered
        .map(|(number, &own)| format!("const ARITY_{number}u = {}u;\n{}", own.op.arity(), write(number, own)))
        .collect()
}

fn forward(number: usize, op: Op) -> String {
    function(&format!("fn forward_{number}u(arguments: Arguments) -> Forward"), || {
        let known = rules::regularity(op, arguments(op));
        let value = rules::forward(op, arguments(op)).value();
        vec![Statement::new("return Forward($, $, $);", [value, known.defined.value(), known.lipschitz.value()])]
    })
}

fn backward(number: usize, op: Op) -> String {
    function(&format!("fn backward_{number}u(value: Span, arguments: Arguments) -> Arguments"), || {
        vec![Statement::new(
            "return Arguments($, $, $);",
            rules::backward(op, own_value(), arguments(op)).map(Span::value),
        )]
    })
}

/// `forward_N` and `backward_N`, for `shaders/propagation/`.
pub fn propagation(operations: &Operations) -> String {
    for_each(operations, |number, Operation { op, .. }| forward(number, op) + &backward(number, op))
}

/// `slopes_N`, for `shaders/linear/foresee.wgsl`.
pub fn slopes(operations: &Operations) -> String {
    let of_one = |(number, &Operation { op, .. }): (usize, &Operation)| {
        function(&format!("fn slopes_{number}u(value: Span, arguments: Arguments) -> Arguments"), || {
            vec![Statement::new(
                "return Arguments($, $, $);",
                rules::partials(op, own_value(), arguments(op)).map(Span::value),
            )]
        })
    };
    operations.all().iter().enumerate().map(of_one).collect()
}

fn weight_of(function: &str) -> usize {
    let calls = WEIGHTS.iter().map(|(call, weight)| weight * function.matches(call).count());
    calls.sum::<usize>() + LINE_WEIGHT * function.lines().count()
}

/// Roughly the scalar instructions of a forward pass and of a whole pass, if they are written out.
pub fn weights(steps: &Steps, operations: &Operations) -> [usize; 2] {
    let of_rules = |operation: &Operation| [forward, backward].map(|rule| weight_of(&rule(0, operation.op)));
    let of_operations: Vec<[usize; 2]> = operations.all().iter().map(of_rules).collect();
    let of_step = |step: &Step, way: usize| match step {
        Step::Constant(_) => 0,
        Step::Apply(operation, _) => of_operations[operations.number(*operation)][way],
        Step::Sum { terms, .. } => SUM_WEIGHTS[way] + terms.len() * TERM_WEIGHTS[way],
    };
    let [forward, backward] = [0, 1].map(|way| steps.all().map(|step| of_step(step, way)).sum::<usize>());
    [forward, forward + backward]
}

/// `line_N`, for `shaders/linear/relax.wgsl`.
pub fn lines(operations: &Operations) -> String {
    for_each(operations, |number, Operation { op, is_fixed }| {
        function(&format!("fn line_{number}u(value: Span, arguments: Arguments) -> Line"), || {
            let arguments = arguments(op);
            let line = rules::linearise(op, own_value(), arguments, is_fixed);
            let spans = [line.offset].into_iter().chain(arguments).map(Span::value);
            let steering = widths(op, arguments).into_iter().chain(error_and_noise(op, arguments, &line));
            let values = line.slopes.map(Float::value).into_iter().chain(spans).chain(steering.map(Float::value));
            vec![Statement::new("return Line(vec3($, $, $), $, $, $, $, vec3($, $, $), $, $);", values)]
        })
    })
}

/// What each argument adds to the width of the value, as in `contract::splitting::blame`.
fn widths(op: Op, arguments: [Span; 3]) -> [Float; 3] {
    std::array::from_fn(|i| match op {
        _ if i >= op.arity() => Float::splat(0.0),
        Op::Mul | Op::Div | Op::Pow => arguments[i].extent() / arguments[i].magnitude().max(Float::splat(Float::FLOOR)),
        _ => arguments[i].extent(),
    })
}

/// See `Line` in the shader. The rounding of a product is small beside what the sweep allows for anyway.
fn error_and_noise(op: Op, arguments: [Span; 3], line: &rules::Affine<Span>) -> [Float; 2] {
    let zero = Float::splat(0.0);
    let half_width = |value: Span| (value.extent() * Float::splat(0.5)).max(zero);
    if matches!(op, Op::Mul | Op::Sqr) {
        return [half_width(line.offset), zero];
    }
    // A level line may be thin only because propagation has narrowed the value.
    let is_level = line.slopes.iter().fold(Flag::splat(true), |so_far, &slope| so_far & slope.eq(zero));
    let error = half_width(Span::select(is_level, rules::forward(op, arguments), line.offset));
    let at_a_point = rules::forward(op, arguments.map(Span::middle));
    let is_bounded = at_a_point.magnitude().lt(Float::splat(Float::LIMIT));
    [error, Float::select(is_bounded, half_width(at_a_point), zero)]
}

/// `image_of`, for `shaders/linear/certify.wgsl`.
pub fn image(rows: usize, width: usize) -> String {
    function("fn image_of(sum: Combination) -> Image", || {
        let [constant, radius, weight, pivot, others] =
            ["constant", "radius", "weight", "pivot", "others"].map(|field| Float::of(&format!("sum.{field}")));
        let image = Combination { constant, radius, weight }.solve::<Span>(pivot, others, rows, width);
        vec![Statement::new("return Image($, $);", [image.z.value(), image.empty.value()])]
    })
}
