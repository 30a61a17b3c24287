//! A result as one page that needs nothing else. `page.html` draws the data that is put into it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::json;

use super::axis::Axis;
use super::{Axes, LAYERS, colour, escaped, hex};
use crate::interval::{Arithmetic, Interval};
use crate::report::class::Class;
use crate::report::outcome::Outcome;

const PAGE: &str = include_str!("page.html");
/// With more sides than this in all, neighbouring boxes are merged.
const MOST_SIDES: usize = 60_000;

/// A class's place in `LAYERS`, the number of boxes that this is the hull of, and its sides.
type Group = (usize, u64, Vec<Interval>);

/// Joins the boxes of one class whose middles fall in one cell of a grid, the finest that is
/// coarse enough. The grid spans the two axes and the first few other sides.
fn merged(outcome: &Outcome, Axes(across, up): Axes) -> Vec<Group> {
    let (paving, layer) = (&outcome.paving, |class| LAYERS.iter().position(|&own| own == class).unwrap_or(0));
    let (most, boxes) = (
        (MOST_SIDES / paving.dimension).max(LAYERS.len()),
        paving.iter().map(|(claim, sides)| (layer(Class::of(claim)), sides)),
    );
    if paving.len() <= most {
        return boxes.map(|(layer, sides)| (layer, 1, sides.to_vec())).collect();
    }
    let sides = [across, up.unwrap_or(across), 0, 1, 2, 3].map(|side| side.min(paving.dimension - 1));
    let axes = sides.map(|side| (side, Axis::around(paving, side)));
    let grouped = |cells: f64| {
        let mut groups = BTreeMap::<(usize, [u32; 6]), Group>::new();
        for (layer, sides) in boxes.clone() {
            let cell = axes.map(|(side, axis)| (axis.share(sides[side].mid()) * cells) as u32);
            let group = groups.entry((layer, cell)).or_insert_with(|| (layer, 0, sides.to_vec()));
            group.1 += 1;
            group.2.iter_mut().zip(sides).for_each(|(own, side)| *own = own.hull(*side));
            (groups.len() <= most).then_some(())?;
        }
        Some(groups.into_values().collect())
    };
    (0..40).find_map(|step| grouped(4096.0 * 0.7f64.powi(step))).unwrap_or_default()
}

pub fn write(outcome: &Outcome, title: &str, axes: Axes, out: &mut impl Write) -> io::Result<()> {
    let ranges: Vec<[f64; 2]> = (0..outcome.paving.dimension)
        .map(|side| Axis::around(&outcome.paving, side))
        .map(|axis| [axis.lo, axis.hi])
        .collect();
    let layers = LAYERS.map(
        |class| json!({"name": class.to_string(), "colour": hex(colour(class)), "count": class.count(&outcome.paving)}),
    );
    let data = json!({"names": outcome.columns(), "axes": [axes.0, axes.1], "ranges": ranges, "layers": layers, "boxes": merged(outcome, axes)});
    // No `<` is left to end the script element.
    let pieces = [escaped(title), data.to_string().replace('<', "\\u003c"), String::new()];
    PAGE.split("{{}}").zip(pieces).try_for_each(|(text, piece)| write!(out, "{text}{piece}"))
}
