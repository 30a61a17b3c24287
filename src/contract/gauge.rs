//! The success-guided choice of tools.

#[derive(Clone, Copy, Debug, Default)]
pub struct Gauge {}
