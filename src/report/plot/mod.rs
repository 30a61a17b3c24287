//! Pictures of a result, projected on two of its sides.

mod axis;
mod html;
mod png;
mod scene;
mod svg;

use std::io::{self, Write};

use super::class::Class;
use super::outcome::Outcome;
use crate::error::{Error, printable};
use crate::goal::Kind;
use crate::prove::Status;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Picture {
    Svg,
    Png,
    Html,
}

type Colour = [u8; 3];

/// From the palette of Okabe and Ito, which the colour-blind can tell apart.
fn colour(class: Class) -> Colour {
    match class.status {
        Status::Unique => [0x00, 0x00, 0x00],
        Status::Boundary => [0xcc, 0x79, 0xa7],
        Status::Exists => [0x00, 0x9e, 0x73],
        Status::Segment if class.at_edge => [0xe6, 0x9f, 0x00],
        Status::Segment => [0x00, 0x72, 0xb2],
        Status::Inner => [0x56, 0xb4, 0xe9],
        Status::Possible => [0xd5, 0x5e, 0x00],
        Status::Pending => [0xc8, 0xc8, 0xc8],
    }
}

fn hex([red, green, blue]: Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Later ones are drawn over earlier ones.
const LAYERS: [Class; 8] = [
    Class::plain(Status::Pending),
    Class::plain(Status::Inner),
    Class::plain(Status::Possible),
    Class::AT_EDGE,
    Class::plain(Status::Segment),
    Class::plain(Status::Exists),
    Class::plain(Status::Boundary),
    Class::plain(Status::Unique),
];

/// For text and attributes of SVG and HTML.
fn escaped(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The sides to draw: across, and if there is a second, up.
#[derive(Clone, Copy)]
pub struct Axes(usize, Option<usize>);

impl Axes {
    /// Each name is one of the `columns`, whatever its spaces, or else its number from one.
    pub fn choose(columns: &[String], variables: usize, kind: Kind, wanted: Option<&str>) -> Result<Self, Error> {
        let Some(wanted) = wanted else {
            return Ok(if kind == Kind::Pareto && columns.len() > variables + 1 {
                Self(variables, Some(variables + 1))
            } else {
                Self(0, (columns.len() > 1).then_some(1))
            });
        };
        let find = |name: &str| {
            let named = columns.iter().position(|column| column.replace(' ', "") == name.replace(' ', ""));
            named.or_else(|| name.trim().parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < columns.len()))
        };
        let mut pairs = wanted
            .match_indices(',')
            .filter_map(|(at, _)| Some(Self(find(&wanted[..at])?, Some(find(&wanted[at + 1..])?))));
        pairs.next().or(find(wanted).map(|across| Self(across, None))).ok_or_else(|| {
            let names = columns[..columns.len().min(12)].join(", ") + if columns.len() > 12 { ", ..." } else { "" };
            Error::input(printable(&format!("--axes {wanted}: expected one or two of {names}, with a comma between")))
        })
    }
}

pub fn write(outcome: &Outcome, title: &str, axes: Axes, picture: Picture, out: &mut impl Write) -> io::Result<()> {
    match picture {
        Picture::Svg => svg::write(&scene::draw(outcome, title, axes), out),
        Picture::Png => png::write(&scene::draw(outcome, title, axes), out),
        Picture::Html => html::write(outcome, title, axes, out),
    }
}
