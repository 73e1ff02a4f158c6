"""The judge of ``eigs`` passes right answers, and names the fault in wrong ones."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

import fracsem as fs
from validation import sweep
from validation.spectra import KINDS, pose, problem_at
from validation.spectra.judge import judge
from validation.spectra.problem import Statement, Truth
from validation.spectra.truth.closed_forms import Sines
from validation.spectra.truth.spectrum import Spectrum

PLAIN = Statement(-fs.Derivative(2), 3, Sines())
VALUES = (np.arange(1, 6) * np.pi) ** 2


@dataclass
class Mode:
    """Stands in for a ``Solution``: the sum of ``shares[n] sqrt(2) sin(n pi x)``."""

    shares: dict
    error_estimate: float = 1e-8
    scheme = fs.Scheme(fs.Mesh.uniform(4), 2)

    def __call__(self, x):
        return np.sqrt(2) * sum(c * np.sin(n * np.pi * x) for n, c in self.shares.items())


ONE, TWO, THREE, FOUR = (Mode({n: 1}) for n in range(1, 5))


def faults(values, modes, true=VALUES, **changes):
    """The parts of the promise broken, if the modes of the ``true`` values are the sines."""
    problem = pose(replace(PLAIN, **changes), 1e-8, np.random.default_rng(0))
    (sines,) = Sines().spectrum(len(true), problem.points)
    truth = Truth(Spectrum(np.array(true), sines.modes), 0.0)
    return {fault.split(":")[0] for fault in judge(problem, truth, np.array(values), modes).faults}


def test_a_right_answer_passes_with_any_phase():
    assert not faults(VALUES[:3] * (1 + 9e-9), [ONE, Mode({2: -1}), Mode({3: 1j, 4: 5e-9})])


@pytest.mark.parametrize(
    ("values", "modes", "fault"),
    [
        (VALUES[:2], [ONE, TWO], "count"),
        ([np.nan, *VALUES[1:3]], [ONE, TWO, THREE], "finite"),
        (VALUES[:3] * (1 + 2e-8), [ONE, TWO, THREE], "value"),
        (VALUES[[1, 0, 2]], [TWO, ONE, THREE], "order"),
        (VALUES[:3] + 0j, [ONE, TWO, THREE], "real"),
        (VALUES[:3], [ONE, TWO, Mode({3: 1, 7: 2e-8})], "shape"),
        (VALUES[:3], [ONE, TWO, Mode({3: 1, 7: 4e-9}, 1e-9)], "estimate"),
        (VALUES[:3], [ONE, TWO, Mode({3: 1}, np.nan)], "estimate"),
        (VALUES[:3], [ONE, TWO, Mode({3: 1 + 2e-7})], "norm"),
    ],
)
def test_one_fault_is_named(values, modes, fault):
    assert faults(values, modes) == {fault}


def test_a_dropped_or_repeated_value():
    assert "missed or repeated" in faults(VALUES[[0, 1, 3]], [ONE, TWO, FOUR])
    assert "missed or repeated" in faults(VALUES[[0, 1, 1]], [ONE, TWO, TWO])


def test_the_norm_is_weighted():
    assert faults(VALUES[:3], [ONE, TWO, THREE], weight=-4) == {"norm"}
    assert not faults(VALUES[:3], [Mode({n: 0.5}) for n in (1, 2, 3)], weight=-4)


@pytest.mark.parametrize(("domain", "power"), [((0.0, 1.0), -0.45), ((2.0, 3.0), 0.1)])
def test_the_rule_for_norms_integrates_a_power_at_an_end(domain, power):
    x, dx = replace(PLAIN, domain=domain).quadrature()
    assert dx @ (x - domain[0]) ** power == pytest.approx(1 / (1 + power), rel=1e-13)


def test_a_complex_problem_may_return_a_real_value_as_complex():
    assert not faults(VALUES[:3] + 0j, [ONE, TWO, THREE], shift=1j)


def test_a_value_near_zero_is_measured_against_the_unit():
    true = VALUES - VALUES[0]
    assert not faults([9e-9], [ONE], true, k=1)
    assert faults([9e-9], [ONE], true, k=1, leading=0.5) == {"value"}


def test_either_of_a_conjugate_pair_may_come_last():
    true = [1, 3 + 4j, 3 - 4j, 9]
    assert not faults([1, 3 + 4j], [ONE, TWO], true, k=2)
    assert not faults([1, 3 - 4j], [ONE, THREE], true, k=2)
    assert "shape" in faults([1, 3 - 4j], [ONE, TWO], true, k=2)


def test_close_values_may_mix_their_modes_but_not_share_one():
    close, apart = [10, 10.0001, 50], [10, 10.001, 50]
    mixed = [Mode({1: 0.6, 2: 0.8}), Mode({1: 0.8, 2: -0.6})]
    assert not faults(close[:2], mixed, close, k=2)
    assert not faults(close[:1], mixed[:1], close, k=1)
    assert "shape" in faults(apart[:2], mixed, apart, k=2)
    assert faults(close[:2], [ONE, mixed[0]], close, k=2) == {"orthogonal"}
    assert faults(close[:2], [ONE, ONE], close, k=2, self_adjoint=False) == {"repeated mode"}


def test_the_tolerance_is_raised_to_what_the_truth_can_judge():
    class Unsure:
        def spectrum(self, count, x):
            (exact,) = Sines().spectrum(count, x)
            return [exact, replace(exact, values=exact.values * (1 + 1e-9))]

    problem = pose(replace(PLAIN, source=Unsure()), 1e-10, np.random.default_rng(0))
    loosened, truth = problem.with_truth()
    assert loosened.tol == 1e-7
    assert truth.error == pytest.approx(1e-9, rel=1e-3)


def test_the_truth_reaches_past_a_shift_and_holds_a_tie():
    shift = -(20**2 + 21**2) * np.pi**2 / 2
    problem = pose(replace(PLAIN, k=1, shift=shift), 1e-8, np.random.default_rng(0))
    values = np.sort(problem.with_truth()[1].spectrum.values)
    assert values == pytest.approx([-20.5 * np.pi**2, 20.5 * np.pi**2])


@pytest.mark.parametrize("index", range(len(KINDS)))
def test_problems_are_reproducible_and_their_labels_name_every_function(index):
    first, again = problem_at(index), problem_at(index)
    assert (first.label, first.tol) == (again.label, again.tol)
    assert np.array_equal(first.points, again.points)
    assert "c(x)" not in first.label


def test_the_runner_takes_a_solver_a_kind_and_a_cache(tmp_path, capsys):
    arguments = ["eigs", "--kind", "shift", "--count", str(len(KINDS)), "--cache", str(tmp_path)]
    assert sweep.main(arguments) == sweep.main(arguments) == 0
    assert len(list(tmp_path.iterdir())) == 1
    assert capsys.readouterr().out.count("\nshift ") == 2
    with pytest.raises(SystemExit):
        sweep.main(["--kind", "mathieu"])
