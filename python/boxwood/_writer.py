"""Nodes to Minibex text.

A part that is used twice, or is long or deep, gets a name of its own. So the text grows as the number of nodes does.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from ._logic import Declaration
from ._native import InputError
from ._nodes import Binding, Node, Unknown, in_order

_LONGEST = 1000
_DEEPEST = 40


@dataclass(frozen=True)
class _Text:
    text: str
    binding: Binding = Binding.WHOLE
    depth: int = 0
    # The parameters in it that no quantifier in it binds.
    free: frozenset[Declaration] = frozenset()
    # Definitions of the names that it has for parts with such parameters, by their numbers.
    definitions: frozenset[tuple[int, str]] = frozenset()


class Writer:
    """Writes the expressions and constraints of one model."""

    def __init__(self, owner: object, roots: Iterable[Node]) -> None:
        self._owner = owner
        self._texts: dict[int, _Text] = {}
        self._definitions: list[str] = []
        self._count = 0
        self.parameter_names: set[str] = set()
        roots = list(roots)
        self._uses = Counter(id(node) for node in roots)
        self._uses.update(id(operand) for node in in_order(roots) for operand in node.operands)

    def text(self, root: Node) -> str:
        """Of one of the roots. It may use names that `take_definitions` has yet to give."""
        for node in in_order([root], self._texts):
            self._texts[id(node)] = self._write(node)
        written = self._texts[id(root)]
        if written.free:
            name = min(declaration.name for declaration in written.free)
            raise InputError(f"the parameter `{name}` is used outside any `forall` or `exists` of it")
        return written.text

    def take_definitions(self) -> list[str]:
        """Lines for a block of outputs."""
        definitions, self._definitions = self._definitions, []
        return definitions

    def _write(self, node: Node) -> _Text:
        if isinstance(node, Declaration):
            self.parameter_names.add(node.name)
        if isinstance(node.owner, Declaration):
            return _Text(node.pattern, free=frozenset([node.owner]))
        if node.owner is not None and node.owner is not self._owner:
            raise InputError(f"`{node.pattern}` belongs to another model")
        if not node.operands:
            return _Text(node.pattern, node.binding)

        operands = [self._texts[id(operand)] for operand in node.operands]
        text = node.filled((operand.text, operand.binding) for operand in operands)
        continues_a_chain = node.demands and node.binding == operands[0].binding != Binding.POWER
        depth = max(operands[0].depth + (not continues_a_chain), *(operand.depth + 1 for operand in operands[1:]), 0)
        free = frozenset().union(*(operand.free for operand in operands))
        definitions = frozenset().union(*(operand.definitions for operand in operands))
        if not node.is_quantity:
            free -= {operand for operand in node.operands if isinstance(operand, Declaration)}
            return _Text(_enclosed(text, definitions), node.binding, depth, free)
        is_written_once = self._uses[id(node)] == 1 and not isinstance(node, Unknown)
        if is_written_once and len(text) <= _LONGEST and depth <= _DEEPEST:
            return _Text(text, node.binding, depth, free, definitions)

        self._count += 1
        name = f"_{self._count}"
        if free:
            return _Text(name, free=free, definitions=definitions | {(self._count, f"{name} = {text};")})
        self._definitions.append(f"{name} = {text};")
        return _Text(name)


def _enclosed(constraint: str, definitions: frozenset[tuple[int, str]]) -> str:
    """A part with a parameter can only be named beside its constraint. A loop of one pass holds them both."""
    if not definitions:
        return constraint
    return f"(for _ = 1:1; {' '.join(line for _, line in sorted(definitions))} {constraint}; end)"
