//! What a picture is made of. Lengths are in pixels, from the top left corner.

use super::palette::Colour;

/// Of every picture.
pub const WIDTH: usize = 890;
pub const HEIGHT: usize = 620;

pub enum Shape {
    Rectangles(Colour, Vec<Rectangle>),
    Dot {
        colour: Colour,
        centre: Point,
        radius: usize,
    },
    /// `at` is a point of its baseline.
    Text {
        text: String,
        /// What stands in its place where the font lacks one of its letters.
        stand_in: String,
        at: Point,
        anchor: Anchor,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub x: usize,
    pub y: usize,
}

#[derive(Clone, Copy)]
pub struct Rectangle {
    pub left: usize,
    pub top: usize,
    pub width: usize,
    pub height: usize,
}

impl Rectangle {
    pub const fn right(self) -> usize {
        self.left + self.width
    }

    pub const fn bottom(self) -> usize {
        self.top + self.height
    }

    pub const fn centre(self) -> Point {
        Point { x: self.left + self.width / 2, y: self.top + self.height / 2 }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
    /// Centred, and running upward.
    Upright,
}
