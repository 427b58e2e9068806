"""The benchmark's graphs, as plain arrays that every engine can load."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

import grbalgos as ga

LARGE = {
    "kron": lambda scale: ga.generators.rmat(scale),
    "urand": lambda scale: ga.generators.uniform(scale),
    "grid": lambda scale: ga.generators.grid(round(1000 * 2 ** (scale / 2 - 10)), keep=0.8),
    "directed": lambda scale: ga.generators.rmat(scale, directed=True),
}
MAKERS = LARGE | {"small": lambda _: ga.generators.grid(2, 17)}


@dataclass
class Dataset:
    """Compressed rows, with an undirected edge in both."""

    starts: np.ndarray
    targets: np.ndarray
    directed: bool
    sources: list[int]  # for searches: random vertices that reach much of the graph

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    def weights(self, once: bool = False) -> np.ndarray:
        """A whole number from 1 to 255 for each entry, or edge; the same both ways along one."""
        tails, heads = (side.astype(np.uint64) for side in self.edges(once))
        pair = np.minimum(tails, heads) * self.size + np.maximum(tails, heads)
        return ((pair * 0x9E3779B97F4A7C15 >> 32) % 255 + 1).astype(np.int64)

    def edges(self, once: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """The two ends of each edge, an undirected edge `once` or both ways."""
        tails = np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.starts))
        kept = tails < self.targets if once and not self.directed else slice(None)
        return tails[kept], self.targets[kept]


def saved(name: str, scale: int, folder: Path) -> Path:
    if (path := folder / f"{name}{scale}.npz").exists():
        return path
    g = MAKERS[name](scale)
    candidates = np.random.default_rng(0).permutation(g.num_vertices).tolist()
    far_reaching = (v for v in candidates if len(ga.bfs(g, v).levels) > g.num_vertices / 4)
    starts, targets, _ = g.matrix.to_csr()
    np.savez(
        path,
        starts=starts.astype(np.int64),
        targets=targets.astype(np.int32),
        directed=g.directed,
        sources=[next(far_reaching) for _ in range(4)],
    )
    return path


def load(path: Path) -> Dataset:
    with np.load(path) as arrays:
        directed, sources = bool(arrays["directed"]), arrays["sources"].tolist()
        return Dataset(arrays["starts"], arrays["targets"], directed, sources)
