//! What the readers of all formats share: decoding, limits, and messages that point at a place.

pub mod encoding;
pub mod limits;
pub mod remark;
