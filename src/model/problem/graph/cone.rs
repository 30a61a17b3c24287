//! What some nodes of a graph depend on.

use std::collections::BinaryHeap;

use super::{Graph, Id, Node};
use crate::budget;

/// A mark for every node costs less than a heap, up to so many nodes for each root.
const MOST_MARKS_PER_ROOT: usize = 1 << 14;

impl Graph {
    /// The nodes that `roots` are computed from, in order. Constants are not looked into.
    pub fn cone(&self, roots: &[Id]) -> Vec<Id> {
        let mut cone = if self.size() <= MOST_MARKS_PER_ROOT.saturating_mul(roots.len()) {
            self.descend_by_marks(roots)
        } else {
            self.descend_by_heap(roots)
        };
        cone.reverse();
        cone
    }

    /// The indices of the variables that `roots` depend on, in order.
    pub fn variables_of(&self, roots: &[Id]) -> Vec<usize> {
        let variable = |id| if let Node::Variable(index) = self.node(id) { Some(index as usize) } else { None };
        let mut indices: Vec<usize> = self.cone(roots).into_iter().filter_map(variable).collect();
        indices.sort_unstable();
        indices
    }

    fn descend_by_marks(&self, roots: &[Id]) -> Vec<Id> {
        let mark = |marks: &mut [u64], id: Id| marks[id as usize / 64] |= 1 << (id % 64);
        let mut marks = vec![0; self.size().div_ceil(64)];
        for &root in roots {
            mark(&mut marks, root);
        }
        let mut cone = Vec::new();
        for word in (0..marks.len()).rev() {
            while let Some(bit) = marks[word].checked_ilog2() {
                budget::step();
                marks[word] ^= 1 << bit;
                let id = 64 * word as Id + bit;
                cone.push(id);
                if self.value(id).is_none() {
                    self.node(id).arguments().for_each(|argument| mark(&mut marks, argument));
                }
            }
        }
        cone
    }

    fn descend_by_heap(&self, roots: &[Id]) -> Vec<Id> {
        let mut waiting: BinaryHeap<Id> = roots.iter().copied().collect();
        let mut cone = Vec::new();
        while let Some(id) = waiting.pop() {
            budget::step();
            if cone.last() != Some(&id) {
                cone.push(id);
                if self.value(id).is_none() {
                    waiting.extend(self.node(id).arguments());
                }
            }
        }
        cone
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::interval::oracle::Random;

    #[test]
    fn both_descents_find_the_same_nodes() {
        let mut random = Random::new(3);
        let mut graph = Graph::default();
        let mut nodes: Vec<Id> = (0..40).map(|index| graph.variable(index)).chain([Graph::PI]).collect();
        for _ in 0..500 {
            let [a, b] = [(); 2].map(|()| nodes[random.below(nodes.len())]);
            nodes.push(if random.below(2) == 0 { graph.add(a, b) } else { graph.mul(a, b) });
        }
        for count in 0..50 {
            let roots: Vec<Id> = (0..count).map(|_| nodes[random.below(nodes.len())]).collect();
            assert_eq!(graph.descend_by_marks(&roots), graph.descend_by_heap(&roots));
        }
    }
}
