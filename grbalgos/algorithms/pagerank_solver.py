"""A short cut between two steps of PageRank.

A step is x ↦ α P x + b, so the residual r = step(x) − x gives the error e exactly:

    (I − α P) e = r

That needs only a few digits, since the next step checks the outcome in double precision. So it
is solved in single precision, which halves the vector that each product reads at random.
"""

import numpy as np

from grbalgos.algorithms.pagerank import Dense, Walk, iterate

DIGITS = 1e-6  # the most by which one solution in single precision can shrink a residual
MARGIN = 0.9  # aim under the tolerance, so that rounding does not fail the step that follows


def accelerated(
    walk: Walk, x: Dense | None, tol: float, max_iter: int
) -> tuple[Dense, list[float]]:
    """`iterate`, solving between steps. With no x to start from, the best that costs nothing."""
    if walk.damping == 1:  # the system is singular, and only the iteration has a meaning
        return iterate(walk, x, tol, max_iter)
    estimates: list[float] = []
    if x is None and walk.links.symmetric and (total := walk.links.out_weights.sum()):
        x = walk.links.out_weights / total  # P x = x, so its residual takes no product
        x, estimates = solve(walk, x, (1 - walk.damping) * (walk.teleport - x), tol, max_iter - 1)
    ranks, changes = iterate(walk, x, tol, max_iter - len(estimates), solve)
    return ranks, estimates + changes


def solve(
    walk: Walk, x: Dense, residual: Dense, tol: float, most: int
) -> tuple[Dense, list[float]]:
    """x + e, roughly, and the residual's L1 norm after each of up to `most` products."""
    if (norm := float(np.abs(residual).sum())) < tol:
        return x, []
    method = _conjugate_gradients if walk.links.symmetric else _neumann_series
    unit = np.divide(residual, norm, dtype=np.float32)
    error, norms = method(walk, unit, max(MARGIN * tol / norm, DIGITS), most)
    closer = np.multiply(error, norm, dtype=np.float64)
    closer += x
    np.maximum(closer, 0, out=closer)
    closer /= closer.sum()
    return closer, [norm * each for each in norms]


def _neumann_series(walk: Walk, r: Dense, goal: float, most: int) -> tuple[Dense, list[float]]:
    """e = r + αP r + (αP)² r + …, where each term is the residual left by those before it."""
    α, links = walk.damping, walk.links
    shares, dangling = np.float32(α * links.shares), np.float32(α * walk.dangling)
    e, norms = r.copy(), [1.0]
    while _next_norm(norms, α) > goal and len(norms) <= most:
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
    e, direction, scratch = np.zeros_like(r), r * shares, np.abs(r)
    size, norms = _dot(r, direction), [float(scratch.sum())]
    while size > 0 and _next_norm(norms, α) > goal and len(norms) <= most:
        image = links.gather(direction)
        image *= -α
        image += np.multiply(D, direction, out=scratch)
        if not (curvature := _dot(direction, image)) > 0:  # rounding has the upper hand
            break
        scratch *= size / curvature
        e += scratch
        image *= size / curvature
        r -= image
        norms.append(float(np.abs(r, out=scratch).sum()))
        previous, size = size, _dot(r, np.multiply(r, shares, out=scratch))
        direction *= size / previous
        direction += scratch
    e += r  # one term of the series, for no product
    e[links.sinks] = at_sinks
    return e, norms[1:]


def _next_norm(norms: list[float], α: float) -> float:
    """The residual after one more term: α times the last at most, and likely far less."""
    return norms[-1] * (min(α, 2 * norms[-1] / norms[-2]) if len(norms) > 1 else α)


def _dot(u: Dense, v: Dense) -> float:
    # Not `u @ v`: BLAS would wake threads of its own, which fight GraphBLAS's for the cores.
    return float(np.einsum("i,i", u, v))
