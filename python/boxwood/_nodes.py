"""What expressions and constraints are made of.

Each node is a piece of Minibex with a gap, `{}`, for each of its operands. Nodes never change, and may be shared.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from enum import IntEnum

# Stands on both sides of a word of the language, whose spelling is chosen once the model's own names are known.
MARK = "\x01"


def built_in(word: str) -> str:
    return f"{MARK}{word}{MARK}"


class Binding(IntEnum):
    """How tightly a piece of text holds together, the loosest first."""

    ANY = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    WHOLE = 4


class Node:
    __slots__ = ("binding", "demands", "is_quantity", "operands", "owner", "pattern")

    def __init__(
        self,
        pattern: str,
        operands: Iterable[Node] = (),
        *,
        binding: Binding = Binding.WHOLE,
        demands: tuple[Binding, ...] = (),
        owner: object = None,
        is_quantity: bool = True,
    ) -> None:
        self.pattern = pattern
        self.operands = tuple(operands)
        self.binding = binding
        # The least binding of each operand that needs no parentheses. Without these, none needs any.
        self.demands = demands
        # For a variable or an output, the model that declares it. For a parameter, its declaration.
        self.owner = owner
        # Whether it has a value, which can be given a name. A constraint and a range have none.
        self.is_quantity = is_quantity

    def filled(self, operands: Iterable[tuple[str, Binding]]) -> str:
        """With the texts of its operands, each of which comes with its binding."""
        demands = self.demands or (Binding.ANY,) * len(self.operands)
        texts = (text if own >= least else f"({text})" for (text, own), least in zip(operands, demands, strict=True))
        return self.pattern.format(*texts)


class Unknown(Node):
    """An interval as a value. Each time that it was written out, it would be another."""

    __slots__ = ()


def in_order(roots: Iterable[Node], known: Container[int] = ()) -> Iterator[Node]:
    """Each node whose `id` is not `known`, once, after its operands. No recursion: a long sum is a deep one."""
    seen: set[int] = set()
    for root in roots:
        waiting = [(root, False)]
        while waiting:
            node, is_ready = waiting.pop()
            if is_ready:
                yield node
            elif id(node) not in seen and id(node) not in known:
                seen.add(id(node))
                waiting.append((node, True))
                waiting.extend((operand, False) for operand in reversed(node.operands))


def sketch(root: Node, longest: int = 300) -> str:
    """Its text for people, cut short where it is long."""
    texts: dict[int, tuple[str, Binding]] = {}
    for node in in_order([root]):
        text = node.filled(texts[id(operand)] for operand in node.operands).replace(MARK, "")
        texts[id(node)] = (text if len(text) <= longest else f"{text[:longest]}...", node.binding)
    return texts[id(root)][0]
