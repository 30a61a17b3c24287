//! Shapes as SVG.

use std::io::{self, Write};

use super::markup::{escaped, hex};
use super::shape::{Anchor, HEIGHT, Point, Rectangle, Shape, WIDTH};

pub fn write(shapes: &[Shape], out: &mut impl Write) -> io::Result<()> {
    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}""#
    )?;
    writeln!(out, r#" font-family="sans-serif" font-size="14"><rect width="100%" height="100%" fill="white"/>"#)?;
    for shape in shapes {
        match shape {
            Shape::Rectangles(colour, rectangles) => {
                write!(out, r#"<path fill="{}" d=""#, hex(*colour))?;
                for Rectangle { left, top, width, height } in rectangles {
                    write!(out, "M{left} {top}h{width}v{height}h-{width}z")?;
                }
                writeln!(out, r#""/>"#)?;
            }
            Shape::Dot { colour, centre: Point { x, y }, radius } => {
                writeln!(out, r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{}"/>"#, hex(*colour))?;
            }
            Shape::Text { text, at, anchor, .. } => write_text(text, *at, *anchor, out)?,
        }
    }
    writeln!(out, "</svg>")
}

fn write_text(text: &str, Point { x, y }: Point, anchor: Anchor, out: &mut impl Write) -> io::Result<()> {
    let turn = if anchor == Anchor::Upright { format!(r#" transform="rotate(-90 {x} {y})""#) } else { String::new() };
    let anchor = match anchor {
        Anchor::Start => "start",
        Anchor::Middle | Anchor::Upright => "middle",
        Anchor::End => "end",
    };
    writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="{anchor}"{turn}>{}</text>"#, escaped(text))
}
