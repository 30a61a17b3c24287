"""Models from operators and arrays, against closed forms and against the same models as text."""

import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction

import boxwood
import mpmath
import numpy as np
import pytest


def assert_roots(model, expected, **options):
    result = boxwood.solve(model, **options)
    assert result.counts == {"unique": len(expected)}, result
    np.testing.assert_allclose(result.points, np.reshape(expected, (len(expected), -1)), rtol=1e-11, atol=1e-13)
    result.check()
    return result


def value_of(build):
    """The bounds of an expression in x at x = 0.75, as an output."""
    model = boxwood.Model()
    x = model.variable("x", 0, 1)
    model.add(x == 0.75)
    model.output("value", build(x))
    return boxwood.solve(model).outputs["value"][0]


def test_the_first_example():
    model = boxwood.Model()
    x = model.variable("x", -10, 10)
    model.add(boxwood.sin(x) == x / 4)
    root = float(mpmath.findroot(lambda x: mpmath.sin(x) - x / 4, 2.5))
    result = assert_roots(model, [-root, 0, root], timeout=10)
    assert result.bounds.shape == (3, 1, 2) and result.counts["possible"] == 0


MPMATH_NAMES = {"lgamma": "loggamma", "abs": "fabs"}
ALIKE = (
    "sqrt cbrt exp log log10 sin cos tan cot asin acos atan sinc sinh cosh tanh asinh atanh erf erfc gamma lgamma abs"
)


@pytest.mark.parametrize("name", ALIKE.split())
def test_functions_enclose_their_values(name):
    lower, upper = value_of(getattr(boxwood, name))
    with mpmath.workdps(40):
        assert lower <= getattr(mpmath, MPMATH_NAMES.get(name, name))(0.75) <= upper and upper - lower < 1e-13


@pytest.mark.parametrize(("kind", "order"), list(itertools.product("jyik", [-3, 0, 2])))
def test_bessel_functions_enclose_their_values(kind, order):
    lower, upper = value_of(lambda x: getattr(boxwood, f"bessel{kind}")(order, 8 * x))
    with mpmath.workdps(40):
        assert lower <= getattr(mpmath, f"bessel{kind}")(order, 6) <= upper and upper - lower < 1e-11


@pytest.mark.parametrize(
    "formula",
    [
        lambda x: np.arctan2(np.sin(x), np.float64(2) - x) + np.hypot(3, x),
        lambda x: np.linalg.norm(np.array([1, 2, 3]) * x),
        lambda x: np.exp(np.array([x, 2 * x])).sum(),
        lambda x: (np.arange(4.0) - x).max() + np.minimum(x, 0.5),
        lambda x: np.polyval([2, -3, 1], x),
        lambda x: np.mean(np.diff(np.concatenate([x * np.arange(3) ** 2, [x]])) ** 2),
        lambda x: (x * np.eye(2) @ [[1, 2], [3, 4]] @ np.array([x, 1]))[1],
        lambda x: np.prod(x + np.arange(1, 4)) + np.radians(x) + abs(-x) + math.floor(4 * x + 0.5),
    ],
)
def test_numpy_gives_the_same_for_expressions_as_for_floats(formula):
    np.testing.assert_allclose(value_of(formula), formula(0.75), rtol=1e-13)


def test_operators_keep_their_precedence():
    rng = random.Random(1)
    steps = [
        lambda a, b: a + b,
        lambda a, b: a - b,
        lambda a, b: a * b,
        lambda a, b: a / b,
        lambda a, _: -a,
        lambda a, _: a**2,
        lambda a, _: a**-1,
    ]
    model = boxwood.Model()
    x = model.variable("x", 0, 1)
    model.add(x == Fraction(3, 7))
    expected = []
    while len(expected) < 300:
        terms = [(x, Fraction(3, 7)), (x - 1, Fraction(-4, 7)), (-2 * x, Fraction(-6, 7))]
        try:
            for _ in range(6):
                step, (a, exact_a), (b, exact_b) = rng.choice(steps), terms.pop(), rng.choice(terms)
                b = rng.choice([b, exact_b])
                terms.append((step(a, b), step(exact_a, exact_b)))
                rng.shuffle(terms)
        except ZeroDivisionError:
            continue
        model.output(f"y{len(expected)}", terms[0][0])
        expected.append(terms[0][1])
    for (bounds,), exact in zip(boxwood.solve(model).outputs.values(), expected, strict=True):
        assert Fraction(bounds[0]) <= exact <= Fraction(bounds[1])
        assert bounds[1] - bounds[0] <= 1e-9 * (1 + abs(exact))


