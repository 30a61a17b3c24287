//! Functions that are written out as several nodes, and remembered so that they can be taken whole.
//!
//! `diff` takes all of them whole, and computed ranges the cardinal functions.

pub mod cardinal;
pub mod uncertain_power;

use cardinal::Cardinal;
use rustc_hash::FxHashMap;
use uncertain_power::UncertainPower;

use crate::model::problem::{Graph, Id};

/// Each by the node that gives its value.
pub type Composites = FxHashMap<Id, Composite>;

/// A function of one argument, or one of its derivatives.
#[derive(Clone, Copy)]
pub enum Composite {
    Cardinal(Cardinal),
    Power(UncertainPower),
}

impl Composite {
    pub fn argument(self) -> Id {
        match self {
            Self::Cardinal(cardinal) => cardinal.argument,
            Self::Power(power) => power.base,
        }
    }

    pub fn with_argument(self, argument: Id) -> Self {
        match self {
            Self::Cardinal(cardinal) => Self::Cardinal(Cardinal { argument, ..cardinal }),
            Self::Power(power) => Self::Power(UncertainPower { base: argument, ..power }),
        }
    }

    pub fn derivative(self) -> Self {
        match self {
            Self::Cardinal(cardinal) => Self::Cardinal(Cardinal { order: cardinal.order + 1, ..cardinal }),
            Self::Power(power) => Self::Power(UncertainPower { order: power.order + 1, ..power }),
        }
    }

    /// `spare` is a variable that the argument does not depend on.
    pub fn build(self, graph: &mut Graph, spare: usize) -> Id {
        match self {
            Self::Cardinal(cardinal) => cardinal.build(graph, spare),
            Self::Power(power) => power.build(graph),
        }
    }

    /// Whether `diff` or a computed range may need it, if its value is the node `id`.
    pub fn must_be_remembered(self, graph: &Graph, id: Id) -> bool {
        match self {
            Self::Cardinal(_) => graph.varies(id) || graph.is_thick(id),
            Self::Power(_) => graph.varies(id),
        }
    }
}
