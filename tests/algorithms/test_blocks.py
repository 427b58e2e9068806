"""The product of a sparse matrix and a dense block runs SuiteSparse's kernel for just that."""

import ctypes
import gc
import tracemalloc
from functools import partial
from unittest import mock

import graphblas as gb
import numpy as np
import pytest

import grbalgos as ga
from grbalgos._support import process
from grbalgos.algorithms.primitives import blocks

JOBS = {
    "betweenness": lambda g, sources: ga.betweenness(g, sources),
    "weighted edges": lambda g, sources: ga.edge_betweenness(g, sources, weighted=True),
    "pagerank": lambda g, sources: ga.personalized_pagerank(g, sources, top=1),
    "table": lambda g, sources: ga.distance_table(g, sources, range(len(sources))[:300]),
    "closeness": lambda g, sources: ga.closeness(g, sources, weighted=True),
}


def weighted_graph(scale):
    u, v, _ = ga.generators.uniform(scale).matrix.to_coo()
    return ga.Graph.from_edges(u, v, (u + v) % 9 + 1, directed=False)


@pytest.mark.parametrize("job", JOBS)
def test_every_dense_product_is_saxpy5_in_place(job, capfd):
    full_matrix, take_full_matrix = blocks.full_matrix, blocks.take_full_matrix

    def switching(function, burble):
        def switch(argument):
            gb.ss.config["burble"] = False
            result = function(argument)
            gb.ss.config["burble"] = burble
            return result

        return switch

    with mock.patch.multiple(
        blocks,
        full_matrix=switching(full_matrix, True),
        take_full_matrix=switching(take_full_matrix, False),
    ):
        JOBS[job](weighted_graph(9), range(32))
    ctypes.CDLL(None).fflush(None)
    products = capfd.readouterr().out.split("GrB_mxm")[1:]
    assert products
    for report in products:
        assert "saxpy5" in report
        assert "C in place" in report
        assert "generic" not in report


class HeapSizes(ctypes.Structure):
    """The `mallinfo2` of glibc, which has the bytes in use in `hblkhd` and `uordblks`."""

    NAMES = "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost"
    _fields_ = [(name, ctypes.c_size_t) for name in NAMES.split()]


def most_bytes_held(call):
    """The most that is in use between two steps of `call`, beyond an array that it returns.

    `tracemalloc` will not do, since it misses the freeing of an array that GraphBLAS gave back.
    """
    if not (heap_sizes := getattr(ctypes.CDLL(None), "mallinfo2", None)):
        pytest.skip("needs glibc")
    heap_sizes.restype, held = HeapSizes, []

    def measure(*_):
        gc.collect()
        held.append((sizes := heap_sizes()).hblkhd + sizes.uordblks)

    gc.collect()
    gc.freeze()  # so that a whole collection is quick
    try:
        measure()
        with mock.patch.object(process, "collect_if_repaid", measure):
            result = call()
    finally:
        gc.unfreeze()
    return max(held) - held[0] - getattr(result, "nbytes", 0)


@pytest.mark.slow
@pytest.mark.parametrize("job", JOBS)
def test_memory_follows_the_budget_and_not_the_sources(job):
    g = weighted_graph(10)
    with mock.patch.object(blocks, "BUDGET", 2**20):
        JOBS[job](g, range(130))  # what the graph keeps is not the blocks'
        few, many = (most_bytes_held(partial(JOBS[job], g, range(k))) for k in (130, 260))
    assert many < few + 2**17


def test_the_width_is_the_best_that_the_budget_allows():
    widths = [blocks.block_width(vertices, 32) for vertices in (2**10, 2**16, 2**19, 2**21, 2**30)]
    assert widths == [128, 32, 16, 4, 1]
    assert blocks.block_width(2**10, 32, wanted=1003) == 1000


@pytest.mark.parametrize(
    ("job", "left", "right"), [(ga.edge_betweenness, 60, 60), (ga.personalized_pagerank, 1, 5000)]
)
def test_ties_stay_within_the_budget(job, left, right):
    """In a complete bipartite graph half the entries are tight, and a side's ranks are equal."""
    u, v = np.indices((left, right)).reshape(2, -1)
    g = ga.Graph.from_edges(u, left + v, directed=False)
    job(g, [0])
    with mock.patch.object(blocks, "BUDGET", 2**22):
        tracemalloc.start()
        job(g, range(120))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 1.5 * 2**22
