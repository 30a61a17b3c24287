//! Which devices the user asks for.

/// Where the search runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// The CPU, joined by any hardware GPU once the search has run for a while.
    #[default]
    Auto,
    /// The CPU alone.
    Cpu,
    /// Every hardware GPU, or else a software one. It is an error if there is none.
    Gpu,
    /// The adapter with this number in the list of `boxwood devices`.
    Adapter(usize),
}

/// What a run asks of its GPUs.
#[derive(Clone, Copy)]
pub struct Request {
    pub device: Device,
    #[cfg(test)]
    pub fault: Option<super::Fault>,
}
