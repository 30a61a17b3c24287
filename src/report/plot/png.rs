//! Shapes as PNG, with two pixels for each of the scene's, and a font that is built in.

use std::io::{self, Write};

use ab_glyph::{Font, FontRef, GlyphId, ScaleFont, point};

use super::palette::Colour;
use super::shape::{self, Anchor, Point, Rectangle, Shape};

const SCALE: usize = 2;
const WIDTH: usize = SCALE * shape::WIDTH;
const HEIGHT: usize = SCALE * shape::HEIGHT;
const FONT_SIZE: usize = 15;
const MISSING_GLYPH: GlyphId = GlyphId(0);
const BLACK: Colour = [0; 3];
const WHITE: Colour = [255; 3];

fn scaled(length: usize) -> f32 {
    (SCALE * length) as f32
}

struct Canvas {
    /// Row by row.
    pixels: Vec<Colour>,
}

impl Canvas {
    fn blend(&mut self, x: f32, y: f32, colour: Colour, cover: f32) {
        if (0.0..WIDTH as f32).contains(&x) && (0.0..HEIGHT as f32).contains(&y) {
            for (own, new) in self.pixels[y as usize * WIDTH + x as usize].iter_mut().zip(colour) {
                *own = (f32::from(*own) + (f32::from(new) - f32::from(*own)) * cover.clamp(0.0, 1.0)).round() as u8;
            }
        }
    }

    fn rectangle(&mut self, colour: Colour, area: Rectangle) {
        for row in SCALE * area.top..SCALE * area.bottom() {
            self.pixels[row * WIDTH + SCALE * area.left..][..SCALE * area.width].fill(colour);
        }
    }

    fn dot(&mut self, colour: Colour, centre: Point, radius: usize) {
        let reach = (SCALE * radius) as i16;
        for right in (-reach..=reach).map(f32::from) {
            for down in (-reach..=reach).map(f32::from) {
                let cover = scaled(radius) + 0.5 - right.hypot(down);
                self.blend(scaled(centre.x) + right, scaled(centre.y) + down, colour, cover);
            }
        }
    }

    fn text(&mut self, font: &FontRef<'_>, text: &str, at: Point, anchor: Anchor) {
        let font = font.as_scaled(scaled(FONT_SIZE));
        let length: f32 = text.chars().map(|c| font.h_advance(font.glyph_id(c))).sum();
        let share_before = match anchor {
            Anchor::Start => 0.0,
            Anchor::Middle | Anchor::Upright => 0.5,
            Anchor::End => 1.0,
        };
        let mut along = -length * share_before;
        for c in text.chars() {
            let glyph = font.glyph_id(c).with_scale_and_position(font.scale(), point(along, 0.0));
            if let Some(outline) = font.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|column, row, cover| {
                    let offset = point(corner.x + column as f32, corner.y + row as f32);
                    let turned = if anchor == Anchor::Upright { point(offset.y, -offset.x) } else { offset };
                    self.blend(scaled(at.x) + turned.x, scaled(at.y) + turned.y, BLACK, cover);
                });
            }
            along += font.h_advance(font.glyph_id(c));
        }
    }
}

pub fn write(shapes: &[Shape], out: &mut impl Write) -> io::Result<()> {
    let font = FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).map_err(io::Error::other)?;
    let mut canvas = Canvas { pixels: vec![WHITE; WIDTH * HEIGHT] };
    for shape in shapes {
        match shape {
            Shape::Rectangles(colour, rectangles) => {
                for &area in rectangles {
                    canvas.rectangle(*colour, area);
                }
            }
            Shape::Dot { colour, centre, radius } => canvas.dot(*colour, *centre, *radius),
            Shape::Text { text, stand_in, at, anchor } => {
                let can_be_drawn = text.chars().all(|c| font.glyph_id(c) != MISSING_GLYPH);
                canvas.text(&font, if can_be_drawn { text } else { stand_in }, *at, *anchor);
            }
        }
    }
    let mut encoder = png::Encoder::new(out, WIDTH as u32, HEIGHT as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(canvas.pixels.as_flattened())?;
    Ok(writer.finish()?)
}
