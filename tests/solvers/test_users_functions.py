"""What the names of a function's arguments mean, and functions that keep a state."""

import itertools
import math

import numpy as np
import pytest

import fracsem as fs

Dx, Dxx = fs.Derivative(), fs.Derivative(2)
WALLS = fs.Flux(), fs.Flux()


@pytest.mark.parametrize(
    ("source", "mass"),
    [
        (lambda t: t, 2),
        (lambda time: math.cos(time), math.sin(2)),
        (lambda t, scale=3: scale * t, 6),
        (lambda t, x: t * x**2, 2 / 3),
        (lambda t, r: t * r**2, 2 / 3),
        (lambda s, x: s * x**2, 2 / 3),
        (lambda y, t: t * y**2, 2 / 3),
        (lambda x, t=0: t * x**2, 2 / 3),
        (lambda r: r**2, 2 / 3),
        (lambda x, u=3: u * x, 3),
    ],
)
def test_names_say_what_a_source_depends_on(source, mass):
    assert fs.evolve(Dxx, 0, [2], source=source, bc=WALLS).mass() == pytest.approx([mass], rel=1e-6)


def test_exterior_data_may_depend_on_the_time_alone():
    # u = t everywhere solves u_t = -L u + 1.
    run = fs.evolve(-fs.FractionalLaplacian(0.6), 0, [2], source=1, exterior=lambda t: t)
    assert run[0](0.3) == pytest.approx(2, rel=1e-6)


@pytest.mark.parametrize(
    "f",
    [
        lambda y, t: -2 * t * y,
        lambda u, t: -2 * t * u,
        lambda x, t: -2 * t * x,
        lambda t, x: -2 * t * x,
        lambda x, y: -2 * x * y,
        lambda y, x: -2 * x * y,
        lambda a, b: -2 * a * b,
        lambda y: -y,
        lambda t: -2 * t * np.exp(-(t**2)),
    ],
)
def test_names_order_the_arguments_of_a_right_side(f):
    assert fs.solve_ivp(Dx, f, (0, 1), 1)(1) == pytest.approx(math.exp(-1), rel=1e-8)


def test_a_system_and_its_jacobian_in_the_order_of_odeint():
    y, _ = fs.solve_ivp(
        Dx, lambda y, t: [y[1], -y[0]], (0, 1), [0, 1], jac=lambda y, t: [[0, 1], [-1, 0 * y[1]]]
    )
    assert y(1) == pytest.approx(math.sin(1), rel=1e-8)


@pytest.mark.parametrize("term", [lambda u, x: 2 * u**3 + 0 * x, lambda u: 2 * u**3])
def test_names_order_the_arguments_of_a_nonlinear_term(term):
    u = fs.solve(-Dxx, 0, bc=(1, 0.5), nonlinear=term)
    assert u(0.5) == pytest.approx(1 / 1.5, rel=1e-8)


