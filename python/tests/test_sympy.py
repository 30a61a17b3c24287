"""Models from SymPy's expressions."""

import boxwood
import numpy as np
import pytest
import sympy

x, y = sympy.symbols("x y")


def test_the_roots_are_those_that_sympy_finds():
    equations = [x**2 + y**2 - 5, sympy.Eq(x * y, sympy.Rational(1, 3))]
    exact = sorted((float(root[x]), float(root[y])) for root in sympy.solve(equations, dict=True))
    result = boxwood.solve(boxwood.Model.from_sympy(equations))
    assert result.counts == {"unique": 4}
    np.testing.assert_allclose(result.points, exact, rtol=1e-13)
    assert (result[y] == result.points[:, 1]).all()


@pytest.mark.parametrize(
    "term",
    [
        sympy.E**x / sympy.sqrt(x) - sympy.pi * sympy.log(x, 2),
        sympy.besselj(2, x) * sympy.loggamma(x) + sympy.erfc(x) + sympy.factorial(x),
        sympy.sec(x) + sympy.coth(x) + sympy.sinc(x) + sympy.atan2(-x, 2),
        sympy.Max(x, 1, -x) + sympy.Abs(x - 1) + sympy.Mod(7 * x, 2) + sympy.ceiling(x) + 3 * sympy.Heaviside(x - 1),
        sympy.Sum(x**y, (y, 1, 4)) + sympy.Derivative(sympy.tan(x), x) + x ** sympy.Rational(-2, 3) + 0.1,
    ],
)
def test_functions_keep_their_meaning(term):
    z = sympy.Symbol("z")
    result = boxwood.solve(boxwood.Model.from_sympy([x - sympy.Rational(3, 4), z - term], {x: (0.5, 1)}))
    assert result[z] == pytest.approx([float(term.doit().subs(x, 0.75))], rel=1e-12)


def test_assumptions_bounds_and_logic_count():
    n, size = sympy.Symbol("n", odd=True), sympy.Symbol(r"\sigma_{1}", positive=True)
    constraints = [size**3 - 4 * size, (n < -2) | (n > size), sympy.Ne(n, 5)]
    result = boxwood.solve(boxwood.Model.from_sympy(constraints, {n: (-4, 2 * sympy.pi)}))
    assert result.variables == ["n", "sigma_1"] and result.points.tolist() == [[-3, 2], [3, 2]]


def test_a_list_gives_the_order_and_names_stay_apart():
    z, primed = sympy.Symbol("z", nonzero=True), sympy.Symbol("z'")
    result = boxwood.solve(boxwood.Model.from_sympy([z * (z - 1), primed - 2], [primed, z]))
    assert result.variables == ["z", "z_"] and result.points.tolist() == [[2, 1]]


def test_matrices_indices_and_objectives():
    v = sympy.IndexedBase("v")
    column = sympy.Matrix([v[2], v[10]])
    model = boxwood.Model.from_sympy(
        sympy.Eq(sympy.Matrix([[1, 1]]) * column, sympy.Matrix([2])), maximize=v[2] * v[10]
    )
    result = boxwood.solve(model)
    assert result.variables == ["v_2", "v_10"] and result.objective[0] <= 1 <= result.objective[1] < 1.01


@pytest.mark.parametrize(
    ("constraint", "kind", "cause"),
    [
        (sympy.zeta(x), ValueError, "zeta"),
        (x + sympy.I, ValueError, "ImaginaryUnit"),
        (sympy.Function("sin")(x), ValueError, "nothing like"),
        (sympy.Piecewise((x, x > 0), (1, True)), ValueError, "Heaviside"),
        (sympy.Symbol("p", prime=True) - 4, ValueError, "prime"),
        (sympy.Symbol("q", imaginary=True) ** 2 + 1, ValueError, "imaginary"),
        ({x: 1}, TypeError, "not a mapping"),
        (x == 1, TypeError, "sympy.Eq"),
        ("x - 1", TypeError, "not str"),
    ],
)
def test_what_has_no_counterpart_is_named(constraint, kind, cause):
    with pytest.raises(kind, match=cause):
        boxwood.Model.from_sympy([constraint])
