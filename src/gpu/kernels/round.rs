//! A round's kernels while they are being put together.

use super::kernel::Kernel;
use crate::gpu::layout::{INFEASIBLE, Stage, findings};
use crate::gpu::program::Columns;

pub struct Round {
    pub kernels: Vec<Kernel>,
    /// Of a box on the device.
    pub sides: usize,
    /// The most that any kernel needs.
    pub columns: usize,
    /// For each system that gets multipliers, the boxes in a workgroup of that kernel.
    pub teams: Vec<usize>,
    /// What is left of `COMPILE_EFFORT`.
    pub effort_left: usize,
    /// The state of a lane that has been through all kernels so far.
    turn: u32,
    eps: f32,
}

impl Round {
    pub fn new(sides: usize, eps: f32, effort_left: usize) -> Self {
        Self {
            kernels: Vec::new(),
            sides,
            columns: Columns::after_sides(sides).end,
            teams: Vec::new(),
            effort_left,
            turn: 1,
            eps,
        }
    }

    /// What a stage has unless it says otherwise.
    pub fn stage(&self) -> Stage {
        Stage { death: INFEASIBLE, findings: findings::OPEN, eps: self.eps, ..Stage::default() }
    }

    pub fn free_columns(&self) -> Columns {
        Columns::after_sides(self.sides)
    }

    /// Adds a kernel that the boxes which are alive at this point can do without.
    pub fn add_aside(&mut self, mut kernel: Kernel, columns: Columns) {
        kernel.stage.turn = self.turn;
        self.columns = self.columns.max(columns.end);
        self.kernels.push(kernel);
    }

    /// Adds a kernel that every box must get through, and that uses so many columns.
    pub fn add(&mut self, kernel: Kernel, columns: Columns) {
        self.add_aside(kernel, columns);
        self.turn += 1;
    }
}
