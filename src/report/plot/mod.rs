//! Pictures of a result, projected on two of its sides.
//!
//! `scene` lays a result out as shapes, which `svg` and `png` write. `html` hands the boxes to a page that draws them.

mod axis;
mod cover;
mod html;
mod markup;
mod palette;
mod png;
mod scene;
mod shape;
mod svg;
mod view;

use std::io::{self, Write};

pub use view::{View, Wishes};

use super::outcome::Outcome;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Picture {
    Svg,
    Png,
    Html,
}

pub fn write(outcome: &Outcome, title: &str, view: &View, picture: Picture, out: &mut impl Write) -> io::Result<()> {
    match picture {
        Picture::Svg => svg::write(&scene::draw(outcome, title, view), out),
        Picture::Png => png::write(&scene::draw(outcome, title, view), out),
        Picture::Html => html::write(outcome, title, view, out),
    }
}
