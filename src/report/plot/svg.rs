//! Shapes as SVG.

use std::io::{self, Write};

use super::scene::{Anchor, SIZE, Shape};
use super::{escaped, hex};

pub fn write(shapes: &[Shape], out: &mut impl Write) -> io::Result<()> {
    let [width, height] = SIZE;
    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}""#
    )?;
    writeln!(out, r#" font-family="sans-serif" font-size="14"><rect width="100%" height="100%" fill="white"/>"#)?;
    for shape in shapes {
        match shape {
            Shape::Rectangles(colour, rectangles) => {
                write!(out, r#"<path fill="{}" d=""#, hex(*colour))?;
                rectangles
                    .iter()
                    .try_for_each(|[x, y, width, height]| write!(out, "M{x} {y}h{width}v{height}h-{width}z"))?;
                writeln!(out, r#""/>"#)?;
            }
            Shape::Dot(colour, [x, y], radius) => {
                writeln!(out, r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{}"/>"#, hex(*colour))?
            }
            Shape::Text(text, [x, y], anchor) => {
                let turn = if *anchor == Anchor::Upright {
                    format!(r#" transform="rotate(-90 {x} {y})""#)
                } else {
                    String::new()
                };
                let anchor = ["start", "middle", "end", "middle"][*anchor as usize];
                writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="{anchor}"{turn}>{}</text>"#, escaped(text))?;
            }
        }
    }
    writeln!(out, "</svg>")
}
