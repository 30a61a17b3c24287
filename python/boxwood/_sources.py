"""The things that can stand for a model."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from ._model import Model
from ._native import InputError, Source
from ._numbers import is_number, number_text

Modellike: TypeAlias = "Model | str | os.PathLike[str]"
Settings: TypeAlias = "Mapping[str, Any]"


def source_of(model: Modellike, settings: Settings | None) -> Source:
    """A string with a `;` or a line end is a model's text. Any other is a path, or the name of a built-in problem."""
    if isinstance(model, Model) or (isinstance(model, str) and (";" in model or "\n" in model)):
        source = Source.of_text(str(model))
    elif isinstance(model, str | os.PathLike):
        source = Source.open(model)
    else:
        cure = "; convert SymPy's with Model.from_sympy" if "sympy" in type(model).__module__ else ""
        raise TypeError(f"expected a Model, its text or a path, not {type(model).__name__}{cure}")
    return source.with_settings([f"{name}={_value_text(name, value)}" for name, value in (settings or {}).items()])


def _value_text(name: str, value: Any) -> str:
    if isinstance(value, str):
        return value
    entries = np.asarray(value, dtype=object)
    if entries.ndim > 2 or entries.size == 0 or not all(map(is_number, entries.flat)):
        raise InputError(f"the value of `{name}` must be a number, a vector or a matrix of numbers, or text")
    if entries.ndim == 0:
        return number_text(entries.item())
    rows = (number_text(row) if entries.ndim == 1 else f"({', '.join(map(number_text, row))})" for row in entries)
    return f"({'; '.join(rows)})"
