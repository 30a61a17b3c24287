//! A result as one page that needs nothing else. `page.html` draws the data that is put into it.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::axis::Axis;
use super::markup::{escaped, hex};
use super::palette::{LAYERS, colour};
use super::view::View;
use crate::interval::{Arithmetic, Interval};
use crate::prove::{Claim, Status};
use crate::report::class::Class;
use crate::report::outcome::Outcome;
use crate::search::Paving;

const PAGE: &str = include_str!("page.html");
/// With more sides than this in all, neighbouring boxes are merged.
const MOST_SIDES: usize = 60_000;
/// The grids on which they may be merged: the cells along a side of the finest, the share of those that each next one
/// has, and how many there are.
const FINEST_GRID: f64 = 4096.0;
const COARSENING: f64 = 0.7;
const GRIDS: i32 = 40;

pub fn write(outcome: &Outcome, title: &str, view: &View, out: &mut impl Write) -> io::Result<()> {
    // No `<` is left to end the script element.
    let data = data(outcome, view).to_string().replace('<', "\\u003c");
    for (text, filling) in PAGE.split("{{}}").zip([escaped(title), data, String::new()]) {
        write!(out, "{text}{filling}")?;
    }
    Ok(())
}

fn data(outcome: &Outcome, view: &View) -> Value {
    let paving = &outcome.paving;
    let ranges: Vec<[f64; 2]> =
        (0..paving.dimension).map(|side| Axis::new(paving, side, view)).map(|axis| [axis.lo, axis.hi]).collect();
    let layer = |class: Class| json!({"name": class.to_string(), "colour": hex(colour(class)), "count": class.count(paving), "points": class.status <= Status::Exists});
    let boxes: Vec<Value> =
        merged(paving, view).iter().map(|group| json!([group.layer, group.count, group.hull])).collect();
    json!({
        "names": outcome.columns(),
        "axes": [view.across, view.up],
        "logarithmic": view.is_logarithmic,
        "ranges": ranges,
        "layers": LAYERS.map(layer),
        "boxes": boxes,
    })
}

/// Boxes of one class that are drawn as one.
struct Group {
    /// The class's place in `LAYERS`.
    layer: usize,
    count: u64,
    hull: Vec<Interval>,
}

fn layer_of(claim: &Claim) -> usize {
    LAYERS.iter().position(|&class| class == Class::of(claim)).unwrap_or(0)
}

/// Joins the boxes of one class whose middles fall in one cell of a grid, the finest that is
/// coarse enough. The grid spans the two axes and the first few other sides.
fn merged(paving: &Paving, view: &View) -> Vec<Group> {
    let most = (MOST_SIDES / paving.dimension).max(LAYERS.len());
    if paving.len() <= most {
        let alone =
            |(claim, sides): (&Claim, &[Interval])| Group { layer: layer_of(claim), count: 1, hull: sides.to_vec() };
        return paving.iter().map(alone).collect();
    }
    let sides = [view.across, view.up.unwrap_or(view.across), 0, 1, 2, 3];
    let axes = sides.map(|side| Axis::new(paving, side.min(paving.dimension - 1), view));
    (0..GRIDS).find_map(|step| on_grid(paving, &axes, FINEST_GRID * COARSENING.powi(step), most)).unwrap_or_default()
}

/// The groups on a grid of so many `cells` along each axis, unless there are more than `most`.
fn on_grid(paving: &Paving, axes: &[Axis; 6], cells: f64, most: usize) -> Option<Vec<Group>> {
    let mut groups = BTreeMap::new();
    for (claim, sides) in paving.iter() {
        let layer = layer_of(claim);
        let cell = axes.map(|axis| (axis.share(sides[axis.side].mid()) * cells) as u32);
        let group = groups.entry((layer, cell)).or_insert_with(|| Group { layer, count: 0, hull: sides.to_vec() });
        group.count += 1;
        for (own, side) in group.hull.iter_mut().zip(sides) {
            *own = own.hull(*side);
        }
        if groups.len() > most {
            return None;
        }
    }
    Some(groups.into_values().collect())
}