def test_a_short_float_is_its_decimal_and_any_other_is_itself():
    assert list(value_of(lambda x: 0 * x + 0.1 + 0.2 - 0.3)) == [0, 0]
    assert list(value_of(lambda x: 0 * x + Decimal("1e-30") - boxwood.exact("1e-30") + Fraction(1, 3) * 3)) == [1, 1]
    for number in [math.pi, -(0.1 + 0.2), 2.0**-1074, np.float32(0.1), 2**53]:
        assert list(value_of(lambda x, number=number: 0 * x + number)) == [number, number]
    assert value_of(lambda _: boxwood.pi)[1] > math.pi


def test_arrays_of_variables_and_constraints():
    model = boxwood.Model()
    v = model.variable("v", [-2, 0], [2, None])
    model.add(np.array([[1, 1], [1, -1]]) @ v**2 == [5, -3], v <= [9, 9])
    result = assert_roots(model, [[-1, 2], [1, 2]])
    assert result.variables == ["v(1)", "v(2)"]
    assert result[v].shape == result["v"].shape == (2, 2) and result[v[1]] == pytest.approx([2, 2])


@pytest.mark.parametrize("shape", [(1,), (2, 3), (1, 3), (3, 1), (1, 1), (2, 2, 3), (1, 2, 2), (2, 1, 1), (1, 1, 2)])
def test_each_entry_has_its_own_bounds_and_name(shape):
    values = np.arange(math.prod(shape)).reshape(shape)
    model = boxwood.Model()
    entries = model.variable("A", values - 0.5, values + 0.5, integer=True)
    result = boxwood.solve(model)
    assert result.counts == {"unique": 1} and (result[entries][0] == values).all()


def test_whole_numbers_and_alternatives():
    model = boxwood.Model()
    n = model.variable("n", -9, 9, integer=True)
    b = model.binary("b")
    x = model.variable("x")
    model.add((n**2 == 4) & (b >= 1) | boxwood.between(n, 6.5, 7.5) & (b < 1), 2 * x == n)
    assert_roots(model, [[-2, 1, -1], [2, 1, 1], [7, 0, 3.5]])


def test_quantifiers_with_shared_parts():
    model = boxwood.Model()
    gain = model.variable("gain", 0, 10)
    t = boxwood.parameter("t", 0, 3)
    response = gain * t * boxwood.exp(-t)
    model.add(boxwood.forall(t, response * response <= 1, response >= -1))
    model.add(boxwood.at_least(1, gain <= -1, boxwood.exists([t], response + response >= 1)))
    model.maximize(gain)
    lower, upper = boxwood.solve(model).objective
    assert lower <= math.e <= upper < lower + 0.01


def test_an_interval_is_one_unknown_wherever_it_is_used():
    model = boxwood.Model()
    x = model.variable("x", 0, 9)
    c = boxwood.interval(1, 2)
    model.add(x == 3 + (c - c) + boxwood.sup(c))
    assert_roots(model, [5])


def test_derivatives_games_and_pareto_sets():
    game = boxwood.Model()
    q = game.variable("q", 0, 9, shape=2)
    profits = q * (12 - q.sum())
    for own, profit in zip(q, profits, strict=True):
        game.maximize(profit, player=own)
    assert boxwood.solve(game).points[0] == pytest.approx([4, 4])

    conditions = boxwood.Model()
    q = conditions.variable("q", 0, 9, shape=2)
    conditions.add(np.diag(boxwood.diff(q * (12 - q.sum()), q)) == 0)
    assert_roots(conditions, [[4, 4]])

    front = boxwood.Model()
    x = front.variable("x", -3, 3)
    front.minimize(x**2)
    front.minimize((x - 1) ** 2)
    result = boxwood.solve(front)
    assert result.objectives.shape[1:] == (2, 2)
    assert -0.05 < result.bounds.min() <= 0 and 1 <= result.bounds.max() < 1.05


