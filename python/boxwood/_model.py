"""A model that is built with operators and arrays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, overload

import numpy as np

from ._expressions import Array, Expr, Many, Scalar, array, is_many, node_of, statement
from ._functions import range_node
from ._logic import Constraints, flattened
from ._names import check_name, spelt
from ._native import InputError
from ._nodes import Node
from ._writer import Writer

Bound: TypeAlias = "Scalar | None"
Shape: TypeAlias = "int | tuple[int, ...]"

# The language's own limits, which an array is held to before it is made.
_MOST_VARIABLES = 100_000
_MOST_DIMENSIONS = 3


@dataclass(frozen=True)
class _Line:
    """A declaration, an objective or a constraint, and the word of the block that it belongs in."""

    block: str
    node: Node


def _listed(entries: np.ndarray[Any, Any]) -> Node:
    """An array of nodes as a column, or as a matrix with its layers one below the other."""
    columns = entries.shape[-1] if entries.ndim > 1 else 1
    row = f"({', '.join(['{}'] * columns)})" if columns > 1 else "{}"
    return statement(f"({'; '.join([row] * (entries.size // columns))})", entries.flat)


def _subscript(index: tuple[int, ...], shape: tuple[int, ...]) -> str:
    """As a result names the entry. A matrix of one row or one column counts as a vector."""
    layers, rows, columns = (1, *shape, 1)[:3] if len(shape) < _MOST_DIMENSIONS else shape
    if layers == 1 and 1 in (rows, columns):
        index = (max(index),)
    elif layers == 1:
        index = index[-2:]
    return f"({','.join(str(place + 1) for place in index)})"


class Model:
    """Variables with their domains, constraints, and perhaps objectives. `str(model)` is its text in Minibex."""

    def __init__(self) -> None:
        self._declarations: list[_Line] = []
        self._objectives: list[_Line] = []
        self._constraints: list[_Line] = []
        self._names: dict[str, Expr | Array] = {}

    @overload
    def variable(self, name: str, lower: Bound = None, upper: Bound = None, *, integer: bool = False) -> Expr: ...
    @overload
    def variable(
        self,
        name: str,
        lower: Bound | Many = None,
        upper: Bound | Many = None,
        *,
        shape: Shape | None = None,
        integer: bool = False,
    ) -> Array: ...
    def variable(
        self, name: str, lower: Any = None, upper: Any = None, *, shape: Shape | None = None, integer: bool = False
    ) -> Any:
        """Adds a variable; or an array of them, if there is a `shape` or a bound is an array. A bound may be `None`.

        A result names the entries from one, so `x[0]` is `x(1)` there.
        """
        sizes = _shape_of(name, shape, lower, upper)
        if is_many(lower) or is_many(upper):
            ends = (np.broadcast_to(array(bound).view(np.ndarray), sizes) for bound in (lower, upper))
            domain = _listed(np.asarray(np.frompyfunc(_domain, 3, 1)(name, *ends)).reshape(sizes or 1))
        else:
            domain = _domain(name, lower, upper)
        dimensions = "".join(f"[{size}]" for size in sizes)
        line = statement(f"{'integer ' if integer else ''}{name}{dimensions} in {{}};", [domain])
        return self._declare(name, sizes, _Line("variables", line))

    @overload
    def binary(self, name: str) -> Expr: ...
    @overload
    def binary(self, name: str, *, shape: Shape) -> Array: ...
    def binary(self, name: str, *, shape: Shape | None = None) -> Any:
        """Adds a variable that is zero or one, or an array of them."""
        return self.variable(name, 0, 1, shape=shape, integer=True)

    @overload
    def output(self, name: str, value: Scalar) -> Expr: ...
    @overload
    def output(self, name: str, value: Many) -> Array: ...
    def output(self, name: str, value: Any) -> Any:
        """Names a quantity, a vector or a matrix, whose bounds each box of a result then has."""
        entries = array(value).view(np.ndarray)
        if entries.ndim > 2 or entries.size == 0:
            raise InputError(
                f"the output `{name}` must be a scalar, a vector or a matrix, and has the shape {entries.shape}"
            )
        sizes = entries.shape if entries.size > 1 else ()
        node = _listed(np.asarray(np.frompyfunc(node_of, 1, 1)(entries))) if sizes else node_of(entries.item())
        return self._declare(name, sizes, _Line("outputs", statement(f"{name} = {{}};", [node])))

    def _declare(self, name: str, shape: tuple[int, ...], line: _Line) -> Expr | Array:
        if check_name(name) in self._names:
            raise InputError(f"`{name}` is already declared; choose another name")
        entries = np.empty(shape, dtype=object)
        for index in np.ndindex(*shape):
            entries[index] = Expr(Node(name + (_subscript(index, shape) if shape else ""), owner=self))
        self._declarations.append(line)
        self._names[name] = entries.view(Array) if shape else entries.item()
        return self._names[name]

    def add(self, *constraints: Constraints) -> None:
        """Requires the constraints. Each may also be an array, a list or a generator of them."""
        self._constraints += [_Line("constraints", statement("{};", [own._node])) for own in flattened(constraints)]

    def minimize(self, objective: Scalar, *, player: Expr | Many | None = None) -> None:
        """Adds an objective. Several give the Pareto set; or the equilibria, if each has a `player`'s variables."""
        self._add_objective("minimize", objective, player)

    def maximize(self, objective: Scalar, *, player: Expr | Many | None = None) -> None:
        """As `minimize`."""
        self._add_objective("maximize", objective, player)

    def _add_objective(self, sense: str, objective: Scalar, player: Any) -> None:
        if is_many(objective):
            raise TypeError("an objective is one expression; sum the entries, or add each for the Pareto set")
        if player is None:
            line = statement(f"{sense} {{}};", [node_of(objective)])
        else:
            parts = player if isinstance(player, list | tuple) else [player]
            variables = [node_of(entry) for part in parts for entry in array(part).flat]
            pattern = f"player ({', '.join(['{}'] * len(variables))}) {sense} {{}};"
            line = statement(pattern, [*variables, node_of(objective)])
        self._objectives.append(_Line("", line))

    @staticmethod
    def from_sympy(
        constraints: Any = (),
        bounds: Mapping[Any, tuple[Any, Any]] | Iterable[Any] = (),
        *,
        minimize: Any = None,
        maximize: Any = None,
    ) -> Model:
        """From SymPy's relations, and from expressions that are to be zero. Each symbol becomes a variable.

        Those in `bounds`, which may also be a plain list, come first,
        and the others follow by name. Assumptions such as `integer` and `positive` count.
        """
        from ._sympy import fill

        model = Model()
        fill(model, constraints, bounds, minimize, maximize)
        return model

    def __getitem__(self, name: str) -> Any:
        """The variable or the output of that name."""
        return self._names[name]

    def __str__(self) -> str:
        lines = [*self._declarations, *self._objectives, *self._constraints]
        writer = Writer(self, (line.node for line in lines))
        written: list[tuple[str, str]] = []
        for line in [*self._declarations, *self._objectives]:
            text = writer.text(line.node)
            written += [*(("outputs", own) for own in writer.take_definitions()), (line.block, text)]
        constraints = [(line.block, writer.text(line.node)) for line in self._constraints]
        written += [*(("outputs", own) for own in writer.take_definitions()), *constraints]

        parts = []
        for place, (block, text) in enumerate(written):
            if block and (place == 0 or block != written[place - 1][0]):
                parts.append(block)
            parts.append(f"  {text}" if block else text)
        if not self._objectives and not constraints:
            parts.append("constraints")
        if constraints or not self._objectives:
            parts.append("end")
        return spelt("\n".join(parts) + "\n", self._names.keys() | writer.parameter_names)

    def __repr__(self) -> str:
        return f"<boxwood.Model of {', '.join(self._names) or 'nothing'}>"


def _shape_of(name: str, shape: Shape | None, lower: Any, upper: Any) -> tuple[int, ...]:
    of_bounds = [array(bound).shape for bound in (lower, upper)]
    given = [] if shape is None else [tuple(int(size) for size in np.atleast_1d(shape))]
    try:
        sizes = np.broadcast_shapes(*of_bounds, *given)
    except ValueError:
        raise InputError(f"the bounds of `{name}` do not fit its shape: {[*of_bounds, *given]}") from None
    if len(sizes) > _MOST_DIMENSIONS or not 1 <= np.prod(sizes, dtype=float) <= _MOST_VARIABLES:
        limits = f"{_MOST_DIMENSIONS} dimensions and from 1 to {_MOST_VARIABLES} entries"
        raise InputError(f"`{name}` has the shape {sizes}; an array has up to {limits}")
    return sizes


def _domain(name: str, lower: Any, upper: Any) -> Node:
    domain = range_node(lower, upper)
    if not any(bound is None or isinstance(bound, Expr) for bound in (lower, upper)) and lower > upper:
        raise InputError(f"the lower bound of `{name}`, {lower}, is above its upper bound, {upper}")
    return domain
