"""Choosing elements and degrees: layers toward singular points, then local hp-refinement."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._discrete.data import Data
from .._discrete.quadrature import moments
from .._model import positions
from .._model.mesh import Mesh
from .._model.scheme import Scheme
from .._types import Array, Indices
from .features import Features

_RATIO = 4.0  # from one layer to the next
_DECAY = 3.0  # Legendre coefficients of a power then fall by this factor per degree
_TAIL = 0.1  # a power of size 1 leaves about this much to coefficients it is not given
_MAX_DEGREE = 22
_MAX_LAYERS = 60
_FEW_KNOTS = 8

Edit = tuple[Array, Indices]
"""New elements, as their left nodes and degrees."""


class Tips(NamedTuple):
    """Elements with a feature at one end, where ``u / max|u|`` holds ``size (d/width)^exponent``."""

    near: Array
    far: Array
    exponent: Array
    size: Array
    weighted: Array  # whether the feature has a margin


@dataclass(frozen=True, eq=False)
class Plan:
    """A mesh and its degrees. Each is solved twice, with ``degrees`` and with ``richer``."""

    nodes: Array
    degrees: Indices
    features: Features

    @classmethod
    def start(cls, features: Features, tol: float, widest: float = np.inf) -> Plan:
        """Layers toward each side of an anchor that is singular or may hold a boundary layer."""
        anchors, reach = positions.at(features.anchors), features.reach
        index = np.searchsorted(features.points, features.anchors)
        exponent = np.append(features.exponents[index[:-1], 1], features.exponents[index[1:], 0])
        size = np.append(features.sizes[index[:-1], 1], features.sizes[index[1:], 0])
        near, spans = np.append(anchors[:-1], anchors[1:]), positions.widths(anchors)
        graded = (np.isfinite(exponent) & (size > 0)) | (np.tile(spans, 2) > 8 * reach) & (size > 0)
        on_left, on_right = np.split(graded, 2)
        meeting = np.where(on_left, anchors[1:], anchors[:-1])
        meeting = np.where(on_left & on_right, positions.shifted(anchors[:-1], spans / 2), meeting)
        far = np.tile(meeting, 2)
        thickness = abs(positions.distance(near, far)) / reach
        # A smooth side is graded down to the reach, as if it held a very high power.
        exponent, size = np.minimum(exponent, 12), np.where(np.isfinite(exponent), size, 1e-6)
        tips = Tips(near, far, exponent, size * thickness**exponent, np.ones(near.size, dtype=bool))
        plain = anchors[:-1][~on_left & ~on_right]
        layers = _layers(Tips(*(values[graded] for values in tips)), features, tol, 0)
        plan = cls._edited(features, [layers, (plain, np.full(plain.size, full_degree(tol)))])
        while (wide := positions.widths(plan.nodes) > widest).any():
            plan = plan._replaced(wide, [plan._bisected(wide, full_degree(tol))])
        return plan

    @classmethod
    def _edited(cls, features: Features, edits: list[Edit]) -> Plan:
        starts, degrees = map(np.concatenate, zip(*edits, strict=True))
        starts, first = np.unique(starts, return_index=True)
        return cls(np.append(starts, features.points[-1]), degrees[first].astype(np.intp), features)

    @property
    def richer(self) -> Indices:
        return np.asarray(self.degrees + np.maximum(2, (self.degrees + 2) // 4))

    def schemes(self, test: str) -> tuple[Scheme, Scheme]:
        mesh = Mesh._build(self.nodes)
        return Scheme(mesh, self.degrees, test), Scheme(mesh, self.richer, test)

    def tails(self, profile: Array) -> Array:
        """What ``degrees`` leaves out of the sizes ``(elements, >= max(richer) + 1)`` of modes."""
        return np.asarray((profile * (np.arange(profile.shape[1]) > self.degrees[:, None])).sum(1))

    def resolving(self, data: Data, response: Callable[[Array], Array], tol: float) -> Plan:
        """Refine for the effect of data, given ``response(wavenumber)``, without any solve."""
        plan = self
        for _ in range(16 if data.function.degree or data.function.nodes.size > 2 else 0):
            widths, k = positions.widths(plan.nodes)[:, None], np.arange(plan.richer.max() + 1)
            modes = abs(moments(data.function, plan.nodes, k.size - 1)) * (2 * k + 1) / widths
            modes *= (k <= plan.richer[:, None]) & (modes > 1e-12 * modes.max(axis=1)[:, None])
            refined = plan.refined(
                modes * response((2 * k + 1) / widths), tol, beside_anchors=False
            )
            if refined is plan or refined.degrees.sum() > 100_000:
                break
            plan = refined
        return plan

    def refined(self, profile: Array, threshold: float, *, beside_anchors: bool = True) -> Plan:
        """Refine each element whose tail, in ``profile`` (weighted, relative), is above threshold.

        A degree is raised where coefficients fall fast; other elements are cut, in layers if
        they touch a feature. Returns ``self`` where there is nothing to do.
        """
        features, degrees, widths = self.features, self.degrees, positions.widths(self.nodes)
        excess, target = self.tails(profile) / threshold, threshold / 4
        index = np.minimum(
            np.searchsorted(features.points, self.nodes.real), features.points.size - 1
        )
        on_point = positions.at(features.points[index]) == self.nodes
        on_anchor = on_point & np.isin(self.nodes.real, features.anchors)
        left = np.where(on_point[:-1], features.exponents[index[:-1], 1], np.inf)
        right = np.where(on_point[1:], features.exponents[index[1:], 0], np.inf)
        exponent = np.minimum(left, right)
        marked = (excess > 1) & (widths > 16 * _thinnest(self.nodes[:-1], features))
        if not beside_anchors:
            marked &= widths > features.margin
        if not marked.any():
            return self
        excess = 4 * np.maximum(excess, 1)

        rate = self._decay_rate(profile)
        geometric = degrees + np.ceil(np.log(excess) / -np.log(rate))
        algebraic = np.ceil(degrees * excess ** (1 / (2 * exponent + 1)))
        first_knot = np.searchsorted(positions.at(features.points), self.nodes[:-1], side="right")
        knots = np.searchsorted(positions.at(features.points), self.nodes[1:]) - first_knot
        smooth = (rate < 0.55) & (geometric <= _MAX_DEGREE) & (np.isinf(exponent) | (degrees >= 8))
        mild = np.isfinite(exponent) & (exponent >= 2) & (algebraic <= 10) & (knots == 0) & ~smooth
        raised = marked & (smooth | mild)
        edits = [
            (
                self.nodes[:-1][raised],
                np.where(smooth, geometric, np.maximum(algebraic, geometric.clip(max=10)))[raised],
            )
        ]

        cut = marked & ~raised
        both = on_anchor[:-1] & on_anchor[1:] | np.isfinite(left) & np.isfinite(right)
        singular_anchor = on_anchor[:-1] & np.isfinite(left) | on_anchor[1:] & np.isfinite(right)
        knotted = cut & (knots > 0) & ~(singular_anchor & (degrees < 8))
        edits.append(self._at_knots(knotted, first_knot, knots))
        touching = np.isfinite(exponent) | on_anchor[:-1] | on_anchor[1:]
        layered = cut & ~knotted & touching & ~both
        at_left = np.where(np.isfinite(exponent), left <= right, on_anchor[:-1])
        tips = Tips(
            np.where(at_left, self.nodes[:-1], self.nodes[1:]),
            np.where(at_left, self.nodes[1:], self.nodes[:-1]),
            exponent,
            excess * target / _TAIL,
            np.where(at_left, on_anchor[:-1], on_anchor[1:]),
        )
        edits += self._layered(tips, layered, target)
        rest = cut & ~knotted & ~layered
        # A low degree that is far from enough would only be cut again and again.
        floor = np.minimum(np.log(excess) / np.log(_DECAY) + 2, full_degree(target))
        edits.append(self._bisected(rest, np.ceil(floor[rest])))
        return self._replaced(marked, edits)

    def _decay_rate(self, profile: Array) -> Array:
        """The factor by which coefficients fall per degree, over the upper half of the modes."""
        envelope = np.maximum.accumulate(profile[:, ::-1], axis=1)[:, ::-1] + 1e-300
        rows, last = np.arange(len(profile)), self.richer - 1
        middle = last // 2
        rate = (envelope[rows, last] / envelope[rows, middle]) ** (1 / (last - middle))
        return np.asarray(np.clip(rate, 0.05, 0.99))

    def _layered(self, tips: Tips, chosen: Array, target: float) -> list[Edit]:
        singular, smooth = chosen & np.isfinite(tips.exponent), chosen & np.isinf(tips.exponent)
        widths = positions.widths(self.nodes)
        shown = np.where(tips.weighted, self.features.weight(widths), 1)
        tips = tips._replace(size=tips.size / shown)
        graded = _layers(
            Tips(*(v[singular] for v in tips)), self.features, target, 1, self.degrees[singular]
        )
        # A side thought smooth that is not holds a thin layer, or lies close to a singularity.
        near, far = tips.near[smooth], tips.far[smooth]
        cuts = positions.shifted(
            near, np.outer(_RATIO ** -np.arange(1.0, 3), positions.distance(near, far))
        )
        starts = np.append(self.nodes[:-1][smooth], cuts)
        degrees = np.maximum(self.degrees[smooth], full_degree(target) * 2 // 3)
        return [graded, (starts, np.tile(degrees, 3))]

    def _at_knots(self, chosen: Array, first: Indices, count: Indices) -> Edit:
        """Cut at every knot inside where they are few, and else at three of them."""
        first, count, degrees = first[chosen], count[chosen], self.degrees[chosen]
        few = count <= _FEW_KNOTS
        steps = np.arange(_FEW_KNOTS)[:, None]
        picks = np.where(few, np.minimum(steps, count - 1), (steps % 3 + 1) * count // 4)
        starts = np.append(self.nodes[:-1][chosen], self.features.points[first + picks])
        degrees = np.minimum(degrees, np.where(few & (count > 2), 4, 8))
        return starts, np.tile(degrees, _FEW_KNOTS + 1)

    def _bisected(self, chosen: Array, least: Array | int) -> Edit:
        starts, halves = self.nodes[:-1][chosen], positions.widths(self.nodes)[chosen] / 2
        degrees = np.maximum(self.degrees[chosen], least)
        return np.append(starts, positions.shifted(starts, halves)), np.tile(degrees, 2)

    def _replaced(self, chosen: Array, edits: list[Edit]) -> Plan:
        return self._edited(
            self.features, [*edits, (self.nodes[:-1][~chosen], self.degrees[~chosen])]
        )


def full_degree(tol: float) -> int:
    """The degree for a layer in which the solution is of full size."""
    return int(np.clip(math.ceil(math.log(_TAIL / tol, _DECAY)), 4, _MAX_DEGREE - 2))


def _thinnest(starts: Array, features: Features) -> Array:
    """Away from the ends, nodal values cannot tell the slope of an element thinner than this."""
    to_end = np.minimum(
        abs(positions.distance(features.points[0], starts)),
        abs(positions.distance(starts, features.points[-1])),
    )
    share = max(1e-13 ** (1 / max(features.order - 1, 0.1)), 1e-28)
    return np.asarray(
        np.maximum(share * np.minimum(to_end, features.reach), 1e-36 * features.length)
    )


def _layers(
    tips: Tips, features: Features, tol: float, least: int, outer: Indices | int = 0
) -> Edit:
    """Cut each tip into layers, with degrees that fall as the singular term does."""
    signed = positions.distance(tips.near, tips.far)[:, None]
    shrink = _RATIO ** -np.arange(_MAX_LAYERS + 1.0)
    reaches = abs(signed) * shrink
    weights = np.where(tips.weighted[:, None], features.weight(reaches), 1)
    with np.errstate(under="ignore"):
        excess = (
            _TAIL
            / tol
            * weights
            * np.minimum(1, tips.size[:, None] * shrink ** tips.exponent[:, None])
        )
    wanted = (excess > 1) | (np.arange(shrink.size) < least)
    count = (wanted & (reaches > 16 * _thinnest(tips.near, features)[:, None]))[:, :-1].sum(axis=1)
    singular = np.log(np.maximum(excess, 1)) / np.log(_DECAY)
    regular = np.log(tol / weights) / np.log(np.minimum(reaches / features.reach, 1) / 8)
    level = np.arange(shrink.size)
    innermost = level == count[:, None]
    degrees = np.ceil(np.maximum(np.where(innermost, 0, singular), regular))
    degrees[:, 0] = np.maximum(degrees[:, 0], outer)
    inner = np.where(innermost, 0, signed * shrink / _RATIO)
    starts = positions.shifted(tips.near[:, None], np.where(signed > 0, inner, signed * shrink))
    starts[:, 0] = np.where(signed[:, 0] > 0, starts[:, 0], tips.far)
    used = level <= count[:, None]
    return starts[used], np.clip(degrees[used], 2, _MAX_DEGREE).astype(np.intp)
