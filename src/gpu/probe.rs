//! Runs one rule of the arithmetic on a device, so that its results can be judged.

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice};

use super::arithmetic::Span;
use super::buffers::{BufferBytes, Dispatch, Size};
use super::connection::{Connection, Readback};
use super::draft::entry_point;
use super::layout::{Plan, WORKGROUP, narrow_outward, widen};
use super::recording::{self, Kind, record};
use super::trouble::Trouble;
use crate::interval::Interval;

/// An element of `cells`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Cell {
    bounds: [f32; 2],
    unused: [f32; 2],
}

/// The results of `rule` on the device, for each set of arguments. Those must be f32 intervals.
pub fn probe<const N: usize>(
    connection: &Connection,
    prelude: &str,
    arguments: &[[Interval; N]],
    rule: impl FnOnce([Span; N]) -> Vec<Span>,
) -> Result<Vec<Vec<Interval>>, Trouble> {
    let results = rule(std::array::from_fn(load));
    let [pipeline] = connection.compile(&format!("{prelude}{}", kernel_storing(&results)), ["main"])?;

    let pitch = arguments.len().next_multiple_of(WORKGROUP);
    let mut cells = vec![Cell::zeroed(); pitch * results.len().max(N)];
    for (lane, sides) in arguments.iter().enumerate() {
        for (column, &side) in sides.iter().enumerate() {
            cells[column * pitch + lane].bounds = narrow_outward(side);
        }
    }
    let bytes = size_of_val(&cells[..]);
    // The kernel uses neither records nor heads, but they must be bound.
    let buffers = connection.buffers(BufferBytes { records: 16, heads: 32, cells: bytes, readable: bytes })?;
    let plan = Plan { pitch: pitch as u32, ..Plan::zeroed() };
    connection.queue.write_buffer(&buffers.plan, 0, bytes_of(&plan));
    connection.queue.write_buffer(&buffers.cells, 0, cast_slice(&cells));

    let dispatch = Dispatch { pipeline, size: Size::Fixed(pitch / WORKGROUP) };
    let submission = connection.submit(&buffers, [&dispatch], &[Readback { buffer: &buffers.cells, bytes }])?;
    connection.read(&buffers, submission, |words| {
        let cells: &[Cell] = cast_slice(words);
        let results_of =
            |lane: usize| (0..results.len()).map(|column| widen(cells[column * pitch + lane].bounds)).collect();
        (0..arguments.len()).map(results_of).collect()
    })
}

fn load(column: usize) -> Span {
    Span::Recorded(record(Kind::Span, 0, &format!("cells[cell({column}u, id.x)].xy"), &[]))
}

/// Ends the recording with a kernel that stores the results in the first cells of each lane, over the arguments.
fn kernel_storing(results: &[Span]) -> String {
    let mut stores = Vec::new();
    for (column, result) in results.iter().enumerate() {
        stores.push((format!("cells[cell({column}u, id.x)] = vec4($, 0.0, 0.0);"), vec![result.value()]));
    }
    entry_point(&recording::finish(&stores, usize::MAX, 0).bodies[0])
}
