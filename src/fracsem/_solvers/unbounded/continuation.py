"""Coefficients, continued to where their formulas overflow or their samples end."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..._model.operators import Divergence, Function, Operator, Sum, function_name
from ..._results.solution import Solution
from ..._sampling.calls import evaluate
from ..._sampling.in_box import continued
from ..._sampling.samples import Samples
from ..._sampling.survey import origins_in
from ..._types import Reals, Values

# A potential is a wall where it is so many times its size nearer by, and rises by this factor from
# probe to probe, as no usual power does. Or where its square is hardly a float.
_HIGH, _STEEP, _HUGE = 1e30, 4, 1e140
_DISTANCES = 10 ** (np.arange(-160, 1600) / 16 + 0.01)
_SETTLED = 1e-12  # a smaller change over the last probes leaves a function constant from there on
_LAST_PROBES = 3


@dataclass(frozen=True, eq=False)
class _Held:
    """Constant outside ``(low, high)``."""

    function: Function
    low: float
    high: float

    def __call__(self, x: Reals) -> Values:
        points = np.clip(x, self.low, self.high)
        return evaluate(self.function, points, "a coefficient", finite=False)

    def __str__(self) -> str:
        return function_name(self.function)


def continued_function(function: Function, domain: tuple[float, float], marked: Reals) -> Function:
    """One that is not finite for another reason is left to fail where it is used."""
    if isinstance(function, Samples):
        return continued(function, held=True)
    if isinstance(function, Solution):
        return _Held(function, *function.domain)
    origins = origins_in(domain, marked)
    low, high = (
        _last_use(function, origin, end) if np.isinf(end) else end
        for origin, end in zip((min(origins), max(origins)), domain, strict=True)
    )
    return function if (low, high) == domain else _Held(function, low, high)


def with_continued_functions(op: Operator, domain: tuple[float, float], marked: Reals) -> Operator:
    known: dict[int, Function] = {}
    make = partial(continued_function, domain=domain, marked=marked)

    def own(functions: tuple[Function, ...]) -> tuple[Function, ...]:
        known.update({id(f): make(f) for f in functions if id(f) not in known})
        return tuple(known[id(f)] for f in functions)

    terms = []
    for term in op._terms:
        inner = term.derivative
        if isinstance(inner, Divergence):
            inner = replace(inner, functions=own(inner.functions))
        terms.append(replace(term, derivative=inner, functions=own(term.functions)))
    return Sum(tuple(terms)) if known else op


def _last_use(function: Function, origin: float, end: float) -> float:
    """The place on the way to ``end`` beyond which the function is huge, or NaN by overflow."""
    x = origin + np.sign(end) * _DISTANCES
    values = evaluate(function, x, "a coefficient", finite=False)
    sizes = np.abs(values)
    nearby = sizes[np.isfinite(sizes) & (sizes > 0)][: _DISTANCES.searchsorted(1)]
    is_high = sizes > _HIGH * max(float(np.median(nearby)) if nearby.size else 1.0, 1.0)
    is_steep = np.append(False, sizes[1:] / _STEEP > sizes[:-1])
    usable = (sizes < _HUGE) & ~np.logical_or.accumulate(is_high & is_steep)
    last = int(np.flatnonzero(usable).max(initial=0))
    if last == x.size - 1 or last < _LAST_PROBES:
        return end
    if np.isnan(sizes[last + 1]):
        change = np.abs(values[last - _LAST_PROBES : last] - values[last]).max()
        if not change <= _SETTLED * sizes[usable].max():
            return end
    return float(x[last])
