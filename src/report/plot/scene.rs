//! Lays a result out as a list of shapes: its boxes in a frame, the axes, and a legend.

use std::ops::Range;

use super::axis::{Axis, Tick};
use super::cover::cover;
use super::palette::{Colour, LAYERS, colour};
use super::shape::{Anchor, Point, Rectangle, Shape};
use super::view::View;
use crate::error::printable;
use crate::interval::Interval;
use crate::prove::Status;
use crate::report::class::Class;
use crate::report::outcome::Outcome;
use crate::report::summary::{grouped, noun};

/// Where the boxes are drawn.
const FRAME: Rectangle = Rectangle { left: 100, top: 44, width: 570, height: 516 };
const BORDER: [Rectangle; 4] = [
    Rectangle { left: FRAME.left - 1, top: FRAME.top - 1, width: 1, height: FRAME.height + 2 },
    Rectangle { left: FRAME.right(), top: FRAME.top - 1, width: 1, height: FRAME.height + 2 },
    Rectangle { top: FRAME.top - 1, height: 1, ..FRAME },
    Rectangle { top: FRAME.bottom(), height: 1, ..FRAME },
];
const TICK_LENGTH: usize = 6;
const INK: Colour = [0x22; 3];
const GRID: Colour = [0xea; 3];
/// A box is small if it is less than so many pixels each way.
const SMALL: usize = 5;
/// A small box gets a dot, unless there are more places with such boxes than this.
const MOST_DOTS: usize = 400;
/// Dots that are no more pixels apart each way are one, with a count.
const COINCIDENT: usize = 2;
/// In characters.
const LONGEST_TITLE: usize = 70;
const LONGEST_NAME: usize = 60;
/// With a longer label, the horizontal axis has only every other tick.
const LONGEST_LABEL: usize = 9;

pub fn draw(outcome: &Outcome, title: &str, view: &View) -> Vec<Shape> {
    let paving = &outcome.paving;
    let across = Axis::new(paving, view.across, view);
    let up = view.up.map(|side| Axis::new(paving, side, view));
    let is_shown = |sides: &[Interval]| across.shows(sides) && up.is_none_or(|up| up.shows(sides));

    let mut scene = Scene { shapes: Vec::new(), grid: Vec::new(), ink: BORDER.to_vec() };
    let title = Name { text: shortened(title, LONGEST_TITLE), stand_in: String::new() };
    scene.name(title, Point { x: FRAME.left, y: FRAME.top - 16 }, Anchor::Start);
    scene.horizontal_axis(across, Name::of(outcome, across.side));
    if let Some(up) = up {
        scene.vertical_axis(up, Name::of(outcome, up.side));
    }
    scene.shapes.push(Shape::Rectangles(GRID, std::mem::take(&mut scene.grid)));

    let present: Vec<Class> = LAYERS.into_iter().filter(|&class| class.count(paving) > 0).collect();
    for (index, &class) in present.iter().enumerate() {
        // The class that is drawn last has the top line of the legend, and with one axis the top band.
        let line = present.len() - index;
        let band = band(class, FRAME.height * line / (present.len() + 1));
        let boxes = paving.iter().filter(|(claim, sides)| Class::of(claim) == class && is_shown(sides));
        scene.layer(class, class.count(paving), boxes.map(|(_, sides)| place(sides, across, up, &band)));
        scene.legend(class, class.count(paving), line);
    }
    let hidden = paving.iter().filter(|(_, sides)| !is_shown(sides)).count() as u64;
    if hidden > 0 {
        let place = Point { x: FRAME.right() + 18, y: FRAME.top + 24 * (present.len() + 2) };
        scene.text(format!("{} out of view", grouped(hidden)), place, Anchor::Start);
    }
    if present.is_empty() {
        scene.text(format!("no {}", noun(outcome).one), FRAME.centre(), Anchor::Middle);
    }
    scene.shapes.push(Shape::Rectangles(INK, scene.ink));
    scene.shapes
}

/// A text of the user's, which may be in any script.
struct Name {
    text: String,
    stand_in: String,
}

impl Name {
    /// Its stand-in has the number by which `--axes` knows it.
    fn of(outcome: &Outcome, side: usize) -> Self {
        let sort = if side < outcome.variables().len() { "variable" } else { "column" };
        Self { text: shortened(&outcome.columns()[side], LONGEST_NAME), stand_in: format!("{sort} {}", side + 1) }
    }
}

struct Scene {
    /// Later ones are drawn over earlier ones.
    shapes: Vec<Shape>,
    /// The lines that go under the boxes.
    grid: Vec<Rectangle>,
    /// Those that go over them: the border and the ticks.
    ink: Vec<Rectangle>,
}

impl Scene {
    fn text(&mut self, text: String, at: Point, anchor: Anchor) {
        self.name(Name { text, stand_in: String::new() }, at, anchor);
    }

    fn name(&mut self, Name { text, stand_in }: Name, at: Point, anchor: Anchor) {
        self.shapes.push(Shape::Text { text, stand_in, at, anchor });
    }

