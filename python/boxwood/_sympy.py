"""SymPy's expressions to a model. Its integers, rationals and constants stay exact."""

from __future__ import annotations

import functools
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy

from . import _functions as functions
from ._expressions import Constraint, Expr, node_of
from ._logic import all_of, any_of, is_integer
from ._native import InputError

if TYPE_CHECKING:
    from ._model import Model

_FLOAT_BITS = 53
_BEYOND = ("imaginary", "prime", "composite", "irrational", "noninteger")
_ALIKE = (
    "exp log sin cos tan cot asin acos atan atan2 sinc sinh cosh tanh asinh acosh atanh erf erfc gamma sign floor "
    "besselj bessely besseli besselk"
)

# By the name of SymPy's class, from the converted arguments.
_RULES: dict[str, Callable[..., Any]] = {
    **{name: getattr(functions, name) for name in _ALIKE.split()},
    "Add": lambda *terms: functions.sum(terms),
    "Mul": lambda *factors: functools.reduce(operator.mul, factors),
    "Pow": operator.pow,
    "Abs": functions.abs,
    "ceiling": functions.ceil,
    "Min": functions.min,
    "Max": functions.max,
    "sec": lambda x: 1 / functions.cos(x),
    "csc": lambda x: 1 / functions.sin(x),
    "sech": lambda x: 1 / functions.cosh(x),
    "csch": lambda x: 1 / functions.sinh(x),
    "coth": lambda x: 1 / functions.tanh(x),
    "factorial": lambda x: functions.gamma(x + 1),
    # SymPy's is real only where its argument is positive.
    "loggamma": lambda x: functions.lgamma(x) + 0 * functions.log(x),
    "Mod": lambda a, b: a - b * functions.floor(a / b),
    "Heaviside": lambda x, at_zero: functions.chi(x, functions.chi(-x, at_zero, 0), 1),
    "Pi": lambda: functions.pi,
    "Exp1": lambda: functions.exp(1),
    "GoldenRatio": lambda: (1 + functions.sqrt(5)) / 2,
    "Equality": operator.eq,
    "LessThan": operator.le,
    "GreaterThan": operator.ge,
    "StrictLessThan": operator.lt,
    "StrictGreaterThan": operator.gt,
    "Unequality": lambda a, b: (a < b) | (a > b),
    "And": all_of,
    "Or": any_of,
    "BooleanTrue": all_of,
    "BooleanFalse": any_of,
}


class _Converter:
    def __init__(self) -> None:
        self.known: dict[Any, Any] = {}

    def __call__(self, term: Any) -> Any:
        if term not in self.known:
            self.known[term] = self._convert(term)
        return self.known[term]

    def _convert(self, term: Any) -> Any:
        if term.is_Rational:
            return Expr(node_of(term.p if term.q == 1 else Fraction(term.p, term.q)))
        if term.is_Float:
            return Expr(node_of(float(term) if term._prec <= _FLOAT_BITS else Decimal(str(term))))
        rule = _RULES.get(type(term).__name__)
        if rule is None or isinstance(term, sympy.core.function.AppliedUndef):
            cure = "; write it with Max, Min or Heaviside" if isinstance(term, sympy.Piecewise) else ""
            raise InputError(f"boxwood has nothing like SymPy's {type(term).__name__}, in `{term}`{cure}")
        return rule(*map(self, term.args))

    def bound(self, value: Any) -> Any:
        term = None if value is None else sympy.sympify(value, strict=True)
        if term is None or term in (sympy.oo, -sympy.oo):
            return None if term is None else float(term)
        if term.free_symbols:
            raise InputError(f"the bound `{term}` is no constant; state it as a constraint")
        return self(term)


def _terms(given: Any) -> list[Any]:
    """With lists and matrices taken apart, an equation of matrices too, and sums and derivatives carried out."""
    if given is None:
        return []
    if isinstance(given, sympy.Equality) and given.lhs.is_Matrix:
        return _terms(given.lhs - given.rhs)
    if isinstance(given, sympy.MatrixBase | Iterable) and not isinstance(given, str | Mapping):
        return [term for part in given for term in _terms(part)]
    if isinstance(given, Mapping):
        raise TypeError("expected expressions or relations, not a mapping; write sympy.Eq(key, value) for each entry")
    try:
        term = sympy.sympify(given, strict=True)
    except sympy.SympifyError:
        raise TypeError(f"expected an expression of SymPy's, not {type(given).__name__}") from None
    if isinstance(given, bool):
        raise TypeError(f"expected a relation, not {given}; write an equation as sympy.Eq(a, b), not `a == b`")
    return [term.doit() if term.has(sympy.Sum, sympy.Product, sympy.Derivative) else term]


def _unknowns(terms: Iterable[Any]) -> list[Any]:
    """The symbols and indexed symbols, by name, with numbers in their numerical order."""
    found = set()
    for term in terms:
        indexed = term.atoms(sympy.Indexed)
        found |= indexed | term.xreplace({own: sympy.Dummy() for own in indexed}).free_symbols & term.free_symbols

    def order(symbol: Any) -> list[object]:
        return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", str(symbol))]

    return sorted(found, key=order)


def _assumptions(symbol: Any, variable: Expr, *, has_own_domain: bool) -> list[Constraint]:
    """But for those that its declaration has: `integer`, and its sign unless it has a domain of its own."""
    beyond = [name for name in _BEYOND if getattr(symbol, f"is_{name}")] + ["not real"] * (symbol.is_real is False)
    if beyond:
        raise InputError(f"`{symbol}` is assumed to be {beyond[0]}, which boxwood cannot state")
    strict = [variable > 0] if symbol.is_positive else [variable < 0] if symbol.is_negative else []
    weak = [variable >= 0] if symbol.is_nonnegative else [variable <= 0] if symbol.is_nonpositive else []
    parity = [is_integer((variable + int(bool(symbol.is_odd))) / 2)] if symbol.is_even or symbol.is_odd else []
    nonzero = [(variable < 0) | (variable > 0)] if symbol.is_zero is False and not symbol.is_odd else []
    return (strict or weak * has_own_domain + nonzero) + parity


def fill(model: Model, constraints: Any, bounds: Iterable[Any], minimize: Any, maximize: Any) -> None:
    """See `Model.from_sympy`."""
    relations, costs, gains = _terms(constraints), _terms(minimize), _terms(maximize)
    domains = bounds if isinstance(bounds, Mapping) else dict.fromkeys(bounds)
    names: set[str] = set()
    convert = _Converter()
    for symbol in dict.fromkeys([*domains, *_unknowns([*relations, *costs, *gains])]):
        if not isinstance(symbol, sympy.Symbol | sympy.Indexed):
            raise TypeError(f"the keys of `bounds` are SymPy's symbols, not {type(symbol).__name__}")
        by_sign = (0 if symbol.is_nonnegative else None, 0 if symbol.is_nonpositive else None)
        lower, upper = map(convert.bound, domains.get(symbol) or by_sign)
        name = re.sub(r"[\W_]+", "_", str(symbol)).strip("_")
        while name in names:
            name += "_"
        names.add(name)
        variable = convert.known[symbol] = model.variable(name, lower, upper, integer=bool(symbol.is_integer))
        model.add(_assumptions(symbol, variable, has_own_domain=domains.get(symbol) is not None))
    for relation in map(convert, relations):
        model.add(relation if isinstance(relation, Constraint) else relation == 0)
    for cost in costs:
        model.minimize(convert(cost))
    for gain in gains:
        model.maximize(convert(gain))
