//! Lays boxes on a grid of pixels, so that the size of a picture does not depend on their number.

use std::ops::Range;

use super::shape::Rectangle;

/// The pixels that the boxes cover, all within the `frame`, as rectangles: runs in a row, joined with equal runs in the
/// rows above.
pub fn cover(frame: Rectangle, boxes: impl Iterator<Item = Rectangle>) -> Vec<Rectangle> {
    // The number of boxes over a pixel is the sum of the changes above it and to its left, its own included.
    let mut changes = vec![vec![0i64; frame.right() + 1]; frame.bottom() + 1];
    for area in boxes {
        changes[area.top][area.left] += 1;
        changes[area.top][area.right()] -= 1;
        changes[area.bottom()][area.left] -= 1;
        changes[area.bottom()][area.right()] += 1;
    }
    let mut columns = vec![0; frame.right() + 1];
    let mut open = Vec::<Rectangle>::new();
    let mut closed = Vec::new();
    for (y, row) in changes.iter().enumerate() {
        for (column, change) in columns.iter_mut().zip(row) {
            *column += change;
        }
        let mut continued = Vec::new();
        for run in runs(&columns) {
            let above = open.iter().position(|above| above.left == run.start && above.right() == run.end);
            let mut rectangle = match above {
                Some(place) => open.swap_remove(place),
                None => Rectangle { left: run.start, top: y, width: run.len(), height: 0 },
            };
            rectangle.height += 1;
            continued.push(rectangle);
        }
        closed.append(&mut open);
        open = continued;
    }
    closed
}

/// The covered stretches of a row, from the changes along it in the number of boxes.
fn runs(changes: &[i64]) -> Vec<Range<usize>> {
    let mut runs = Vec::new();
    let mut depth = 0;
    let mut start = None;
    for (x, change) in changes.iter().enumerate() {
        depth += change;
        if depth > 0 {
            start.get_or_insert(x);
        } else if let Some(left) = start.take() {
            runs.push(left..x);
        }
    }
    runs
}
