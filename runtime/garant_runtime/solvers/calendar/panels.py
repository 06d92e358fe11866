"""Smooth functions as polynomials on panels, from their values at each panel's Gauss nodes."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from garant_runtime.numbers.arrays import Floats

ORDER = 16  # the nodes of a panel
_TOLERANCE = 1e-11  # of a polynomial's last terms. Its integral is far closer than that


class GaussRule(NamedTuple):
    """On the panel from 0 to 1."""

    nodes: Floats
    weights: Floats
    to_terms: Floats  # values at the nodes, times this, give the terms of the Legendre series


@cache
def gauss_rule(order: int = ORDER) -> GaussRule:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    to_terms = np.polynomial.legendre.legvander(nodes, order - 1) * weights[:, None] * (np.arange(order) + 0.5)
    return GaussRule((nodes + 1) / 2, weights / 2, to_terms)


def nodes_in(lows: Floats, highs: Floats, order: int = ORDER) -> Floats:
    """The Gauss nodes of each panel, along a new last axis."""
    return lows[..., None] + (highs - lows)[..., None] * gauss_rule(order).nodes


def series_at(terms: Floats, shares: Floats) -> Floats:
    """Legendre series, whose terms run along the last axis, at these shares of their panels."""
    return np.asarray(
        np.polynomial.legendre.legval(2 * shares - 1, np.moveaxis(terms, -1, 0), tensor=False), np.float64
    )


def last_terms(values: Floats) -> Floats:
    """By panel, the size of the last two terms of the polynomial through its values: a measure of its error."""
    found: Floats = np.abs(values @ gauss_rule().to_terms[:, -2:]).sum(axis=-1)
    return found


def unsettled(values: Floats, widths: Floats) -> NDArray[np.bool_]:
    """The panels on which some function is not yet followed closely. `values` is by function, panel and node.

    A panel is judged against its own size, or if it adds little to the integral, against an equal share of that.
    """
    sizes = np.abs(values) @ gauss_rule().weights * widths
    allowed = _TOLERANCE * (sizes + sizes.mean(axis=-1, keepdims=True)) + 1e-300
    return np.asarray((last_terms(values) * widths > allowed).any(axis=0))


def halved(edges: Floats, which: NDArray[np.bool_]) -> Floats:
    return np.union1d(edges, (edges[:-1] + edges[1:])[which] / 2)


class Piecewise(NamedTuple):
    """A function from the first edge to the last. At an edge it has the value that follows."""

    edges: Floats
    terms: Floats  # by panel

    @classmethod
    def through(cls, edges: Floats, values: Floats) -> "Piecewise":
        return cls(edges, values @ gauss_rule().to_terms)

    def panels_at(self, t: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self.edges[1:-1], t, side="right")

    def slope(self) -> "Piecewise":
        """Its derivative within each panel."""
        return Piecewise(
            self.edges, np.polynomial.legendre.legder(self.terms, axis=1) * 2 / np.diff(self.edges)[:, None]
        )

    def __call__(self, t: Floats, panels: NDArray[np.intp] | None = None) -> Floats:
        at = self.panels_at(t) if panels is None else panels
        return series_at(self.terms[at], np.clip((t - self.edges[at]) / np.diff(self.edges)[at], 0, 1))


def rules_for_sums(counts: Floats, order: int) -> tuple[Floats, Floats]:
    """For each count n, Gauss's nodes and weights for the sum of a polynomial over 0, 1, …, n − 1.

    They are exact below the degree 2·`order`, whatever n is (Golub and Welsch, with Gram's polynomials).
    """
    distinct, which = np.unique(counts, return_inverse=True)
    k, matrices = np.arange(1, order), np.zeros((len(distinct), order, order))
    matrices[:, k, k - 1] = k * np.sqrt(np.maximum(1 - (k / distinct[:, None]) ** 2, 0) / (16 * k**2 - 4))
    nodes, vectors = np.linalg.eigh(matrices)
    return (distinct[:, None] * (nodes + 0.5) - 0.5)[which], (distinct[:, None] * vectors[:, 0] ** 2)[which]
