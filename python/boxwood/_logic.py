"""Constraints beyond comparisons: ranges, whole numbers, quantifiers and alternatives."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias, overload

import numpy as np

from ._expressions import Array, Constraint, Expr, Many, Scalar, entrywise, joined, node_of, statement
from ._functions import range_node
from ._names import check_name
from ._native import InputError
from ._nodes import Node, built_in

Constraints: TypeAlias = "Constraint | Iterable[Any]"


class Declaration(Node):
    """A parameter with its range, as a quantifier has it."""

    __slots__ = ("name",)

    def __init__(self, name: str, lower: object, upper: object) -> None:
        super().__init__(f"{name} in {{}}", [range_node(lower, upper)], is_quantity=False)
        self.name = name


def flattened(constraints: Iterable[object]) -> list[Constraint]:
    """With arrays and other iterables taken apart."""
    found: list[Constraint] = []
    for item in constraints:
        if isinstance(item, Constraint):
            found.append(item)
        elif isinstance(item, Iterable) and not isinstance(item, str):
            found.extend(flattened(item.flat if isinstance(item, np.ndarray) else item))
        elif isinstance(item, bool | np.bool_):
            raise TypeError(f"expected a constraint, not {item}: this comparison has no variable in it")
        else:
            cure = f"; for a root, write `{item} == 0`" if isinstance(item, Expr) else ""
            raise TypeError(f"expected a constraint, not {type(item).__name__}{cure}")
    return found


def all_of(*constraints: Constraints) -> Constraint:
    """That they all hold, as one constraint."""
    parts = flattened(constraints)
    return joined("and", parts) if parts else Expr(node_of(0)) <= 0


def any_of(*constraints: Constraints) -> Constraint:
    """That one of them holds, or more."""
    parts = flattened(constraints)
    return joined("or", parts) if parts else Expr(node_of(1)) <= 0


def at_least(count: int, *constraints: Constraints) -> Constraint:
    """That so many of them hold, or more. Each entry of an array counts as one; `all_of` makes one of several."""
    parts = [part._node for part in flattened(constraints)]
    if not 0 <= count <= len(parts):
        raise InputError(f"the count must be from 0 to {len(parts)}, the number of constraints, and not {count}")
    return Constraint(statement(f"({built_in('atleast')} {count:d}: {'{}; ' * len(parts)}end)", parts))


@overload
def between(value: Scalar, lower: Scalar, upper: Scalar) -> Constraint: ...
@overload
def between(value: Scalar | Many, lower: Scalar | Many, upper: Scalar | Many) -> Array: ...
def between(value: object, lower: object, upper: object) -> Any:
    """That the value lies between two constants."""

    def of_scalars(value: object, lower: object, upper: object) -> Constraint:
        return Constraint(statement("{} in {}", [node_of(value), range_node(lower, upper)]))

    return entrywise(of_scalars, value, lower, upper)


@overload
def is_integer(value: Scalar) -> Constraint: ...
@overload
def is_integer(value: Many) -> Array: ...
def is_integer(value: object) -> Any:
    """That the value is a whole number."""
    return entrywise(lambda entry: Constraint(statement(f"{built_in('integer')}({{}})", [node_of(entry)])), value)


def parameter(name: str, lower: Scalar, upper: Scalar) -> Expr:
    """A quantity for `forall` or `exists` to range over."""
    return Expr(Node(check_name(name), owner=Declaration(name, lower, upper)))


def _quantified(word: str, parameters: Expr | Iterable[Expr], constraints: Iterable[Constraints]) -> Constraint:
    declarations = [node_of(own).owner for own in ([parameters] if isinstance(parameters, Expr) else parameters)]
    nodes = [own for own in declarations if isinstance(own, Declaration)]
    if not nodes or len(nodes) < len(declarations):
        raise TypeError(f"`{word}` ranges over parameters; make each with boxwood.parameter")
    pattern = f"({word} {', '.join(['{}'] * len(nodes))}: {{}})"
    return Constraint(statement(pattern, [*nodes, all_of(constraints)._node]))


def forall(parameters: Expr | Iterable[Expr], *constraints: Constraints) -> Constraint:
    """That the constraints hold for every value of the parameters."""
    return _quantified("forall", parameters, constraints)


def exists(parameters: Expr | Iterable[Expr], *constraints: Constraints) -> Constraint:
    """That they hold together for some value of the parameters."""
    return _quantified("exists", parameters, constraints)
