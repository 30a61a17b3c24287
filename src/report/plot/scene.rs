//! A picture as a list of shapes. Boxes are first laid on a grid of pixels, so its size does not
//! depend on their number.

use std::collections::BTreeSet;

use super::axis::Axis;
use super::{Axes, Colour, LAYERS, colour};
use crate::error::printable;
use crate::interval::Interval;
use crate::prove::Status;
use crate::report::class::Class;
use crate::report::outcome::Outcome;
use crate::report::summary::{grouped, noun};

pub const SIZE: [usize; 2] = [890, 620];
/// The frame's corner, and its size.
const CORNER: [usize; 2] = [100, 44];
const FRAME: [usize; 2] = [570, 516];
const INK: Colour = [0x22; 3];
const GRID: Colour = [0xea; 3];
/// A small box gets a dot, unless there are more places with such boxes than this.
const MOST_DOTS: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and running upward.
    Upright,
}

pub enum Shape {
    /// Each as left, top, width and height.
    Rectangles(Colour, Vec<[usize; 4]>),
    Dot(Colour, [usize; 2], usize),
    /// At a point of its baseline.
    Text(String, [usize; 2], Anchor),
}

/// The pixels that a side touches, of `count`: at least two, so that nothing is too thin to see.
fn pixels(side: Interval, axis: Axis, count: usize) -> [usize; 2] {
    let first = ((axis.share(side.lo) * count as f64) as usize).min(count - 2);
    [first, ((axis.share(side.hi) * count as f64).ceil() as usize).max(first + 2)]
}

/// The covered pixels, as rectangles: runs in a row, joined with equal runs in the rows above.
fn cover(boxes: impl Iterator<Item = [[usize; 2]; 2]>) -> Vec<[usize; 4]> {
    let [width, height] = FRAME;
    let mut changes = vec![vec![0i64; width + 1]; height + 1];
    for [[left, right], [top, bottom]] in boxes {
        [(top, left, 1), (top, right, -1), (bottom, left, -1), (bottom, right, 1)]
            .into_iter()
            .for_each(|(y, x, change)| changes[y][x] += change);
    }
    let (mut columns, mut open, mut closed) = (vec![0; width + 1], Vec::<[usize; 4]>::new(), Vec::new());
    for (y, row) in changes.iter().enumerate() {
        let (mut depth, mut start, mut runs) = (0, None, Vec::new());
        for (x, (column, change)) in columns.iter_mut().zip(row).enumerate() {
            *column += change;
            depth += *column;
            if depth > 0 {
                start.get_or_insert(x);
            } else if let Some(left) = start.take() {
                let above = open
                    .iter()
                    .position(|run| (run[0], run[2]) == (CORNER[0] + left, x - left))
                    .map(|place| open.swap_remove(place));
                runs.push(above.map_or([CORNER[0] + left, CORNER[1] + y, x - left, 1], |[x, y, width, height]| {
                    [x, y, width, height + 1]
                }));
            }
        }
        closed.append(&mut open);
        open = runs;
    }
    closed
}

fn shortened(text: &str, most: usize) -> String {
    printable(&text.chars().take(most).chain((text.chars().count() > most).then_some('…')).collect::<String>())
}

fn layer(outcome: &Outcome, class: Class, place: impl Fn(&[Interval]) -> [[usize; 2]; 2]) -> Vec<Shape> {
    let boxes = outcome.paving.iter().filter(|(claim, _)| Class::of(claim) == class).map(|(_, sides)| place(sides));
    let mut shapes = vec![Shape::Rectangles(colour(class), cover(boxes.clone()))];
    if class.status <= Status::Exists || class.count(&outcome.paving) <= MOST_DOTS as u64 / 4 {
        let small = boxes.filter(|[x, y]| x[1] - x[0] < 5 && y[1] - y[0] < 5);
        let dots: BTreeSet<[usize; 2]> =
            small.map(|[x, y]| [CORNER[0] + (x[0] + x[1]) / 2, CORNER[1] + (y[0] + y[1]) / 2]).collect();
        shapes.extend(
            dots.iter().filter(|_| dots.len() <= MOST_DOTS).map(|&centre| Shape::Dot(colour(class), centre, 4)),
        );
    }
    shapes
}

pub fn draw(outcome: &Outcome, title: &str, Axes(across, up): Axes) -> Vec<Shape> {
    let ([left, top], [width, height], names) = (CORNER, FRAME, outcome.columns());
    let (x_axis, y_axis) =
        (Axis::around(&outcome.paving, across), up.map(|side| (side, Axis::around(&outcome.paving, side))));
    let mut shapes = vec![Shape::Text(shortened(title, 70), [left, top - 16], Anchor::Start)];
    let (mut grid, mut ink) = (
        Vec::new(),
        vec![
            [left - 1, top - 1, 1, height + 2],
            [left + width, top - 1, 1, height + 2],
            [left, top - 1, width, 1],
            [left, top + height, width, 1],
        ],
    );
    let ticks = x_axis.ticks();
    let every = if ticks.iter().any(|tick| tick.1.len() > 9) { 2 } else { 1 };
    for (value, label) in ticks.into_iter().step_by(every) {
        let x = left + (x_axis.share(value) * width as f64) as usize;
        grid.push([x, top, 1, height]);
        ink.push([x, top + height, 1, 6]);
        shapes.push(Shape::Text(label, [x, top + height + 22], Anchor::Middle));
    }
    shapes.push(Shape::Text(shortened(&names[across], 60), [left + width / 2, top + height + 46], Anchor::Middle));
    if let Some((side, axis)) = y_axis {
        for (value, label) in axis.ticks() {
            let y = top + height - (axis.share(value) * height as f64) as usize;
            grid.push([left, y, width, 1]);
            ink.push([left - 6, y, 6, 1]);
            shapes.push(Shape::Text(label, [left - 10, y + 5], Anchor::End));
        }
        shapes.push(Shape::Text(shortened(&names[side], 60), [20, top + height / 2], Anchor::Upright));
    }
    shapes.push(Shape::Rectangles(GRID, grid));
    let present: Vec<Class> = LAYERS.into_iter().filter(|&class| class.count(&outcome.paving) > 0).collect();
    for (row, &class) in present.iter().enumerate() {
        // With one axis, each class has a band of its own.
        let band = height * (present.len() - row) / (present.len() + 1);
        let place = |sides: &[Interval]| {
            let own = if class.status <= Status::Exists { [band - 1, band + 1] } else { [band - 12, band + 12] };
            let rows = y_axis
                .map(|(side, axis)| pixels(sides[side], axis, height))
                .map_or(own, |[from, to]| [height - to, height - from]);
            [pixels(sides[across], x_axis, width), rows]
        };
        shapes.extend(layer(outcome, class, place));
        let y = top + 24 * (present.len() - row);
        shapes.push(Shape::Rectangles(colour(class), vec![[left + width + 18, y - 12, 14, 14]]));
        shapes.push(Shape::Text(
            format!("{class} ({})", grouped(class.count(&outcome.paving))),
            [left + width + 40, y],
            Anchor::Start,
        ));
    }
    shapes.extend(present.is_empty().then(|| {
        Shape::Text(format!("no {}", noun(outcome).one), [left + width / 2, top + height / 2], Anchor::Middle)
    }));
    shapes.push(Shape::Rectangles(INK, ink));
    shapes
}
