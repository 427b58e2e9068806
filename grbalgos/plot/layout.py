"""Places for the vertices of a small graph, by stress majorization on hop distances."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]

ROUNDS = 150
STARTS = 4
ASPECT = 1.4


def layout(size: int, tails: NDArray[Any], heads: NDArray[Any]) -> Points:
    """A point for each vertex, with edges about 1 long. The same graph gives the same points."""
    hops = np.full((size, size), np.inf)
    hops[tails, heads] = hops[heads, tails] = 1
    np.fill_diagonal(hops, 0)
    for k in range(size):  # the min-plus closure
        np.minimum(hops, hops[:, k, None] + hops[k], out=hops)
    first = np.isfinite(hops).argmax(axis=1)
    pieces = sorted((np.flatnonzero(first == v) for v in np.unique(first)), key=len, reverse=True)
    points = np.empty((size, 2))
    points[np.concatenate(pieces)] = _packed([_piece(hops[np.ix_(p, p)]) for p in pieces])
    return points


def _piece(hops: Points) -> Points:
    """Minimize Σ (|xᵢ − xⱼ| − dᵢⱼ)² / dᵢⱼ² over a connected graph."""
    size = len(hops)
    if size == 1:
        return np.zeros((1, 2))
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / size)
    # Start from classical scaling, shaken by more and more: twins would otherwise share a point.
    centring = np.eye(size) - 1 / size
    spreads, directions = np.linalg.eigh(-centring @ hops**2 @ centring / 2)
    scaled = (directions[:, -2:] * np.sqrt(np.abs(spreads[-2:]))) @ [1j, 1]
    random, tries = np.random.default_rng(0), []
    for shake in np.linspace(0.05, 1.5, STARTS):
        z = scaled + shake * random.normal(size=(size, 2)) @ [1, 1j]
        for _ in range(ROUNDS):
            gaps = np.abs(z[:, None] - z)
            pulls = weights * hops / np.maximum(gaps, 1e-9)
            z = inverse @ (pulls.sum(axis=1) * z - pulls @ z)
        tries.append((round(float((weights * (gaps - hops) ** 2).sum()), 6), z))
    z = min(tries, key=lambda each: each[0])[1]
    z = z * np.exp(-0.5j * np.angle((z**2).sum()))  # the long axis lies flat
    edges = (z[:, None] - z)[hops == 1]
    if abs(squareness := np.mean(np.exp(4j * np.angle(edges)))) > 0.7:  # a lattice stands upright
        z = z * np.exp(-0.25j * np.angle(squareness))
    return np.column_stack([z.real, z.imag])


def _packed(pieces: list[Points]) -> Points:
    """The pieces in rows, from the left and from the top."""
    boxes = np.array([np.ptp(piece, axis=0) for piece in pieces])
    gap = max(0.8, boxes.max() / 10)
    boxes += gap
    width = max(boxes[:, 0].max(), np.sqrt(ASPECT * boxes.prod(axis=1).sum()))
    x = y = row_height = 0.0
    placed = []
    for piece, (wide, high) in zip(pieces, boxes, strict=True):
        if x and x + wide > 1.15 * width:
            x, y, row_height = 0.0, y - row_height, 0.0
        placed.append(piece + np.array([x - piece[:, 0].min(), y - piece[:, 1].max()]))
        x, row_height = x + wide, max(row_height, high)
    return np.concatenate(placed)
