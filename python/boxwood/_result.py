"""What a search has found."""

from __future__ import annotations

import json
import os
import shutil
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._display import Picture, page
from ._expressions import Expr, Many, array, is_many
from ._native import InputError, Outcome, Source
from ._sources import Modellike, Settings, source_of

Floats: TypeAlias = NDArray[np.float64]
Column: TypeAlias = "str | Expr"

# Of a file or a notebook, in characters.
_WIDTH = 120


@dataclass(frozen=True)
class Check:
    """What `Result.check` has made of each claim, in words."""

    confirmed: list[str]
    """Proved again, apart from the search."""
    assumed: list[str]
    """What the result says of the question."""
    unchecked: list[str]
    """Beyond the checker."""


def _middles(bounds: Floats) -> Floats:
    """NaN for a side without an end."""
    lower, upper = bounds[..., 0], bounds[..., 1]
    with np.errstate(invalid="ignore", under="ignore"):
        middles = np.clip(lower / 2 + upper / 2, lower, upper)
    return np.where(np.isfinite(bounds).all(axis=-1), middles, np.nan)


class Result:
    """Boxes that together hold every solution, each with what has been proved of it.

    They are ordered by status, and then by their bounds. `result[x]` gives the midpoints of a variable, an output, an
    array of those, or a name.
    """

    def __init__(self, outcome: Outcome, source: Source | None = None, advice: str = "") -> None:
        self._outcome = outcome
        self._source = source
        self._head = json.loads(outcome.to_json(False))
        self.advice = advice
        """For a weak result, its likely cause and what to try next."""
        self.variables: list[str] = self._head["variables"]
        self.counts: Counter[str] = Counter(self._head["counts"])
        """The number of boxes of each status: unique, boundary, exists, segment, inner, possible and pending."""
        self.complete: bool = self._head["status"] == "complete"
        self.stop: str | None = self._head.get("stop")
        """Why a search is not complete: timeout, memory, first, interrupted or checkpoint."""
        self.verdict: str | None = self._head.get("verdict")
        """Of a global optimisation: optimal, open, infeasible or unbounded."""
        self.device: dict[str, str] = self._head["device"]
        self.stats: dict[str, Any] = self._head["stats"]

    def _sides(self, of_points: bool) -> Floats:
        return np.frombuffer(self._outcome.bounds(of_points), dtype=np.float64).reshape(-1, len(self._columns), 2)

    @cached_property
    def _columns(self) -> list[str]:
        return self._outcome.columns()

    @cached_property
    def _boxes(self) -> Floats:
        return self._sides(of_points=False)

    @property
    def bounds(self) -> Floats:
        """Boxes x variables x 2: each lower and upper bound."""
        return self._boxes[:, : len(self.variables)].copy()

    @property
    def points(self) -> Floats:
        """Boxes x variables: the midpoints. Only those of proved, small boxes are near solutions: see `statuses`."""
        return _middles(self._boxes[:, : len(self.variables)])

    @property
    def statuses(self) -> NDArray[np.str_]:
        """Of each box, so that `result.points[result.statuses == "unique"]` are the proved roots."""
        runs = self._outcome.runs_of_statuses()
        return np.repeat(np.array([status for status, _ in runs], dtype=np.str_), [count for _, count in runs])

    @property
    def at_edge(self) -> NDArray[np.bool_]:
        """Of each box, whether its solutions may lie outside the domain or an inequality."""
        return np.frombuffer(self._outcome.at_edge(), dtype=np.bool_).copy()

    @property
    def parameters(self) -> list[list[int]]:
        """Of each box that is a segment, the variables for each value of which it holds one solution."""
        return self._outcome.parameters()

    @property
    def objectives(self) -> Floats:
        """Boxes x objectives x 2: bounds on each objective at the solutions in each box."""
        first = len(self.variables)
        return self._boxes[:, first : first + len(self._head.get("senses", []))].copy()

    @property
    def outputs(self) -> dict[str, Floats]:
        """For each output's name, boxes x 2: its bounds, wherever it is defined in the box."""
        names = self._head.get("outputs", [])
        return {name: self._boxes[:, side].copy() for side, name in enumerate(names, len(self._columns) - len(names))}

    @property
    def objective(self) -> tuple[float, float] | None:
        """Of a global optimisation: bounds on the optimum."""
        bounds = self._head.get("objective")
        return None if bounds is None else (float(bounds[0]), float(bounds[1]))

    @property
    def best_point(self) -> Floats | None:
        """Of a global optimisation: the middle of a tiny box that is proved to hold the best feasible point found."""
        points = self._sides(of_points=True)
        return _middles(points[0, : len(self.variables)]) if self.verdict and len(points) else None

    def _side(self, column: object) -> int:
        name = str(column)
        if name not in self._columns:
            raise KeyError(
                f"`{name}` is no variable or output of the result, which has {', '.join(self._columns[:12])}"
            )
        return self._columns.index(name)

    def __getitem__(self, column: Column | Many) -> Floats:
        if isinstance(column, str) and column not in self._columns:
            column = [name for name in self._columns if name.startswith(f"{column}(")] or column
        if not is_many(column):
            return _middles(self._boxes[:, self._side(column)])
        entries = array(column)  # type: ignore[arg-type]
        sides = np.array([self._side(entry) for entry in entries.flat], dtype=np.intp).reshape(entries.shape)
        return _middles(self._boxes[:, sides])

    # Without this, `__getitem__` would make it seem a sequence.
    __iter__ = None

    def save(self, path: str | os.PathLike[str]) -> None:
        """As `.json`, which `load` and the command line read, as `.csv`, or as IBEX's `.cov`."""
        if self._source is None:
            self._outcome.save(path)
        else:
            self._source.save(self._outcome, path)

    def check(self, model: Modellike | None = None, *, set: Settings | None = None) -> Check:
        """Proves the claims again, and raises `InputError` at one that is not confirmed."""
        source = self._source if model is None else source_of(model, set)
        if source is None:
            raise InputError("a result that was loaded does not have its model; pass that too")
        return Check(*source.check(self._outcome))

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        axes: Column | Sequence[Column] | None = None,
        ranges: Mapping[Any, tuple[float, float]] | None = None,
        log: Column | Sequence[Column] = (),
        title: str = "",
    ) -> Picture:
        """Draws the boxes, and saves that as `.svg`, `.png` or `.html` if there is a `path`.

        `axes` are one or two variables, objectives or outputs. Those in `log` get a logarithmic scale.
        """

        def numbers(columns: Any) -> list[str]:
            return [str(self._side(column) + 1) for column in array(columns).flat]

        parts = [f"{numbers(column)[0]}={lower}:{upper}" for column, (lower, upper) in (ranges or {}).items()]
        chosen = None if axes is None else ",".join(numbers(axes))
        return Picture(self._outcome.draw(title, chosen, parts, numbers(log), path).decode())

    def __str__(self) -> str:
        return self._outcome.summary(self.advice, shutil.get_terminal_size((_WIDTH, 0)).columns).decode().rstrip()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        findings, table = self._outcome.table()
        return page(findings.decode(), table, self.advice, self.plot() if self._outcome.runs_of_statuses() else None)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._outcome.to_json(True), self.advice)


def _unpickled(text: bytes, advice: str) -> Result:
    return Result(Outcome.from_json(text), advice=advice)


def load(path: str | os.PathLike[str], model: Modellike | None = None) -> Result:
    """Opens a result that was saved as JSON, here or by the command line. With its `model`, it can be checked."""
    return Result(Outcome.open(path), None if model is None else source_of(model, None))
