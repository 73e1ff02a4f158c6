"""Counts how often the bootstrap's interval holds the truth: ``python -m validation.coverage``.

The models have closed forms, so that thousands of bootstraps take minutes.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import erfcx

from fracsem._fitting.fit import fit
from fracsem._fitting.intervals import FEWEST_FITS
from fracsem._fitting.misfit import Misfit
from fracsem._fitting.problem import Parameter, Problem

ACCURACY = 1e-8


@dataclass(frozen=True)
class Case:
    """A model of ``0 <= s <= 1`` and its parameters, with the standard deviation of its errors."""

    model: Callable
    truth: tuple[float, ...]
    noise: Callable
    weights: str = "plain"
    bounds: dict[int, tuple[float, float]] = field(default_factory=dict)

    def problem(self, size, random):
        s = np.linspace(0, 1, size)
        clean, errors = self.model(s, *self.truth), self.noise(s) * random.standard_normal(size)
        data = clean * np.exp(errors) if self.weights == "log" else clean + errors
        parameters = tuple(
            Parameter(f"p{i}", 1.05 * value, *self.bounds.get(i, ()))
            for i, value in enumerate(self.truth)
        )
        misfit = Misfit.of(data, self.weights, ACCURACY)
        return Problem(lambda p: self.model(s, *p), parameters, misfit, ACCURACY, 100)


def line(s, a, b):
    return a + b * s


def relaxation(s, c, k):
    """Solve ``C^0.5 y = -k y`` from ``y = c``, at times from 0.25 to 48 in a constant ratio."""
    return c * erfcx(k * np.sqrt(0.25 * 192**s))


def breakthrough(s, m, d, v):
    """Solve ``u_t = d u_xx - v u_x`` from a pulse, at ``x = 12`` and times from 7 to 23."""
    t = 7 + 16 * s
    return m * np.exp(-((12 - v * t) ** 2) / (4 * d * t)) / np.sqrt(4 * np.pi * d * t)


CASES = {
    "line": Case(line, (1, 2), lambda s: 0.1),
    "relaxation": Case(relaxation, (8, 0.6), lambda s: 0.05, "log"),
    "breakthrough": Case(breakthrough, (40, 0.25, 0.9), lambda s: 0.2),
    "uneven scatter": Case(line, (1, 2), lambda s: 0.1 + 0.2 * s),
    "near a bound": Case(line, (1, 0.1), lambda s: 0.1, bounds={1: (0, np.inf)}),
}


def coverage(case, size, runs, seed):
    """Return the share of ``runs`` in which each parameter's interval holds its true value.

    A run without an interval counts as a miss.
    """
    random, held = np.random.default_rng([seed, size]), np.zeros(len(case.truth))
    for _ in range(runs):
        problem, own_seed = case.problem(size, random), int(random.integers(2**32))
        if (ends := fit(problem, bootstrap=FEWEST_FITS, seed=own_seed).intervals) is not None:
            held += (ends[:, 0] <= case.truth) & (case.truth <= ends[:, 1])
    return held / runs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--runs", type=int, default=400, help="sets of data for each entry")
    parser.add_argument("--sizes", type=int, nargs="+", default=[6, 9, 30])
    arguments = parser.parse_args()
    print("| Model |", " | ".join(f"{size} points" for size in arguments.sizes), "|")
    print("|---" * (1 + len(arguments.sizes)) + "|")
    for i, (name, case) in enumerate(CASES.items()):
        seed = arguments.seed * len(CASES) + i
        shares = [coverage(case, size, arguments.runs, seed) for size in arguments.sizes]
        cells = [", ".join(f"{100 * share:.0f}" for share in own) for own in shares]
        print(f"| {name.capitalize()} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
