//! One kernel of a round, and the files of `shaders/` that it is made of.

use crate::gpu::layout::{Stage, Word};

macro_rules! shaders {
    ($($name:literal),+) => {
        concat!($(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl"))),+)
    };
}
pub(super) use shaders;

/// What every kernel begins with.
pub const PRELUDE: &str = shaders!("interval", "elementary", "lanes");

/// The most turns of loops in one invocation. Mesa's software drivers end all loops after 65,535, and on hardware
/// this keeps a round far below the time at which a watchdog would end it.
pub const MOST_TURNS: usize = 60_000;

/// How many workgroups a kernel gets. All but the first are counted on the device, by `advance`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Size {
    Fixed(usize),
    Candidates,
    Lanes,
    /// Enough teams for the multipliers of the system with that number.
    Teams(usize),
}

#[derive(Clone)]
pub struct Kernel {
    /// That of its file.
    pub name: &'static str,
    /// Without the prelude. Only numbers reach it: no name or comment of a model does.
    pub source: String,
    pub stage: Stage,
    pub table: Vec<Word>,
    pub size: Size,
}

impl Kernel {
    /// With an invocation for each lane.
    pub(super) fn new(name: &'static str, source: String, stage: Stage, table: Vec<Word>) -> Self {
        Self { name, source, stage, table, size: Size::Lanes }
    }
}
