"""Expressions, arrays of them, and the constraints that comparing them gives."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any, NoReturn, TypeAlias, overload

import numpy as np

from ._nodes import Binding, Node, built_in, sketch
from ._numbers import Number, is_number, number_text

Scalar: TypeAlias = "Expr | Number"
Many: TypeAlias = "np.ndarray[Any, Any] | Sequence[Any]"

# What NumPy's and SciPy's functions of these names do to one entry. `_functions` adds to it.
UFUNCS: dict[str, Callable[..., object]] = {}


class Constraint:
    """What comparing expressions gives. Join two with `|` for or, and with `&` for and, each in parentheses."""

    __slots__ = ("_node",)

    def __init__(self, node: Node) -> None:
        self._node = node

    def __or__(self, other: Constraint) -> Constraint:
        return joined("or", [self, other]) if isinstance(other, Constraint) else NotImplemented

    def __and__(self, other: Constraint) -> Constraint:
        return joined("and", [self, other]) if isinstance(other, Constraint) else NotImplemented

    def __bool__(self) -> NoReturn:
        raise TypeError(
            f"`{self}` is a constraint, and neither true nor false. For `a <= x <= b`, write `(a <= x) & (x <= b)`; "
            "for `or`, `|`; for `if`, `min` and `max`, use boxwood.chi, boxwood.min and boxwood.max; "
            "and make arrays with boxwood.array"
        )

    def __repr__(self) -> str:
        return sketch(self._node)


def statement(pattern: str, operands: Iterable[Node]) -> Node:
    """A node that has no value."""
    return Node(pattern, operands, is_quantity=False)


def joined(word: str, parts: Sequence[Constraint]) -> Constraint:
    """`word` is `or` or `and`. A long chain of them stays flat."""
    binding = Binding.SUM if word == "or" else Binding.PRODUCT
    pattern = f" {word} ".join(["{}"] * len(parts))
    nodes = [part._node for part in parts]
    return Constraint(Node(pattern, nodes, binding=binding, demands=(binding,) * len(parts), is_quantity=False))


def node_of(value: object) -> Node:
    if isinstance(value, Expr):
        return value._node
    if is_number(value):
        return Node(number_text(value))
    cure = "; convert SymPy's with Model.from_sympy" if type(value).__module__.startswith("sympy") else ""
    raise TypeError(f"expected a real number or an expression, not {type(value).__name__}{cure}")


def is_many(value: object) -> bool:
    return isinstance(value, np.ndarray | list | tuple)


def entrywise(function: Callable[..., object], *arguments: object) -> Any:
    """Of scalars; or, with NumPy's broadcasting, an `Array` of its values at the entries."""
    if not any(map(is_many, arguments)):
        return function(*arguments)
    return _wrapped(np.frompyfunc(function, len(arguments), 1)(*map(_unwrapped, arguments)))


def _unwrapped(value: object) -> np.ndarray[Any, Any]:
    if np.ma.is_masked(value):
        raise TypeError("a masked entry cannot be part of an expression; select the others first")
    return np.asarray(value, dtype=object).view(np.ndarray)


def _wrapped(value: Any) -> Any:
    return value.view(Array) if isinstance(value, np.ndarray) else value


def _apply_ufunc(ufunc: np.ufunc, method: str, inputs: Sequence[object], options: dict[str, Any]) -> Any:
    name = ufunc.__name__
    if name in UFUNCS:
        ufunc = np.frompyfunc(UFUNCS[name], ufunc.nin, 1, identity=ufunc.identity)
    elif name in ("logical_and", "logical_or"):
        raise TypeError("join constraints with `&` and `|`, or with boxwood.all_of and boxwood.any_of")
    elif name not in ("matmul", "vecdot", "matvec", "vecmat"):
        raise TypeError(f"boxwood has no function like NumPy's `{name}`")
    if options.get("out"):
        if any(out.dtype != object for out in options["out"]):
            raise TypeError("an array of numbers cannot hold expressions; write `a = a + x` for `a += x`")
        options["out"] = tuple(map(_unwrapped, options["out"]))
    return _wrapped(getattr(ufunc, method)(*map(_unwrapped, inputs), **options))


def _operation(pattern: str, binding: Binding, demands: tuple[Binding, Binding]) -> Callable[[object, object], Expr]:
    return lambda left, right: Expr(Node(pattern, [node_of(left), node_of(right)], binding=binding, demands=demands))


def _relation(symbol: str) -> Callable[[object, object], Constraint]:
    return lambda left, right: Constraint(statement(f"{{}} {symbol} {{}}", [node_of(left), node_of(right)]))


def _unequal(_left: object, _right: object) -> NoReturn:
    raise TypeError("there is no constraint `!=`; write `(a < b) | (a > b)`")


def call(function: str, *arguments: object) -> Expr:
    """Of a function of the language, on scalars."""
    return Expr(Node(f"{built_in(function)}({', '.join(['{}'] * len(arguments))})", map(node_of, arguments)))


