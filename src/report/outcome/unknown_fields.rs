//! What a saved result holds beyond its format.

use std::collections::BTreeMap;

/// The fields of an object that the reader has no name for.
pub type UnknownFields = BTreeMap<String, serde::de::IgnoredAny>;
