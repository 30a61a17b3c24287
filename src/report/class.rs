//! The kinds of box that a summary or a picture tells apart.

use std::fmt;

use crate::prove::{Claim, Status};
use crate::search::Paving;

/// A status. Segments at an edge are apart from the others, as they may hold no solution at all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Class {
    pub status: Status,
    pub at_edge: bool,
}

impl Class {
    pub const AT_EDGE: Self = Self { status: Status::Segment, at_edge: true };

    pub const fn plain(status: Status) -> Self {
        Self { status, at_edge: false }
    }

    pub fn of(claim: &Claim) -> Self {
        Self { status: claim.status(), at_edge: claim.is_segment_at_edge() }
    }

    /// Those that occur, in the order of the statuses.
    pub fn present(paving: &Paving) -> impl Iterator<Item = Self> {
        let with_edge = |status| [Some(Self::plain(status)), (status == Status::Segment).then_some(Self::AT_EDGE)];
        Status::ALL.into_iter().flat_map(with_edge).flatten().filter(|class| class.count(paving) > 0)
    }

    pub fn count(self, paving: &Paving) -> u64 {
        match self.status {
            Status::Segment if self.at_edge => paving.at_edge(),
            Status::Segment => paving.count(Status::Segment) - paving.at_edge(),
            status => paving.count(status),
        }
    }

    /// Its name for several boxes.
    pub fn boxes(self) -> String {
        format!("{} boxes{}", self.status, self.suffix())
    }

    fn suffix(self) -> &'static str {
        if self.at_edge { " at an edge" } else { "" }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}{}", self.status, self.suffix())
    }
}