UFUNCS.update(
    add=_operation("{} + {}", Binding.SUM, (Binding.SUM, Binding.PRODUCT)),
    subtract=_operation("{} - {}", Binding.SUM, (Binding.SUM, Binding.PRODUCT)),
    multiply=_operation("{}*{}", Binding.PRODUCT, (Binding.PRODUCT, Binding.POWER)),
    divide=_operation("{}/{}", Binding.PRODUCT, (Binding.PRODUCT, Binding.POWER)),
    power=_operation("{}^{}", Binding.POWER, (Binding.WHOLE, Binding.WHOLE)),
    negative=lambda x: Expr(Node("-{}", [node_of(x)], binding=Binding.SUM, demands=(Binding.POWER,))),
    equal=_relation("=="),
    less_equal=_relation("<="),
    greater_equal=_relation(">="),
    less=_relation("<"),
    greater=_relation(">"),
    not_equal=_unequal,
    bitwise_or=lambda left, right: left | right,
    bitwise_and=lambda left, right: left & right,
)


class _Operator:
    """A binary operator of `Expr`, which gives an array if its other operand is one."""

    def __init__(self, ufunc: str, is_reflected: bool = False) -> None:
        self._function = UFUNCS[ufunc]
        self._is_reflected = is_reflected

    def _apply(self, own: Expr, other: object) -> Any:
        if other is None or isinstance(other, str):
            return NotImplemented
        return entrywise(self._function, *((other, own) if self._is_reflected else (own, other)))

    def __get__(self, own: Expr | None, _kind: object = None) -> Any:
        return self if own is None else functools.partial(self._apply, own)


class Expr:
    """A real quantity in a model. Combine these and numbers with `+ - * / **`, and compare them for a `Constraint`.

    A float of up to fifteen digits stands for that decimal, so `0.1` is one tenth. Any other is exactly that float.
    """

    __slots__ = ("_node",)

    def __init__(self, node: Node) -> None:
        self._node = node

    if TYPE_CHECKING:
        # fmt: off
        @overload
        def __add__(self, other: Scalar) -> Expr: ...
        @overload
        def __add__(self, other: Many) -> Array: ...
        def __add__(self, other: object) -> Any: ...
        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __pow__ = __rpow__ = __add__

        @overload
        def __le__(self, other: Scalar) -> Constraint: ...
        @overload
        def __le__(self, other: Many) -> Array: ...
        def __le__(self, other: object) -> Any: ...
        __ge__ = __lt__ = __gt__ = __eq__ = __le__  # type: ignore[assignment]
        # fmt: on
    else:
        __add__, __radd__ = _Operator("add"), _Operator("add", True)
        __sub__, __rsub__ = _Operator("subtract"), _Operator("subtract", True)
        __mul__, __rmul__ = _Operator("multiply"), _Operator("multiply", True)
        __truediv__, __rtruediv__ = _Operator("divide"), _Operator("divide", True)
        __pow__, __rpow__ = _Operator("power"), _Operator("power", True)
        __le__, __ge__ = _Operator("less_equal"), _Operator("greater_equal")
        __lt__, __gt__ = _Operator("less"), _Operator("greater")
        __eq__, __ne__ = _Operator("equal"), _Operator("not_equal")

        def __getattr__(self, name: str) -> object:
            """On a plain array of objects, `numpy.sin` calls each entry's method of that name."""
            if name not in UFUNCS:
                raise AttributeError(f"an expression has no attribute '{name}'")
            return functools.partial(UFUNCS[name], self)

    def __neg__(self) -> Expr:
        negated: Expr = entrywise(UFUNCS["negative"], self)
        return negated

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return call("abs", self)

    def __floor__(self) -> Expr:
        return call("floor", self)

    def __ceil__(self) -> Expr:
        return call("ceil", self)

    def __hash__(self) -> int:
        return id(self)

    def __float__(self) -> NoReturn:
        raise TypeError(f"`{self}` is an expression, and has no value yet; use boxwood.sin and the like, not math's")

    def __bool__(self) -> NoReturn:
        raise TypeError(f"`{self}` is an expression, and neither true nor false; for a choice, use boxwood.chi")

    def __xor__(self, _other: object) -> NoReturn:
        raise TypeError("write a power with `**`, not `^`")

    def __or__(self, _other: object) -> NoReturn:
        raise TypeError("`|` and `&` join constraints, each in parentheses: `(x <= 1) | (y <= 1)`")

    __ror__ = __and__ = __rand__ = __or__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: object, **options: Any) -> Any:
        return _apply_ufunc(ufunc, method, inputs, options)

    def __repr__(self) -> str:
        return sketch(self._node)


class Array(np.ndarray[Any, Any]):
    """A NumPy array of expressions. Its comparisons give arrays of constraints, and NumPy's functions apply to it."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: object, **options: Any) -> Any:
        return _apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        """So that `numpy.concatenate` and the like give such an array too."""
        result = super().__array_function__(function, types, arguments, options)
        return _wrapped(result) if getattr(result, "dtype", None) == np.dtype(object) else result

    def __repr__(self) -> str:
        return f"boxwood.array({np.array2string(_unwrapped(self), separator=', ')})"


def array(entries: Many) -> Array:
    """An `Array` of those expressions and numbers, from nested lists or from any NumPy array."""
    return np.array(entries, dtype=object).view(Array)
