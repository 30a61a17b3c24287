//! Runs one rule of the arithmetic on a device, so that its results can be judged.

use bytemuck::{Zeroable, bytes_of, cast_slice};

use super::buffers::BufferBytes;
use super::compiler::Start;
use super::connection::{Connection, Readback};
use super::kernels::{Kernel, Size};
use super::layout::{Plan, Stage, WORKGROUP, narrow_outward, widen};
use super::recording::{Span, Statement, function};
use super::trouble::Trouble;
use crate::interval::Interval;

/// Arguments and results are in `records`, and go through the lane, so that its memory is tested too.
const ENTRY: &str = "@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.x);
    for (var k = 0u; k < plan.columns; k++) { put_word(k, records[id.x * plan.columns + k]); }
    apply_rule();
    for (var k = 0u; k < plan.columns; k++) { records[id.x * plan.columns + k] = word(k); }
}
";

/// The results of `rule` on the device, for each set of arguments. Those must be f32 intervals.
pub fn probe<const N: usize>(
    connection: &Connection,
    prelude: &str,
    arguments: &[[Interval; N]],
    rule: impl FnOnce([Span; N]) -> Vec<Span>,
) -> Result<Vec<Vec<Interval>>, Trouble> {
    // A lane has its arguments, and then its results.
    let mut count = N;
    let source = function("fn apply_rule()", || {
        let results = rule(std::array::from_fn(|place| Span::of(&format!("span({}u)", 2 * place))));
        count += results.len();
        let store =
            |(result, place): (Span, usize)| Statement::new(format!("put_span({}u, $);", 2 * place), [result.value()]);
        results.into_iter().zip(N..).map(store).collect()
    });
    let lanes = arguments.len().next_multiple_of(WORKGROUP);
    let size = Size::Fixed(lanes / WORKGROUP);
    let kernel = Kernel { name: "probe", source: source + ENTRY, stage: Stage::default(), table: Vec::new(), size };
    let dispatches = connection.compile(prelude, &[kernel], Start::Warm)?;

    let mut spans = vec![[0.0f32; 2]; lanes * count];
    for (own, sides) in spans.chunks_exact_mut(count).zip(arguments) {
        own[..N].copy_from_slice(&sides.map(narrow_outward));
    }
    let bytes = size_of_val(&spans[..]);
    let buffers = connection.buffers(BufferBytes { records: bytes, cells: bytes }).ok_or("it ran out of memory")?;
    connection.queue.write_buffer(&buffers.plan, 0, bytes_of(&Plan { columns: 2 * count as u32, ..Plan::zeroed() }));
    connection.queue.write_buffer(&buffers.records, 0, cast_slice(&spans));

    let results = [Readback { buffer: &buffers.records, bytes: 0..bytes }];
    let submission =
        connection.submit(connection.encode(&buffers, &dispatches), &results, &connection.readable(bytes))?;
    connection.read(submission, |words| {
        let lanes = cast_slice::<_, [f32; 2]>(words).chunks_exact(count).take(arguments.len());
        lanes.map(|own| own[N..].iter().copied().map(widen).collect()).collect()
    })
}
