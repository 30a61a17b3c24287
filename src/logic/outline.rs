//! A compound constraint without the compound ones inside it, for kernels that know no nesting. It is thereby only
//! weaker, so every solution satisfies it.

use std::ops::Range;

use super::clause::Clause;
use super::plain::Plain;
use crate::contract::System;

/// Its systems are over the model's variables and every parameter.
pub enum Outline<'c> {
    Forall { parameters: Range<usize>, body: &'c System },
    Exists { parameters: Range<usize>, body: &'c System },
    AtLeast { count: usize, groups: Vec<&'c System> },
}

fn plain_part(body: &[Clause<Plain>]) -> Option<&System> {
    if let Some(Clause::Plain(plain)) = body.first() { Some(&plain.system) } else { None }
}

impl<'c> Outline<'c> {
    /// `None` if nothing is left of it.
    pub(super) fn of(clause: &'c Clause<Plain>) -> Option<Self> {
        match clause {
            Clause::Plain(_) => None,
            Clause::Quantified { quantifier, body } => {
                let parameters = quantifier.parameters.clone();
                let body = plain_part(body)?;
                Some(if quantifier.universal {
                    Self::Forall { parameters, body }
                } else {
                    Self::Exists { parameters, body }
                })
            }
            Clause::AtLeast { count, groups } => {
                // The other groups are taken to hold.
                let known: Vec<&System> = groups.iter().filter_map(|group| plain_part(group)).collect();
                let count = count.saturating_sub(groups.len() - known.len());
                (count > 0).then_some(Self::AtLeast { count, groups: known })
            }
        }
    }
}
