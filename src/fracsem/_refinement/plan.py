"""Choosing elements and degrees: layers toward singular points, then local hp-refinement."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._model import positions
from .._model.mesh import Mesh
from .._model.scheme import Scheme
from .._types import Array, Indices
from .layers import DECAY, MAX_DEGREE, TAIL, Edit, Tips, cut, extra_layers, full_degree, layers
from .singularities import Singularities

_FEW_KNOTS = 8
_TIP_WEIGHT = 10  # the error of a singular element lies mostly beyond the coefficients in sight


@dataclass(frozen=True, eq=False)
class Plan:
    """A mesh and its degrees. Each plan is solved twice: as it is, and enriched."""

    nodes: Array
    degrees: Indices
    singularities: Singularities

    @classmethod
    def start(cls, singularities: Singularities, tol: float, widest: float = np.inf) -> Plan:
        """Layers toward each side of an anchor that is singular or may hold a boundary layer."""
        anchors = positions.at(singularities.anchors)
        reach = np.full(2 * anchors.size - 2, singularities.reach)
        reach[[0, -1]] = singularities.layer
        if singularities.test == "local":
            widest = min(widest, singularities.widest_local)
        index = np.searchsorted(singularities.points, singularities.anchors)
        exponent = np.append(
            singularities.exponents[index[:-1], 1], singularities.exponents[index[1:], 0]
        )
        size = np.append(singularities.sizes[index[:-1], 1], singularities.sizes[index[1:], 0])
        near, spans = np.append(anchors[:-1], anchors[1:]), positions.widths(anchors)
        graded = (size > tol) & (np.isfinite(exponent) | (np.tile(spans, 2) > 16 * reach))
        on_left, on_right = np.split(graded, 2)
        meeting = np.where(on_left, anchors[1:], anchors[:-1])
        meeting = np.where(on_left & on_right, positions.shifted(anchors[:-1], spans / 2), meeting)
        far = np.tile(meeting, 2)
        # A smooth side is graded down to a few reaches, as if it held a very high power.
        scale = reach * np.where(np.isfinite(exponent), 1, 16)
        plain = anchors[:-1][~on_left & ~on_right]
        edits = [
            layers(
                Tips(near, far, np.minimum(exponent, 20), size, scale).where(graded),
                singularities,
                tol,
            ),
            (plain, np.full(plain.size, full_degree(tol))),
        ]
        plan = cls._edited(singularities, edits)
        while (wide := plan.widths > widest).any():
            plan = plan.halved(wide, tol)
        return plan

    def halved(self, chosen: Array, tol: float) -> Plan:
        return self._replaced(chosen, [self._bisected(chosen, full_degree(tol) * 2 // 3)])

    @cached_property
    def widths(self) -> Array:
        return positions.widths(self.nodes)

    @cached_property
    def richer(self) -> Indices:
        return np.asarray(self.degrees + np.maximum(2, (self.degrees + 2) // 5))

    @cached_property
    def singular(self) -> Array:
        """The elements that touch the singular side of an anchor."""
        tips = self._tips
        return np.asarray(
            np.isfinite(tips.exponent) & np.isin(tips.near, self.singularities.anchors)
        )

    @cached_property
    def weights(self) -> Array:
        weights = self.singularities.weight(self.nodes[:-1], self.nodes[1:])
        return np.asarray(weights * np.where(self.singular, _TIP_WEIGHT, 1))

    @cached_property
    def schemes(self) -> tuple[Scheme, Scheme]:
        """The plan itself, and its enrichment."""
        coarse, fine = (
            Scheme(Mesh._build(plan.nodes), plan.degrees, self.singularities.test)
            for plan in (self, self.enriched(self.richer))
        )
        return coarse, fine

    def enriched(self, degrees: Indices) -> Plan:
        """With higher degrees and deeper layers.

        Degrees alone would not do: with local tests, the error from the first element does
        not fall with its degree, and both solutions would share it.
        """
        edits = [(self.nodes[:-1], degrees)]
        for tips in self.sides:
            chosen = np.isfinite(tips.exponent) & np.isin(tips.near, self.singularities.anchors)
            extra = extra_layers(tips.where(chosen), self.singularities)
            inherited = np.repeat(degrees[chosen, None], extra.max(initial=0) + 1, axis=1)
            edits.append(cut(tips.where(chosen), extra, inherited))
        return self._edited(self.singularities, edits)

    def tails(self, profile: Array) -> Array:
        """The error that each element causes, from the sizes of its modes ``(elements, modes)``."""
        beyond = np.arange(profile.shape[1]) > self.degrees[:, None]
        return np.asarray(self.weights * (profile * beyond).sum(axis=1))

    def including(self, profile: Array, errors: Array) -> Array:
        """The profile with unseen errors counted as each element's highest mode."""
        profile = profile.copy()
        profile[np.arange(errors.size), self.richer] += errors / self.weights
        return profile

    def refined(self, profile: Array, threshold: float, *, gently: bool = False) -> Plan:
        """Refine each element whose tail is above the threshold; ``self`` if there is none.

        A degree is raised where coefficients fall fast. Other elements are cut: at the knots
        of samples, in layers if they touch a feature, or else in half. ``gently`` spares a
        full set of layers where the feature is not yet known to be at fault.
        """
        singularities, tips, target = self.singularities, self._tips, threshold / 4
        excess = np.maximum(self.tails(profile) / target, 1)
        marked = (excess > 4) & (self.widths > 64 * singularities.thinnest(self.nodes[:-1]))
        if not marked.any():
            return self
        points = positions.at(singularities.points)
        first_knot = np.searchsorted(points, self.nodes[:-1], side="right")
        knots = np.searchsorted(points, self.nodes[1:]) - first_knot
        needed = self._needed_degrees(profile, excess, knots)
        raised = marked & (needed <= MAX_DEGREE)
        knotted = marked & ~raised & (knots > 0) & ~(self.singular & (self.degrees < 8))
        touches = [
            np.isfinite(t.exponent) | np.isin(t.near, singularities.points) for t in self.sides
        ]
        layered = marked & ~raised & ~knotted & (touches[0] != touches[1])
        halved = marked & ~raised & ~knotted & ~layered
        doubtful = gently & (tips.size < 1e-3) & (self.widths > singularities.form.length / 200)
        singular = layered & np.isfinite(tips.exponent) & ~doubtful
        smooth = layered & ~singular
        size = excess * target / TAIL / singularities.weight(self.nodes[:-1], self.nodes[1:])
        # A low degree that is far from enough would only be cut again and again.
        least = np.minimum(
            np.ceil(np.log(excess) / np.log(DECAY)) + 2, full_degree(target) * 3 // 4
        )
        kept = np.maximum(self.degrees, least)
        edits = [
            (self.nodes[:-1][raised], needed[raised]),
            self._at_knots(knotted, first_knot, knots),
            layers(
                tips._replace(size=size).where(singular),
                singularities,
                target,
                self.degrees[singular],
            ),
            # A side thought smooth that is not holds a thin layer, or lies near a singularity.
            cut(tips.where(smooth), 2, np.repeat(kept[smooth, None], 3, axis=1)),
            self._bisected(halved, least[halved]),
        ]
        return self._replaced(marked, edits)

    @cached_property
    def sides(self) -> tuple[Tips, Tips]:
        """Every element as a tip toward its left node, and toward its right node."""
        points, nodes = self.singularities.points, self.nodes
        index = np.minimum(np.searchsorted(points, nodes.real), points.size - 1)
        on_point = (points[index] == nodes)[:, None]
        exponents = np.where(on_point, self.singularities.exponents[index], np.inf)
        sizes = np.where(on_point, self.singularities.sizes[index], 0)
        return (
            Tips(nodes[:-1], nodes[1:], exponents[:-1, 1], sizes[:-1, 1], self.widths),
            Tips(nodes[1:], nodes[:-1], exponents[1:, 0], sizes[1:, 0], self.widths),
        )

    @cached_property
    def _tips(self) -> Tips:
        """Every element as a tip toward the node that is more singular, or is a feature."""
        left, right = self.sides
        tie = (left.exponent == right.exponent) & np.isin(left.near, self.singularities.points)
        leftward = (left.exponent < right.exponent) | tie
        return Tips(*(np.where(leftward, a, b) for a, b in zip(left, right, strict=True)))

    def _needed_degrees(self, profile: Array, excess: Array, knots: Indices) -> Array:
        """The degree that removes the excess; infinite where cutting is the better way."""
        envelope = np.maximum.accumulate(profile[:, ::-1], axis=1)[:, ::-1] + 1e-300
        rows, last, exponent = np.arange(len(profile)), self.richer - 1, self._tips.exponent
        rate = (envelope[rows, last] / envelope[rows, last // 2]) ** (1 / (last - last // 2))
        geometric = self.degrees + np.ceil(np.log(excess) / -np.log(np.clip(rate, 0.05, 0.99)))
        smooth = (rate < 0.55) & (np.isinf(exponent) | (self.degrees >= 8))
        algebraic = np.ceil((self.degrees + 1) * excess ** (1 / (2 * exponent + 1)))
        mild = np.isfinite(exponent) & (exponent >= 2) & (algebraic <= 10) & (knots == 0)
        return np.where(smooth, geometric, np.where(mild & ~self.singular, algebraic, np.inf))

    def _at_knots(self, chosen: Array, first: Indices, count: Indices) -> Edit:
        """Cut at every knot inside where they are few, and else at three of them."""
        first, count, degrees = first[chosen], count[chosen], self.degrees[chosen]
        few = count <= _FEW_KNOTS
        steps = np.arange(_FEW_KNOTS)[:, None]
        picks = np.where(few, np.minimum(steps, count - 1), (steps % 3 + 1) * count // 4)
        starts = np.append(self.nodes[:-1][chosen], self.singularities.points[first + picks])
        degrees = np.minimum(degrees, np.where(few & (count > 2), 4, 8))
        return starts, np.tile(degrees, _FEW_KNOTS + 1)

    def _bisected(self, chosen: Array, least: Array | int) -> Edit:
        starts = self.nodes[:-1][chosen]
        middles = positions.shifted(starts, self.widths[chosen] / 2)
        return np.append(starts, middles), np.tile(np.maximum(self.degrees[chosen], least), 2)

    def _replaced(self, chosen: Array, edits: list[Edit]) -> Plan:
        others = self.nodes[:-1][~chosen], self.degrees[~chosen]
        return self._edited(self.singularities, [*edits, others])

    @classmethod
    def _edited(cls, singularities: Singularities, edits: list[Edit]) -> Plan:
        starts, degrees = map(np.concatenate, zip(*edits, strict=True))
        starts, first = np.unique(starts, return_index=True)
        degrees = np.maximum(degrees[first], singularities.least_degree).astype(np.intp)
        return cls(np.append(starts, singularities.points[-1]), degrees, singularities)
