"""The long jobs, which have many sources. Each is one first call, on a graph that is just built."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import itemgetter
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import Any, NamedTuple

import numpy as np

from benchmarks import datasets, engines, report
from benchmarks.engines import DAMPING, Job
from benchmarks.measure import Row, Timing, forget_peak, from_new_process, once, timed
from benchmarks.report import OURS, number

TOP = 10  # ranks that are kept for each seed
CHECKED_SEEDS, L1_ERROR = 16, 1e-5  # all the ranks of so many seeds are compared, off the clock
REACHED = 1000  # vertices within the cutoff of a near search
SOCIAL = ("wiki", "pgp", "slashdot")
PATIENCE = 240.0  # seconds after which a peer is stopped
# igraph's PageRank never returns for some seeds of a web graph. It is stopped after this many
# seconds at one seed, which then counts as the mean of the others.
SEED_PATIENCE = 10.0


class Task(NamedTuple):
    kernel: str
    sources: int
    graphs: tuple[str, ...]
    lengths: str | None = None  # "whole" or "float"
    directed: bool = False


TASKS = {
    "betweenness": Task("betweenness", 1024, SOCIAL),
    "betweenness by whole lengths": Task("betweenness", 1024, SOCIAL, "whole"),
    "betweenness by float lengths": Task("betweenness", 256, SOCIAL, "float"),
    "edge betweenness": Task("edge_betweenness", 256, SOCIAL),
    "personalized PageRank": Task("personalized_pagerank", 128, (*SOCIAL, "cnr"), directed=True),
    "harmonic by whole lengths": Task("harmonic", 128, SOCIAL, "whole"),
    "distance table": Task("distance_table", 200, ("florida",), "float"),
}


class Grbalgos(engines.Grbalgos):
    def betweenness(self, sources: list[int], weighted: bool) -> Job:
        run = self.ga.betweenness
        return lambda: run(self.g, sources, False, weighted), self._answer

    def edge_betweenness(self, sources: list[int], weighted: bool) -> Job:
        run = self.ga.edge_betweenness
        return lambda: run(self.g, sources, False, weighted), self._answer

    def harmonic(self, sources: list[int], weighted: bool) -> Job:
        run = self.ga.harmonic
        return lambda: run(self.g, sources, weighted), lambda found: found.to_numpy(sources)

    def personalized_pagerank(self, seeds: list[int], _: bool) -> Job:
        run, some = self.ga.personalized_pagerank, seeds[:CHECKED_SEEDS]
        tol = L1_ERROR * (1 - DAMPING)
        return (
            lambda: run(self.g, seeds, TOP, DAMPING, tol),
            lambda _: run(self.g, some, None, DAMPING, tol).matrix[some, :].new().to_dense(0),
        )

    def distance_table(self, sources: list[int], _: bool) -> Job:
        run, targets = self.ga.distance_table, _sample(len(self.g), len(sources), seed=1)
        return lambda: run(self.g, sources, targets), np.asarray


class Igraph(engines.Igraph):
    def betweenness(self, sources: list[int], _: bool) -> Job:
        return lambda: self.g.betweenness(sources=sources, weights=self.weights), np.array

    def edge_betweenness(self, sources: list[int], _: bool) -> Job:
        return lambda: self.g.edge_betweenness(sources=sources, weights=self.weights), np.array

    def harmonic(self, sources: list[int], _: bool) -> Job:
        measure = self.g.harmonic_centrality
        return lambda: measure(sources, "in", weights=self.weights, normalized=False), np.array

    def personalized_pagerank(self, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """It takes one seed at a time, so `_seed_by_seed` calls it. The ranks, and the best."""
        ranks = np.array(self.g.personalized_pagerank(damping=DAMPING, reset_vertices=seed))
        return ranks, np.argpartition(ranks, -TOP)[-TOP:]


class NetworKit(engines.NetworKit):
    def betweenness(self, sources: list[int], _: bool) -> Job:
        """It draws as many sources of its own, so its answer cannot be compared."""
        estimate = self.nk.centrality.EstimateBetweenness
        return lambda: estimate(self.g, len(sources), False, True).run(), lambda _: "unchecked"


class SciPy(engines.SciPy):
    def distance_table(self, sources: list[int], _: bool) -> Job:
        """A row at a time, or it would hold a row of every vertex for each source."""
        targets = _sample(self.A.shape[0], len(sources), seed=1)
        return lambda: [
            self.csgraph.dijkstra(self.A, indices=s)[targets] for s in sources
        ], np.array


ENGINES = {OURS: Grbalgos, "igraph": Igraph, "networkit": NetworKit, "scipy": SciPy}


def many(options: Namespace) -> dict[str, Row]:
    rows, growth, means = {}, {}, {}
    for title, task in TASKS.items():
        for graph in (graph for graph in task.graphs if graph in options.graphs):
            path = datasets.saved(graph, options.scale, options.folder, options.data)
            path = path if task.directed else datasets.undirected(path)
            job = f"{title}, {task.sources:,} sources, {graph}"
            rows[job] = row = _compare(path, task, options)
            tenth = _first_call(OURS, path, task, task.sources // 10)
            growth[job] = number(row[OURS].first / tenth.first)
            is_whole = all(timing.answer is not None for timing in row.values())
            if is_whole and (gain := report.speed_up(row, first=True)):
                means.setdefault(title, []).append(gain)
    title = "Many sources: first calls, in seconds (peak memory with the graph, in GB)"
    report.first_table(title, rows, {"ours ÷ ours for a tenth": growth})
    cells = ([title, report.verdict(geometric_mean(gains))] for title, gains in means.items())
    report.table("Many sources: geometric means", ["", "best peer ÷ ours"], cells)
    if "florida" in options.graphs:
        path = datasets.saved("florida", options.scale, options.folder, options.data)
        header = ["", "whole", f"to {REACHED:,} vertices", "share"]
        title = "One search on florida with float lengths: first calls, in seconds"
        report.table(title, header, from_new_process(_near_and_whole, path))
    return rows


def _compare(path: Path, task: Task, options: Namespace) -> Row:
    row = {}
    for name, engine in ENGINES.items():
        if name in (OURS, *options.peers) and task.kernel in vars(engine):
            is_by_seed = (name, task.kernel) == ("igraph", "personalized_pagerank")
            if is_by_seed:
                row[name] = _seed_by_seed(name, path, task.sources)
            else:
                row[name] = _first_call(name, path, task, task.sources)
            if row[name].answer is None:
                continue
            ours, theirs = row[OURS].answer, row[name].answer
            if is_by_seed:
                agree = max(np.abs(ours[i] - ranks).sum() for i, ranks in theirs.items()) < L1_ERROR
            else:
                agree = isinstance(theirs, str) or np.allclose(ours, theirs, 1e-9, 1e-9)
            if not agree:
                raise SystemExit(f"{task.kernel} on {path.stem}: the answer of {name} is not ours")
    return row


def _first_call(name: str, path: Path, task: Task, sources: int) -> Timing:
    patience = None if name == OURS else PATIENCE
    try:
        return list(from_new_process(_measure, name, path, task, sources, patience=patience))[-1]
    except TimeoutError:
        return Timing(PATIENCE, PATIENCE)


def _measure(name: str, path: Path, task: Task, sources: int) -> Iterator[Timing | None]:
    data, weighted = datasets.load(path, task.lengths == "float"), task.lengths is not None
    library, chosen = ENGINES[name](data, weighted), _sample(data.size, sources)
    del data
    call, answer = getattr(library, task.kernel)(chosen, weighted)
    yield None  # the graph is built
    forget_peak()
    yield once(call, answer)[0]


def _seed_by_seed(name: str, path: Path, sources: int) -> Timing:
    """The answer has the ranks of the checked seeds, by their place among the seeds."""
    timings: dict[int, Timing] = {}
    place = 0
    while place < sources:
        turns = from_new_process(_measure_seeds, name, path, sources, place, patience=SEED_PATIENCE)
        try:
            for timing in filter(None, turns):
                timings[place], place = timing, place + 1
        except TimeoutError:
            place += 1
    if stalled := sources - len(timings):
        print(f"{name} was stopped at {stalled} of the {sources} seeds of {path.stem}.")
    seconds = fmean(timing.first for timing in timings.values()) * sources
    ranks = {place: timing.answer for place, timing in timings.items() if place < CHECKED_SEEDS}
    return Timing(seconds, seconds, ranks, max(timing.peak_gb for timing in timings.values()))


def _measure_seeds(name: str, path: Path, sources: int, first: int) -> Iterator[Timing | None]:
    data = datasets.load(path)
    library, seeds = ENGINES[name](data, False), _sample(data.size, sources)
    del data
    yield None  # the graph is built
    forget_peak()
    for place in range(first, sources):
        timing = once(partial(library.personalized_pagerank, seeds[place]), itemgetter(0))[0]
        yield timing if place < CHECKED_SEEDS else replace(timing, answer=None)


def _near_and_whole(path: Path) -> Iterator[list[str]]:
    data = datasets.load(path, fractional=True)
    ours, theirs, source = Grbalgos(data, True), SciPy(data, True), data.sources[0]
    search, dijkstra = ours.ga.shortest_paths, theirs.csgraph.dijkstra
    cutoff = np.sort(dijkstra(theirs.A, indices=source))[REACHED - 1]

    def our_search(limit: float) -> tuple[float, Any]:
        ours.forget()
        seconds, found = timed(lambda: search(ours.g, source, cutoff=limit))
        return seconds, found.distances.vector.to_dense(np.inf)

    def their_search(limit: float) -> tuple[float, Any]:
        return timed(lambda: dijkstra(theirs.A, indices=source, limit=limit))

    for name, run in (OURS, our_search), ("scipy", their_search):
        (whole, _), (near, d) = run(np.inf), run(cutoff)
        if np.isfinite(d).sum() != REACHED:
            raise SystemExit(f"{name} did not reach {REACHED} vertices")
        yield [name, number(whole), number(near), number(near / whole)]


def _sample(size: int, count: int, seed: int = 0) -> list[int]:
    return sorted(np.random.default_rng(seed).permutation(size)[:count].tolist())
