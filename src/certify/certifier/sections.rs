//! Makes a square system of one with variables to spare, by fixing those at the middles of their sides.

use super::Certifier;
use crate::certify::evaluation::Functions;
use crate::interval::{Interval, Tight};
use crate::model::{Id, Node};

/// The choices of variables that are tried.
const MOST_SECTIONS: usize = 3;

/// A zero of the `equations` in the `sides` is, with the fixed values, a root in the whole box.
pub(super) struct Section {
    pub equations: Functions,
    pub sides: Vec<Interval>,
}

impl Certifier<'_> {
    /// First with the variables that move the equations most, and then with each next one in place of the last.
    pub(super) fn sections(&self, sides: &[Interval]) -> impl Iterator<Item = Section> {
        let mut influence = vec![0.0; sides.len()];
        let slopes = self.equations.jacobian(sides);
        for (place, entry) in self.equations.entries.iter().enumerate() {
            let slope = slopes.as_ref().map_or(1.0, |slopes| slopes[place].bounds().magnitude());
            influence[entry.variable] += slope * sides[entry.variable].width();
        }
        let mut order: Vec<usize> = (0..sides.len()).filter(|&j| influence[j] > 0.0).collect();
        order.sort_by(|&a, &b| influence[b].total_cmp(&influence[a]));
        let last = self.equations.count - 1;
        (last..order.len()).take(MOST_SECTIONS).map(move |place| {
            let kept: Vec<usize> = order[..last].iter().copied().chain([order[place]]).collect();
            self.section(&kept, sides)
        })
    }

    fn section(&self, kept: &[usize], sides: &[Interval]) -> Section {
        let (mut graph, equations) = self.problem.graph.excerpt(&self.equation_nodes);
        let equations: Vec<Id> = graph.rebuild(&equations, |graph, old, new| {
            let Node::Variable(index) = graph.node(old) else { return new };
            match kept.iter().position(|&j| j == index as usize) {
                Some(place) => graph.variable(place),
                None => graph.double(sides[index as usize].mid()),
            }
        });
        Section { equations: Functions::new(&mut graph, &equations), sides: kept.iter().map(|&j| sides[j]).collect() }
    }
}
