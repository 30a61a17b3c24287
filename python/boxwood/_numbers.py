"""Python's numbers, as the text that stands for exactly them."""

import math
import numbers
import struct
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from ._native import InputError

Number: TypeAlias = "int | float | Fraction | Decimal | np.integer[Any] | np.floating[Any]"

# Decimals of so many digits come back unchanged from a float.
_SURE_DIGITS = 15


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal | np.bool_)


def number_text(value: Any) -> str:
    """It needs no parentheses."""
    if isinstance(value, numbers.Integral | np.bool_):
        text = str(int(value))
    elif isinstance(value, numbers.Rational):
        return f"({value.numerator}/{value.denominator})"
    elif isinstance(value, Decimal) and value.is_finite():
        text = str(value)
    else:
        text = _float_text(float(value))
    return f"({text})" if text.startswith("-") else text


def _float_text(value: float) -> str:
    """Someone has typed a float that has a short decimal, and meant that. Any other is exactly the float."""
    if not math.isfinite(value):
        raise InputError(f"{value} cannot be part of an expression; only a bound may be infinite")
    short = f"{value:.{_SURE_DIGITS}g}"
    if float(short) == value and (value == 0 or abs(value) >= np.finfo(float).smallest_normal):
        return short
    return f"{'-' if value < 0 else ''}#{struct.pack('>d', abs(value)).hex()}"
