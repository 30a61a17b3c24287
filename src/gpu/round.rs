//! The kernels of one round, in order: it takes boxes from the device's stack, contracts them, and splits them.

use wgpu::ComputePipeline;

use super::buffers::{Dispatch, Size};
use super::connection::Connection;
use super::kernels::{Kernels, PRELUDE, ROUNDS};
use super::trouble::Trouble;
use crate::budget;

/// The kernels of `shaders/rounds.wgsl`, which are the same for every model.
#[derive(Clone)]
pub struct CommonKernels {
    advance: ComputePipeline,
    take: ComputePipeline,
    compact: ComputePipeline,
    slice: ComputePipeline,
    gather: ComputePipeline,
    split: ComputePipeline,
}

impl CommonKernels {
    pub fn compile(connection: &Connection) -> Result<Self, Trouble> {
        let names = ["advance", "take", "compact", "slice", "gather", "split"];
        let [advance, take, compact, slice, gather, split] =
            connection.compile(&format!("{PRELUDE}{ROUNDS}"), names)?;
        Ok(Self { advance, take, compact, slice, gather, split })
    }
}

#[derive(Default)]
pub struct Round {
    pub dispatches: Vec<Dispatch>,
}

impl Round {
    /// So many dispatches, `advance` and `take`, come before the first pass of propagation.
    pub const OPENING: usize = 2;

    pub fn compile(connection: &Connection, common: CommonKernels, kernels: &Kernels) -> Result<Self, Trouble> {
        let [propagation, newton] =
            [&kernels.propagation, &kernels.newton].map(|texts| compile_each(connection, kernels.prelude, texts));
        let propagation = propagation?;
        let newton = newton?;

        let mut round = Self::default();
        round.add(&[common.advance], Size::Fixed(1));
        round.add(&[common.take], Size::Taken);
        round.add(&propagation, Size::Taken);
        round.add(&[common.compact], Size::Taken);
        round.add(&newton, Size::Live);
        if kernels.shave {
            round.add(&[common.slice], Size::Live);
            round.add(&propagation, Size::Slices);
            round.add(&[common.gather], Size::Live);
        }
        round.add(&[common.split], Size::Taken);
        Ok(round)
    }

    fn add(&mut self, pipelines: &[ComputePipeline], size: Size) {
        self.dispatches.extend(pipelines.iter().map(|pipeline| Dispatch { pipeline: pipeline.clone(), size }));
    }
}

fn compile_each(connection: &Connection, prelude: &str, kernels: &[String]) -> Result<Vec<ComputePipeline>, Trouble> {
    let mut pipelines = Vec::new();
    for kernel in kernels {
        if budget::is_cancelled() {
            return Err("the run has ended".to_owned());
        }
        pipelines.extend(connection.compile(&format!("{prelude}{kernel}"), ["main"])?);
    }
    Ok(pipelines)
}