def test_where_one_variable_is_possible_any_name_will_do():
    u = fs.solve((lambda t: 1 + t) * Dxx, lambda y: 2 + 2 * y, nonlinear=lambda t, y: 0 * y)
    assert u(0.5) == pytest.approx(-0.25, rel=1e-8)
    run = fs.evolve(Dxx, lambda t: t**2, [1], bc=(lambda x: 2 * x, lambda s: 1 + 2 * s))
    assert run[0](0.5) == pytest.approx(2.25, rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fs.evolve((lambda t: 1 + t) * Dxx, 1, [1]), "coefficient .* the time t"),
        (lambda: fs.evolve(Dxx + (lambda x, t: t), 1, [1]), "coefficient .* the time t"),
        (lambda: fs.evolve(Dx @ ((lambda u: 1 + u**2) * Dx), 1, [1]), "coefficient .* unknown u"),
        (lambda: fs.solve(Dxx + (lambda u: u) * Dx, 1), "coefficient .* unknown u"),
        (lambda: fs.eigs(Dxx + (lambda u: u), 1, domain=(0, np.inf)), "coefficient .* unknown u"),
        (lambda: fs.solve(Dxx, lambda u: u**2), "f is .* goes in nonlinear"),
        (lambda: fs.evolve(Dxx, 1, [1], source=lambda u: u), "source .* goes in nonlinear"),
        (lambda: fs.evolve(Dxx, 1, [1], source=lambda x, u: u), "source .* goes in nonlinear"),
        (lambda: fs.evolve(Dxx, 1, [1], source=lambda x, y: y), "two of its arguments"),
        (lambda: fs.evolve(Dxx, 1, [1], nonlinear=lambda t, u: t * u), "nonlinear .* the time t"),
        (lambda: fs.solve(Dxx, 1, nonlinear=lambda u, ux: u * ux), "nonlinear .* the slope ux"),
        (lambda: fs.evolve(Dxx, 1, [1], bc=(fs.Flux(lambda u: -u), 0)), "bc .* the unknown u"),
        (lambda: fs.solve_ivp((lambda y: y) * Dx, 1, (0, 1), 1), "coefficient .* the unknown y"),
    ],
)
def test_a_dependence_that_a_call_cannot_take_is_refused(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_a_lone_component_may_be_a_number_in_one_branch_and_an_array_in_another():
    y = fs.solve_ivp(Dx, lambda t, y: 1.0 if t < 1 else -y[0], (0, 2), 0)
    assert y(2) == pytest.approx(math.exp(-1), rel=1e-8)
    y = fs.solve_ivp(Dx, lambda t, y: -(y**2), (0, 1), 1, jac=lambda t, y: [[-2 * y[0]]])
    assert y(1) == pytest.approx(0.5, rel=1e-8)


def thermostat(low, high):
    is_on = True

    def f(t, y):
        nonlocal is_on
        is_on = y < low or (is_on and y < high)
        return -0.1 * (y - 10) + 2 * is_on

    return f


@pytest.mark.parametrize("order", [1, 0.8])
@pytest.mark.parametrize(("start", "end"), [(20, 50), (12, 20), (25, 30), (19, 9)])
def test_a_thermostat_with_a_flag_is_refused(order, start, end):
    with pytest.raises(ValueError, match="f does not repeat its values"):
        fs.solve_ivp(fs.Caputo(order), thermostat(18, 22), (0, end), start)


def latch(limit):
    has_fired = False

    def step(value):
        nonlocal has_fired
        if value > limit:
            has_fired = True
        return 2.0 - has_fired

    return step


@pytest.mark.parametrize(
    "call",
    [
        lambda step: fs.solve_ivp(Dx, lambda t, y: step(y), (0, 1), 0),
        lambda step: fs.solve_ivp(Dx, lambda t, y: step(t), (0, 1), 0),
        lambda step: fs.solve(-Dxx, lambda x: step(x)),
        lambda step: fs.solve(-Dxx, 10, nonlinear=lambda x, u: step(u)),
        lambda step: fs.evolve(Dxx, 0, [1], bc=(lambda t: step(t), 0)),
        lambda step: fs.evolve(Dxx, 0, [1], source=lambda x, t: step(t) + 0 * x),
        lambda step: fs.evolve(Dxx, 0, [1], bc=WALLS, nonlinear=lambda x, u: step(u)),
    ],
)
def test_a_latch_is_refused_wherever_it_stands(call):
    with pytest.raises(ValueError, match="does not repeat its values"):
        call(latch(0.5))


def test_a_function_may_keep_its_last_time_as_a_progress_bar_does():
    last, steps = 0.0, []

    def f(t, y):
        nonlocal last
        steps.append(float(np.max(t) - last) if np.max(t) > last else 0.0)
        last = np.max(t)
        return -y

    assert fs.solve_ivp(Dx, f, (0, 1), 1)(1) == pytest.approx(math.exp(-1), rel=1e-8)
    assert all(type(step) is float for step in steps)


def test_a_function_may_count_its_calls():
    calls = itertools.count()
    y = fs.solve_ivp(Dx, lambda t, y: -y + 0 * next(calls), (0, 1), 1)
    assert y(1) == pytest.approx(math.exp(-1), rel=1e-8)
