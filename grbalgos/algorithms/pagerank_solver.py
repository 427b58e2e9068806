"""A short cut between two steps of PageRank.

A step is x ↦ α P x + b, so the residual r = step(x) − x gives the error e exactly:

    (I − α P) e = r

That needs only a few digits, since the next step checks the outcome in double precision. So it
is solved in single precision, which halves the vector that each product reads at random.
"""

import numpy as np

from grbalgos.algorithms.pagerank import Dense, Walk

DIGITS = 1e-6  # the most by which one solution in single precision can shrink a residual
MARGIN = 0.9  # aim under the tolerance, so that rounding does not fail the step that follows


def solve(walk: Walk, residual: Dense, tol: float, most: int) -> tuple[Dense, list[float]]:
    """The error e, roughly, and the residual's L1 norm after each of up to `most` products."""
    norm = float(np.abs(residual).sum())
    method = _conjugate_gradients if walk.links.symmetric else _neumann_series
    unit = (residual / norm).astype(np.float32)
    error, norms = method(walk, unit, max(MARGIN * tol / norm, DIGITS), most)
    return error * np.float64(norm), [norm * each for each in norms]


def _neumann_series(walk: Walk, r: Dense, goal: float, most: int) -> tuple[Dense, list[float]]:
    """e = r + αP r + (αP)² r + …, where each term is the residual left by those before it."""
    α, links = walk.damping, walk.links
    shares, dangling = np.float32(α * links.shares), np.float32(α * walk.dangling)
    e, norms = r.copy(), [1.0]
    while norms[-1] * α > goal and len(norms) <= most:
        stranded = r[links.sinks].sum()
        r = links.gather(r * shares)
        r += stranded * dangling
        e += r
        norms.append(float(np.abs(r).sum()))
    return e, norms[1:]


def _conjugate_gradients(walk: Walk, r: Dense, goal: float, most: int) -> tuple[Dense, list[float]]:
    """Where A is symmetric, e = D z turns the system into (D − α A) z = r, positive definite."""
    α, links = walk.damping, walk.links
    # No edge enters a sink either, so the error that the sinks pass on has a closed form.
    dangling = np.broadcast_to(walk.dangling, r.shape)
    stranded = r[links.sinks].sum() / (1 - α * dangling[links.sinks].sum())
    r += np.float32(α * stranded * walk.dangling)
    at_sinks = r[links.sinks]
    r[links.sinks] = 0

    D, shares = links.out_weights.astype(np.float32), links.shares.astype(np.float32)
    z, direction = np.zeros_like(r), r * shares
    size, norms = _dot(r, direction), [float(np.abs(r).sum())]
    while norms[-1] > goal and len(norms) <= most:
        image = links.gather(direction)
        image *= -α
        image += D * direction
        if not (curvature := _dot(direction, image)) > 0:  # rounding has the upper hand
            break
        z += size / curvature * direction
        r -= size / curvature * image
        preconditioned = r * shares
        previous, size = size, _dot(r, preconditioned)
        norms.append(float(np.abs(r).sum()))
        if not previous > 0:
            break
        direction *= size / previous
        direction += preconditioned
    e = D * z
    e[links.sinks] = at_sinks
    return e, norms[1:]


def _dot(u: Dense, v: Dense) -> float:
    # Not `u @ v`: BLAS would wake threads of its own, which fight GraphBLAS's for the cores.
    return float(np.einsum("i,i", u, v))
