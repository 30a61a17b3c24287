//! Shapes as PNG, with two pixels for each of the scene's, and a font that is built in.

use std::io::{self, Write};

use ab_glyph::{Font, FontRef, ScaleFont, point};

use super::Colour;
use super::scene::{Anchor, SIZE, Shape};

const SCALE: usize = 2;
const WIDTH: usize = SCALE * SIZE[0];
const HEIGHT: usize = SCALE * SIZE[1];

struct Canvas(Vec<Colour>);

impl Canvas {
    fn blend(&mut self, x: f32, y: f32, colour: Colour, cover: f32) {
        if (0.0..WIDTH as f32).contains(&x) && (0.0..HEIGHT as f32).contains(&y) {
            for (own, new) in self.0[y as usize * WIDTH + x as usize].iter_mut().zip(colour) {
                *own = (f32::from(*own) + (f32::from(new) - f32::from(*own)) * cover.clamp(0.0, 1.0)).round() as u8;
            }
        }
    }

    fn text(&mut self, font: &FontRef<'_>, text: &str, [x, y]: [f32; 2], anchor: Anchor) {
        let font = font.as_scaled(15.0 * SCALE as f32);
        let length: f32 = text.chars().map(|c| font.h_advance(font.glyph_id(c))).sum();
        let mut along = -length * [0.0, 0.5, 1.0, 0.5][anchor as usize];
        for c in text.chars() {
            if let Some(outline) =
                font.outline_glyph(font.glyph_id(c).with_scale_and_position(font.scale(), point(along, 0.0)))
            {
                let corner = outline.px_bounds().min;
                outline.draw(|right, down, cover| {
                    let (right, down) = (corner.x + right as f32, corner.y + down as f32);
                    let (right, down) = if anchor == Anchor::Upright { (down, -right) } else { (right, down) };
                    self.blend(x + right, y + down, [0; 3], cover);
                });
            }
            along += font.h_advance(font.glyph_id(c));
        }
    }
}

pub fn write(shapes: &[Shape], out: &mut impl Write) -> io::Result<()> {
    let font = FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).map_err(io::Error::other)?;
    let (mut canvas, scaled) = (Canvas(vec![[255; 3]; WIDTH * HEIGHT]), |value: usize| (SCALE * value) as f32);
    for shape in shapes {
        match shape {
            Shape::Rectangles(colour, rectangles) => {
                for [x, y, width, height] in rectangles.iter().map(|rectangle| rectangle.map(|value| SCALE * value)) {
                    (y..y + height).for_each(|row| canvas.0[row * WIDTH + x..][..width].fill(*colour));
                }
            }
            Shape::Dot(colour, [x, y], radius) => {
                let reach = -((SCALE * radius) as i16)..=(SCALE * radius) as i16;
                for [right, down] in
                    reach.clone().flat_map(|right| reach.clone().map(move |down| [right, down].map(f32::from)))
                {
                    canvas.blend(
                        scaled(*x) + right,
                        scaled(*y) + down,
                        *colour,
                        scaled(*radius) + 0.5 - right.hypot(down),
                    );
                }
            }
            Shape::Text(text, at, anchor) => canvas.text(&font, text, at.map(scaled), *anchor),
        }
    }
    let mut encoder = png::Encoder::new(out, WIDTH as u32, HEIGHT as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(canvas.0.as_flattened())?;
    Ok(writer.finish()?)
}
