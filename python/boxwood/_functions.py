"""The language's constants and functions. Each function takes numbers, expressions, or arrays entry by entry."""

from __future__ import annotations

import builtins
import functools
from collections.abc import Callable, Iterable
from decimal import Decimal, InvalidOperation
from typing import Any, overload

import numpy as np

from ._expressions import UFUNCS, Array, Expr, Many, Scalar, array, call, entrywise, is_many, node_of, statement
from ._native import InputError
from ._nodes import Node, Unknown, built_in
from ._numbers import is_number

pi = Expr(Node(built_in("pi")))
"""The true value, whereas `math.pi` is the nearest float."""


def exact(decimal: str) -> Expr:
    """Exactly that decimal, however many digits it has."""
    try:
        return Expr(node_of(Decimal(decimal)))
    except InvalidOperation:
        raise InputError(f"`{decimal}` is no decimal number") from None


def _bound_node(value: object, if_none: str) -> Node:
    """Of a bound, which may be infinite. `if_none` is the sign of the infinity that `None` stands for."""
    if value is None:
        return Node(if_none + built_in("oo"))
    if is_number(value) and value in (np.inf, -np.inf):
        return Node(("+" if value == np.inf else "-") + built_in("oo"))
    return node_of(value)


def range_node(lower: object, upper: object) -> Node:
    return statement("[{}, {}]", [_bound_node(lower, "-"), _bound_node(upper, "+")])


class Function:
    """A function of the language with a fixed number of arguments."""

    def __init__(self, name: str, *in_numpy: str, arguments: str = "x", meaning: str = "") -> None:
        self._name = name
        self._arguments = arguments
        self._of_scalars: Callable[..., Expr] = functools.partial(call, name)
        self.__doc__ = f"`{name}({arguments})`, of numbers, expressions or arrays. {meaning}".strip()
        UFUNCS.update(dict.fromkeys([name, *in_numpy], self._of_scalars))

    @overload
    def __call__(self, *arguments: Scalar) -> Expr: ...
    @overload
    def __call__(self, *arguments: Scalar | Many) -> Array: ...
    def __call__(self, *arguments: object) -> Any:
        if len(arguments) != self._arguments.count(",") + 1:
            raise TypeError(f"{self} is called as {self._name}({self._arguments})")
        return entrywise(self._of_scalars, *arguments)

    def __repr__(self) -> str:
        return f"boxwood.{self._name}"


sqrt = Function("sqrt")
cbrt = Function("cbrt", meaning="The real cube root, of a negative number too.")
hypot = Function("hypot", arguments="x, y")
exp = Function("exp")
log = ln = Function("log", meaning="The natural logarithm.")
log2 = Function("log2")
log10 = Function("log10")
xlogx = Function("xlogx", meaning="It is zero at zero.")
sin = Function("sin")
cos = Function("cos")
tan = Function("tan")
cot = Function("cot")
asin = Function("asin", "arcsin")
acos = Function("acos", "arccos")
atan = Function("atan", "arctan")
atan2 = Function("atan2", "arctan2", arguments="y, x")
sinc = Function("sinc", meaning="It is sin(x)/x, without the factor pi of NumPy's.")
sinh = Function("sinh")
cosh = Function("cosh")
tanh = Function("tanh")
asinh = Function("asinh", "arcsinh")
acosh = Function("acosh", "arccosh")
atanh = Function("atanh", "arctanh")
atanhc = Function("atanhc", meaning="It is atanh(x)/x.")
atanhccc = Function("atanhccc", meaning="It is (atanh(x) - x)/x**3.")
erf = Function("erf")
erfc = Function("erfc")
gamma = Function("gamma")
lgamma = Function("lgamma", "gammaln", meaning="The logarithm of the size of gamma.")
besselj = Function("besselj", "jv", arguments="n, x", meaning="The order is an integer.")
bessely = Function("bessely", "yv", "yn", arguments="n, x", meaning="The order is an integer.")
besseli = Function("besseli", "iv", arguments="n, x", meaning="The order is an integer.")
besselk = Function("besselk", "kv", "kn", arguments="n, x", meaning="The order is an integer.")
abs = Function("abs", "absolute", "fabs")
sign = Function("sign")
floor = Function("floor")
ceil = Function("ceil")
chi = Function("chi", arguments="a, b, c", meaning="It is b where a <= 0, and else c. Both must be defined throughout.")
inf = Function("inf", meaning="The lower end of the range of a constant.")
mid = Function("mid", meaning="The middle of the range of a constant.")
sup = Function("sup", meaning="The upper end of the range of a constant.")