def test_long_deep_and_shared_expressions_stay_small():
    model = boxwood.Model()
    x = model.variable("x", 1, 3)
    root = x
    for _ in range(80):
        root = (root + x / root) / 2
    model.output("root", root)
    model.output("horner", np.polyval(np.ones(2000), x / 4))
    model.output("total", sum(x * k for k in range(5000)))
    model.add(boxwood.any_of(x == k for k in range(2, 1000, 2)), x >= 1.5)
    assert len(str(model)) < 200_000
    outputs = boxwood.solve(model).outputs
    for name, expected in [("horner", 2), ("total", 4999 * 5000), ("root", math.sqrt(2))]:
        assert outputs[name][0, 0] <= expected <= outputs[name][0, 1]


def test_a_name_hides_no_function():
    model = boxwood.Model()
    gamma, pi, oo, integer = (model.variable(name, 2, None) for name in ["gamma", "pi", "oo", "integer"])
    model.add(boxwood.gamma(gamma) == 24, pi == 2 * boxwood.pi, oo == 3, boxwood.is_integer(integer), integer < 3)
    assert_roots(model, [[5, math.tau, 3, 2]])


def test_the_text_is_a_model_that_people_can_read():
    model = boxwood.Model()
    x, y = model.variable("x", 0, 1), model.variable("θ")
    model.minimize(-(x**2) / (y - 0.5))
    model.add(boxwood.cos(y) >= x)
    lines = ["variables", "  x in [0, 1];", "  θ in [-oo, +oo];", "minimize (-x^2)/(θ - 0.5);", "constraints"]
    assert str(model).splitlines() == [*lines, "  cos(θ) >= x;", "end"]


@pytest.mark.parametrize(
    ("mistake", "kind", "cure"),
    [
        (lambda m, x: m.add(0 <= x <= 1), TypeError, r"\(a <= x\) & \(x <= b\)"),
        (lambda m, x: m.add(x - 1), TypeError, "x - 1 == 0"),
        (lambda m, x: m.add(1 <= 2), TypeError, "no variable"),
        (lambda m, x: math.sin(x), TypeError, "boxwood.sin"),
        (lambda m, x: max(x, 1), TypeError, "boxwood.max"),
        (lambda m, x: x ^ 2, TypeError, r"`\*\*`"),
        (lambda m, x: x != 1, TypeError, r"\(a < b\) \| \(a > b\)"),
        (lambda m, x: x <= 1 | x >= 2, TypeError, "each in parentheses"),
        (lambda m, x: x + 1j, TypeError, "not complex"),
        (lambda m, x: np.round(x * np.ones(2)), TypeError, "rint"),
        (lambda m, x: np.all(x * np.ones(2) >= 0), TypeError, "boxwood.all_of"),
        (lambda m, x: x * np.ma.masked_invalid([1, np.nan]), TypeError, "masked"),
        (lambda m, x: boxwood.besselj(x), TypeError, r"besselj\(n, x\)"),
        (lambda m, x: x + math.nan, ValueError, "nan"),
        (lambda m, x: m.variable("x"), ValueError, "already declared"),
        (lambda m, x: m.variable("a; b"), ValueError, "is no name"),
        (lambda m, x: m.variable("end"), ValueError, "word of the language"),
        (lambda m, x: m.variable("y", 2, 1), ValueError, "lower bound of `y`"),
        (lambda m, x: m.variable("y", [0, 0], shape=3), ValueError, "do not fit"),
        (lambda m, x: m.variable("y", shape=(10**6, 10**6)), ValueError, "100000 entries"),
        (lambda m, x: m.variable("y", 0, x), ValueError, "must be a constant"),
        (lambda m, x: m.minimize(x * np.ones(2)), TypeError, "one expression"),
        (lambda m, x: m.add(boxwood.Model().variable("x") == 1), ValueError, "another model"),
        (lambda m, x: m.add(x == boxwood.parameter("t", 0, 1)), ValueError, "outside any `forall`"),
        (lambda m, x: boxwood.forall(x, x >= 0), TypeError, "boxwood.parameter"),
    ],
)
def test_a_mistake_is_an_exception_with_its_cure(mistake, kind, cure):
    model = boxwood.Model()
    x = model.variable("x", 0, 1)
    with pytest.raises(kind, match=cure):
        mistake(model, x)
        boxwood.solve(model)
