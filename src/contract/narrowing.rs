//! A contractor's last step: cutting the sides to its images, and saying what is left.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::interval::simd::{Portable, Vector, dispatch};
use crate::interval::{Arithmetic, LaneSet, Lanes, Pack};

/// The result of a contractor that keeps no count of its own work.
pub struct Contraction {
    /// The lanes that may hold a solution.
    pub alive: LaneSet,
    /// In multiplications of lanes.
    pub cost: u64,
}

/// Cuts the boxes in `lanes` to `images`. Returns those of them that are not empty.
pub fn narrow(sides: &mut [Pack], images: &[Pack], lanes: LaneSet) -> LaneSet {
    dispatch!(V => {
        let chosen = V::mask(lanes);
        let mut alive = lanes;
        for (side, image) in cast_slice_mut::<_, Lanes<V>>(sides).iter_mut().zip(cast_slice::<_, Lanes<V>>(images)) {
            *side = Lanes::select(chosen, side.meet(*image), *side);
            alive -= V::lanes(side.is_empty());
        }
        alive
    })
}

/// Cuts `side` to `image` in the `valid` lanes, and returns those in which nothing is left.
pub fn restrict(side: &mut Pack, image: Pack, valid: LaneSet) -> LaneSet {
    let narrowed = side.meet(image);
    let empty = valid & narrowed.is_empty().lanes();
    *side = Pack::select(Portable::mask(valid - empty), narrowed, *side);
    empty
}
