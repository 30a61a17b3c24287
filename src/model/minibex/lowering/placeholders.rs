//! Variables that stand for the arguments of a function that uses `diff`, so that each can move while the others stay.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::Scope;
use super::value::tensor::Tensor;
use crate::model::input::remark::Checked;
use crate::model::minibex::reading::syntax::Function;
use crate::model::problem::{Graph, Id, Node};

/// Variables from this number on stand for a function's arguments while its body is written out.
const FIRST_PLACEHOLDER: usize = 1 << 30;
/// The same for arguments that may be undefined.
const FIRST_PARTIAL_PLACEHOLDER: usize = 1 << 31;

/// Each placeholder, with the argument that it stands for.
pub type Substitution = FxHashMap<Id, Id>;

impl Scope<'_> {
    /// The index of a variable that no expression in progress depends on.
    pub fn spare_variable(&self) -> usize {
        FIRST_PLACEHOLDER + self.placeholders
    }

    fn placeholder_for(&mut self, argument: Id) -> Id {
        let placeholder = if self.graph.is_partial(argument) {
            self.graph.partial_variable(FIRST_PARTIAL_PLACEHOLDER + self.placeholders)
        } else {
            self.graph.variable(FIRST_PLACEHOLDER + self.placeholders)
        };
        self.placeholders += 1;
        placeholder
    }

    /// Replaces a function's arguments by variables of their own. Constants are kept, as they may be indices or
    /// exponents, unless their parameter is among the `differentiated`.
    pub fn separate_arguments(
        &mut self,
        function: &Function<'_>,
        differentiated: &FxHashSet<&str>,
        values: &mut [Tensor],
    ) -> Substitution {
        let moves = |graph: &Graph, place: usize, id: Id| {
            graph.varies(id) || differentiated.contains(function.parameters[place].name.text)
        };
        let mut seen = FxHashSet::default();
        let mut are_separate = true;
        for (place, value) in values.iter().enumerate() {
            for &id in value.entries.iter().filter(|&&id| moves(&self.graph, place, id)) {
                are_separate &= matches!(self.graph.node(id), Node::Variable(_)) && seen.insert(id);
            }
        }
        let mut substitution = Substitution::default();
        if are_separate {
            return substitution;
        }
        self.is_revised = true;
        for (place, value) in values.iter_mut().enumerate() {
            let mut entries = value.entries.to_vec();
            for entry in &mut entries {
                if moves(&self.graph, place, *entry) {
                    let placeholder = self.placeholder_for(*entry);
                    substitution.insert(placeholder, std::mem::replace(entry, placeholder));
                }
            }
            *value = Tensor::new(value.shape, entries);
        }
        substitution
    }

    /// Undoes `separate_arguments` in the function's result.
    pub fn restore_arguments(&mut self, at: u32, result: Tensor, substitution: &Substitution) -> Checked<Tensor> {
        if substitution.is_empty() {
            return Ok(result);
        }
        self.placeholders -= substitution.len();
        let mut images = FxHashMap::<Id, Id>::default();
        let entries = self.graph.rebuild(&result.entries, |graph, old, new| {
            let image = substitution.get(&old).copied().unwrap_or(new);
            if let Some(&composite) = self.composites.get(&old)
                && graph.varies(old)
                && composite.must_be_remembered(graph, image)
            {
                self.composites.insert(image, composite.with_argument(images[&composite.argument()]));
            }
            images.insert(old, image);
            image
        });
        self.spend(at, images.len() + substitution.len())?;
        self.defined(at, Tensor::new(result.shape, entries))
    }
}