    fn horizontal_axis(&mut self, axis: Axis, name: Name) {
        let ticks = axis.ticks();
        let every = if ticks.iter().any(|tick| tick.label.len() > LONGEST_LABEL) { 2 } else { 1 };
        for Tick { value, label } in ticks.into_iter().step_by(every) {
            let x = FRAME.left + (axis.share(value) * FRAME.width as f64) as usize;
            self.grid.push(Rectangle { left: x, width: 1, ..FRAME });
            self.ink.push(Rectangle { left: x, top: FRAME.bottom(), width: 1, height: TICK_LENGTH });
            self.text(label, Point { x, y: FRAME.bottom() + 22 }, Anchor::Middle);
        }
        self.name(name, Point { y: FRAME.bottom() + 46, ..FRAME.centre() }, Anchor::Middle);
    }

    fn vertical_axis(&mut self, axis: Axis, name: Name) {
        for Tick { value, label } in axis.ticks() {
            let y = FRAME.bottom() - (axis.share(value) * FRAME.height as f64) as usize;
            self.grid.push(Rectangle { top: y, height: 1, ..FRAME });
            self.ink.push(Rectangle { left: FRAME.left - TICK_LENGTH, top: y, width: TICK_LENGTH, height: 1 });
            self.text(label, Point { x: FRAME.left - 10, y: y + 5 }, Anchor::End);
        }
        self.name(name, Point { x: 20, ..FRAME.centre() }, Anchor::Upright);
    }

    /// The boxes of one class, which has so many in all.
    fn layer(&mut self, class: Class, count: u64, boxes: impl Iterator<Item = Rectangle> + Clone) {
        let colour = colour(class);
        self.shapes.push(Shape::Rectangles(colour, cover(FRAME, boxes.clone())));
        if !is_of_points(class) && count > MOST_DOTS as u64 / 4 {
            return;
        }
        let small = boxes.filter(|area| area.width < SMALL && area.height < SMALL);
        for (centre, count) in dots(small.map(Rectangle::centre)).unwrap_or_default() {
            self.shapes.push(Shape::Dot { colour, centre, radius: 4 });
            if count > 1 && is_of_points(class) {
                self.text(format!("×{}", grouped(count)), Point { x: centre.x + 6, y: centre.y - 6 }, Anchor::Start);
            }
        }
    }

    fn legend(&mut self, class: Class, count: u64, line: usize) {
        let y = FRAME.top + 24 * line;
        let swatch = Rectangle { left: FRAME.right() + 18, top: y - 12, width: 14, height: 14 };
        self.shapes.push(Shape::Rectangles(colour(class), vec![swatch]));
        self.text(format!("{class} ({})", grouped(count)), Point { x: FRAME.right() + 40, y }, Anchor::Start);
    }
}

/// The places of some points, each with the number that are there. `None` if there are too many places.
fn dots(points: impl Iterator<Item = Point>) -> Option<Vec<(Point, u64)>> {
    let mut dots = Vec::<(Point, u64)>::new();
    for point in points {
        let coincides = |dot: Point| dot.x.abs_diff(point.x).max(dot.y.abs_diff(point.y)) <= COINCIDENT;
        match dots.iter().rposition(|&(dot, _)| coincides(dot)) {
            Some(place) => dots[place].1 += 1,
            None if dots.len() < MOST_DOTS => dots.push((point, 1)),
            None => return None,
        }
    }
    Some(dots)
}

/// Whether its boxes stand for single solutions, and not for parts of a curve or a region.
fn is_of_points(class: Class) -> bool {
    class.status <= Status::Exists
}

/// The rows of the frame that a class has to itself where there is one axis.
fn band(class: Class, middle: usize) -> Range<usize> {
    let reach = if is_of_points(class) { 1 } else { 12 };
    middle - reach..middle + reach
}

/// Where a box is drawn. Without a second axis, it fills the rows of the `band`.
fn place(sides: &[Interval], across: Axis, up: Option<Axis>, band: &Range<usize>) -> Rectangle {
    let columns = pixels(sides, across, FRAME.width);
    let rows = match up {
        Some(up) => {
            let from_bottom = pixels(sides, up, FRAME.height);
            FRAME.height - from_bottom.end..FRAME.height - from_bottom.start
        }
        None => band.clone(),
    };
    Rectangle {
        left: FRAME.left + columns.start,
        top: FRAME.top + rows.start,
        width: columns.len(),
        height: rows.len(),
    }
}

/// The pixels that a box touches along an axis of `count`: at least two, so that nothing is too thin to see.
fn pixels(sides: &[Interval], axis: Axis, count: usize) -> Range<usize> {
    let side = sides[axis.side];
    let first = ((axis.share(side.lo) * count as f64) as usize).min(count - 2);
    let end = (axis.share(side.hi) * count as f64).ceil() as usize;
    first..end.max(first + 2)
}

fn shortened(text: &str, most: usize) -> String {
    let mut short: String = text.chars().take(most).collect();
    if short.len() < text.len() {
        short.push('…');
    }
    printable(&short)
}