UFUNCS.update(
    minimum=functools.partial(call, "min"),
    maximum=functools.partial(call, "max"),
    positive=lambda x: x,
    conjugate=lambda x: x,
    square=lambda x: x**2,
    reciprocal=lambda x: 1 / x,
    float_power=UFUNCS["power"],
    exp2=lambda x: 2**x,
    expm1=lambda x: exp(x) - 1,
    log1p=lambda x: log(1 + x),
    radians=lambda x: x * pi / 180,
    deg2rad=lambda x: x * pi / 180,
    degrees=lambda x: x * 180 / pi,
    rad2deg=lambda x: x * 180 / pi,
)


def _entries(values: Iterable[object]) -> list[object]:
    """With arrays and other iterables taken apart."""
    entries: list[object] = []
    for value in values:
        if isinstance(value, np.ndarray):
            entries.extend(value.ravel().tolist())
        elif isinstance(value, Iterable) and not isinstance(value, str):
            entries.extend(_entries(value))
        else:
            entries.append(value)
    return entries


def _extreme(name: str, values: Iterable[object]) -> Expr:
    entries = _entries(values)
    if not entries:
        raise InputError(f"`{name}` needs a value at least")
    return call(name, *entries) if len(entries) > 1 else Expr(node_of(entries[0]))


def min(*values: Scalar | Iterable[Any]) -> Expr:
    """The least of all the values and entries. For two arrays entry by entry, use `numpy.minimum`."""
    return _extreme("min", values)


def max(*values: Scalar | Iterable[Any]) -> Expr:
    """The greatest of all the values and entries. For two arrays entry by entry, use `numpy.maximum`."""
    return _extreme("max", values)


def sum(values: Iterable[Any]) -> Expr:
    """Of all the entries. Python's own `sum` and an array's do as well."""
    terms = [Expr(node_of(entry)) for entry in _entries([values])]
    return builtins.sum(terms[1:], terms[0]) if terms else Expr(node_of(0))


def norm(vector: Iterable[Any]) -> Expr:
    """The Euclidean length of all the entries."""
    return sqrt(sum(Expr(node_of(entry)) ** 2 for entry in _entries([vector])))


@overload
def diff(function: Scalar, variables: Expr) -> Expr: ...
@overload
def diff(function: Scalar | Many, variables: Expr | Many) -> Array: ...
def diff(function: object, variables: Any) -> Any:
    """A derivative, a gradient or a Jacobian: the shape of the function, and then that of the variables."""
    if is_many(function) and is_many(variables):
        function = array(function)[(..., *[np.newaxis] * np.ndim(array(variables)))]  # type: ignore[arg-type]
    return entrywise(functools.partial(call, "diff"), function, variables)


@overload
def interval(lower: Scalar, upper: Scalar) -> Expr: ...
@overload
def interval(lower: Scalar | Many, upper: Scalar | Many) -> Array: ...
def interval(lower: object, upper: object) -> Any:
    """A constant of which only these bounds are known. The cover and the proofs hold for each value between them."""

    def of_scalars(lower: object, upper: object) -> Expr:
        written = range_node(lower, upper)
        return Expr(Unknown(written.pattern, written.operands))

    return entrywise(of_scalars, lower, upper)
