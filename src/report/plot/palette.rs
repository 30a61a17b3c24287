//! The colour of each class of box, and the order in which they are drawn.

use crate::prove::Status;
use crate::report::class::Class;

pub type Colour = [u8; 3];

/// From the palette of Okabe and Ito, which the colour-blind can tell apart.
pub fn colour(class: Class) -> Colour {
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

/// Later ones are drawn over earlier ones.
pub const LAYERS: [Class; 8] = [
    Class::plain(Status::Pending),
    Class::plain(Status::Inner),
    Class::plain(Status::Possible),
    Class::AT_EDGE,
    Class::plain(Status::Segment),
    Class::plain(Status::Exists),
    Class::plain(Status::Boundary),
    Class::plain(Status::Unique),
];
