"""The real Pyomo, calling the `boxwood` command as it calls any solver of AMPL's."""

import math

import pyomo.environ as pyo
import pytest
from pyomo.mpec import Complementarity, complements
from pyomo.opt import TerminationCondition as Ending


def solve(model, **options):
    results = pyo.SolverFactory("asl:boxwood").solve(model, options=options, load_solutions=False)
    if len(results.solution) and len(results.solution[0].variable):
        model.solutions.load_from(results)
    return results.solver


def test_a_continuous_model_gets_its_global_optimum():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(-3, 3), initialize=1.3)
    model.y = pyo.Var()
    model.square = pyo.Expression(expr=model.x**2)
    model.cost = pyo.Objective(expr=model.y**2 - 4 * model.square + model.x)
    model.link = pyo.Constraint(expr=model.y == model.square)
    assert solve(model, rel_gap=1e-9).termination_condition == Ending.optimal
    # The least root of 4 x^3 - 8 x + 1, by the trigonometric formula.
    least = 2 * math.sqrt(2 / 3) * math.cos(math.acos(-3 / 16 * math.sqrt(1.5)) / 3 + 2 * math.pi / 3)
    assert (model.x.value, model.y.value) == pytest.approx((least, least**2), abs=1e-6)


def test_a_mixed_integer_model_gets_whole_numbers():
    model = pyo.ConcreteModel()
    model.n = pyo.Var([1, 2], domain=pyo.Integers, bounds=(1, 9))
    model.k = pyo.Var(domain=pyo.Integers, bounds=(-5, 5))
    model.spare = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.open = pyo.Var(domain=pyo.Binary)
    model.x = pyo.Var(bounds=(0, None))
    model.gain = pyo.Objective(expr=model.n[1] ** 1.5 + model.x - (model.k - 1.3) ** 2 - model.open, sense=pyo.maximize)
    model.room = pyo.Constraint(expr=model.n[1] * model.n[2] + model.spare == 7.0)
    model.least = pyo.Constraint(expr=(1.5, model.n[2], 4))
    model.gate = pyo.Constraint(expr=model.x**2 <= 6.25 * model.open)
    assert solve(model, rel_gap=1e-7).termination_condition == Ending.optimal
    assert [own.value for own in [model.n[1], model.n[2], model.k, model.spare, model.open]] == [3, 2, 1, 1, 1]
    assert model.x.value == pytest.approx(2.5, abs=1e-5)


def test_an_infeasible_model():
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    model.cost = pyo.Objective(expr=model.x)
    model.disc = pyo.Constraint(expr=model.x**2 + model.y**2 <= 1)
    model.far = pyo.Constraint(expr=model.x * model.y >= 0.6)
    assert solve(model).termination_condition == Ending.infeasible


def test_an_unbounded_model():
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.cost = pyo.Objective(expr=model.x**3)
    assert solve(model, threads=1).termination_condition == Ending.unbounded


def test_a_stopped_model_has_the_best_point_so_far():
    """Fourteen charges in a ball, which no rigorous solver settles."""
    model = pyo.ConcreteModel()
    charges, axes = range(14), range(3)
    model.p = pyo.Var(charges, axes, bounds=(-1, 1))
    squares = [sum((model.p[i, k] - model.p[j, k]) ** 2 for k in axes) for i in charges for j in range(i)]
    model.energy = pyo.Objective(expr=sum(1 / (0.1 + square) for square in squares))
    model.ball = pyo.Constraint(charges, rule=lambda model, i: sum(model.p[i, k] ** 2 for k in axes) <= 1)
    solver = solve(model, timeout=3, device="cpu")
    assert solver.termination_condition == Ending.maxIterations and "time limit, feasible" in solver.message
    assert all(pyo.value(own.body) <= 1 + 1e-12 for own in model.ball.values())


def test_a_system_with_a_choice_is_defined_where_its_branch_is():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(-5, 0.5))
    model.root = pyo.Constraint(expr=pyo.Expr_if(IF=model.x >= 1, THEN=pyo.log(model.x), ELSE=model.x**3) == -8)
    assert solve(model).termination_condition == Ending.optimal and model.x.value == -2


@pytest.mark.parametrize("coefficients", [(1, 1), (3, 7)])
def test_the_point_of_a_system_with_many_solutions_solves_it(coefficients):
    model = pyo.ConcreteModel()
    model.b = pyo.Var(range(2), domain=pyo.Binary)
    model.x = pyo.Var(range(2), bounds=(0, 1000))
    model.one = pyo.Constraint(expr=model.b[0] + model.b[1] == 1)
    residual = sum(c * model.x[k] for k, c in enumerate(coefficients)) - 100.1 - 50 * model.b[0]
    model.mix = pyo.Constraint(expr=residual == 0)
    assert solve(model).termination_condition == Ending.optimal and abs(pyo.value(residual)) < 1e-9


@pytest.mark.parametrize(
    ("rule", "least"),
    [
        (lambda n, x: n / 3 >= 1, 3),
        (lambda n, x: n / 7 == 1, 7),
        (lambda n, x: 0.3 - 0.1 * n <= 0.1, 2),
        (lambda n, x: x**n <= -20, 3),
    ],
)
def test_whole_numbers_mean_what_the_model_says(rule, least):
    model = pyo.ConcreteModel()
    model.n, model.x = pyo.Var(domain=pyo.Integers, bounds=(0, 10)), pyo.Var(bounds=(-3, 3))
    model.cost = pyo.Objective(expr=model.n)
    model.rule = pyo.Constraint(expr=rule(model.n, model.x))
    assert solve(model).termination_condition == Ending.optimal and model.n.value == least


def test_complementarity():
    model = pyo.ConcreteModel()
    model.x, model.price = pyo.Var(), pyo.Var()
    model.demand = pyo.Constraint(expr=model.x == 5 - model.price**3)
    model.limit = Complementarity(expr=complements(model.price >= 0, model.x <= -3))
    assert solve(model).termination_condition == Ending.optimal
    assert (model.x.value, model.price.value) == pytest.approx((-3, 2))


def test_special_ordered_sets_are_refused_by_name():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), bounds=(0, 1))
    model.cost = pyo.Objective(expr=-sum(model.x.values()))
    model.one = pyo.SOSConstraint(var=model.x, sos=1)
    solver = solve(model)
    assert solver.termination_condition == Ending.internalSolverError and "(SOS)" in solver.message
