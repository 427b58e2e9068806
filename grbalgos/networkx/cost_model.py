"""Estimate whether a call that names no backend would be faster here than in NetworkX.

Times are in microseconds. They are low estimates of what we save, and high ones of what we spend,
over the kinds of graph in the benchmark's `priority` suite. Deciding takes time too, so the checks
that read nothing of the graph come first.
"""

import sys
from collections.abc import Callable, Sized
from numbers import Real
from typing import Any

from grbalgos.networkx import ADAPTERS, FUNCTIONS
from grbalgos.networkx.caching import cached_conversion
from grbalgos.networkx.coverage import weight_of
from grbalgos.networkx.shape import WIDE_LEVEL, Shape, levels, reaches, shape_of
from grbalgos.networkx.views import is_induced, underlying

LOADING = 800_000  # importing GraphBLAS and Polars
CALL = 3_000  # any call of ours, however small its graph
PEELING = 2_000  # the rounds that cores take on any graph
LEVEL = 1_000  # one level of a search from many sources
WEIGHING, WEIGHING_ENTRY = 5_000, 0.3  # reading and checking lengths, for a job of many searches
CONVERTING_NODE, CONVERTING_ENTRY = 0.5, 0.25
FILTERING_ENTRY = 1.0  # reading one entry through the filters of a view that is not induced
VIEW_FACTOR = 3  # how much longer NetworkX takes on a view, whose filters it runs at every step
# Loading and converting are paid once. A call that does not repay them alone waits until the calls
# so far would have saved this many times as much, so a program loses at most a third.
PATIENCE = 3

FEWEST_NODES = 50  # on fewer, NetworkX is done in about the time of `CALL`
FEWEST_NODES_TO_TRAVERSE = 10_000  # likewise, for one unweighted search or for components
# Traversals of a graph that stay with NetworkX unmeasured. So few seldom repay converting it, and
# measuring takes a tenth of one, which a loop that changes the graph would pay in every turn.
FIRST_TRAVERSALS = 4
FEWEST_SOURCES = 100  # for closeness: fewer searches share too little of each product
FIRST_ROWS = 20  # of all pairs: the caller may stop early, so this many rows must repay the call
# A search is taken to cover the graph once it has found this share of the entries.
COVERING_SHARE = 1 / 8

CLUSTERING = ("average_clustering", "clustering", "transitivity")
CORES = ("core_number", "k_core", "k_corona", "k_crust", "k_shell")
DIJKSTRA = ("single_source_dijkstra", "single_source_dijkstra_path_length")
ALL_PAIRS, AVERAGE = "all_pairs_dijkstra_path_length", "average_shortest_path_length"
LENGTHS = ("single_source_shortest_path_length", "single_target_shortest_path_length")
REACHED = ("ancestors", "descendants", "node_connected_component")
# NetworkX searches from the first node, and may stop there or be asked for no more.
FIRST_COMPONENT = (
    "connected_components",
    "is_connected",
    "is_weakly_connected",
    "weakly_connected_components",
)
COUNTS = ("number_connected_components", "number_weakly_connected_components")
STRONG_COUNT = "number_strongly_connected_components"
SEARCHES = frozenset((*DIJKSTRA, *LENGTHS, *REACHED, *FIRST_COMPONENT))
TRAVERSALS = SEARCHES.union(COUNTS) - set(DIJKSTRA)
BACKWARDS = ("ancestors", "single_target_shortest_path_length")
# These take a product for each level of a search, or each round of peeling.
STEPWISE = frozenset((ALL_PAIRS, *DIJKSTRA, *LENGTHS, *REACHED, *CORES, "k_truss", STRONG_COUNT))
BETWEENNESS = ("betweenness_centrality", "betweenness_centrality_subset")
EDGE_BETWEENNESS = "edge_betweenness_centrality"
# These depend on which distances tie: eccentricity does through `center` and `periphery`.
BY_TIES = (*BETWEENNESS, EDGE_BETWEENNESS, "eccentricity")
TREES = ("maximum_spanning_tree", "minimum_spanning_tree")
TREE_EDGES = ("maximum_spanning_edges", "minimum_spanning_edges")

Arguments = dict[str, Any]


def _betweenness(g: Shape, arguments: Arguments) -> float:
    sources = len(arguments["sources"]) if "sources" in arguments else arguments["k"] or g.nodes
    if arguments["weight"] is None:
        return _many_searches(g, sources, 0.1 * g.nodes, per_node=0.8 + 0.1 * g.degree)
    return _many_searches(g, sources, 0.1 * g.nodes, per_node=1.2 + 0.2 * g.degree) - _weighing(g)


def _closeness(g: Shape, arguments: Arguments) -> float:
    sources, weight = (
        _nodes_asked_for(arguments),
        arguments.get("weight", arguments.get("distance")),
    )
    if weight is None or arguments.get("method") == "unweighted":
        return _many_searches(g, sources, per_search=0, per_node=0.2)
    return _many_searches(g, sources, per_search=0, per_node=0.4 + 0.1 * g.degree) - _weighing(g)


def _all_pairs(g: Shape, _: Arguments) -> float:
    sorting = 300 + g.nodes / 50  # a row into NetworkX's order, however short it is
    return _many_searches(g, FIRST_ROWS, -sorting, per_node=0.3 + 0.08 * g.degree) - _weighing(g)


def _weighing(g: Shape) -> float:
    return WEIGHING + WEIGHING_ENTRY * g.entries


def _jaccard(g: Shape, arguments: Arguments) -> float:
    if (pairs := arguments["ebunch"]) is None:
        # Few callers take every pair, so nothing may be spent before the first.
        return g.nodes**2 / 2 * _is_converted(g.graph)
    return len(pairs) * (0.3 + 0.2 * g.degree)


# What a call saves on a graph that is converted already, before `CALL` is taken off. NetworkX keeps
# the functions that are not here: it reads only a part of the graph for those, or no edge at all.
# It also keeps `all_pairs_shortest_path_length`, whose rows we sort no faster than it finds them.
SAVINGS: dict[str, Callable[[Shape, Arguments], float]] = {
    **dict.fromkeys(BETWEENNESS, _betweenness),
    **dict.fromkeys(ADAPTERS["closeness"], _closeness),
    **dict.fromkeys(CLUSTERING, lambda g, _: 1.8 * g.entries + 0.05 * g.two_step_walks),
    **dict.fromkeys(CORES, lambda g, _: g.nodes / 2 + (0.1 + _misses(g)) * g.entries - PEELING),
    **dict.fromkeys(TREES, lambda g, _: g.nodes + 0.5 * g.entries),
    # Only NetworkX's sort counts here, since the caller may stop at the first edge.
    **dict.fromkeys(TREE_EDGES, lambda g, _: (0.7 + _misses(g)) * g.entries - 2.5 * g.nodes),
    **dict.fromkeys(TRAVERSALS, lambda g, _: 0.3 * g.nodes + g.uncached_nodes - g.entries / 200),
    **dict.fromkeys(LENGTHS, lambda g, _: 0.2 * g.nodes + 2 * g.uncached_nodes - g.entries / 25),
    **dict.fromkeys(DIJKSTRA, lambda g, _: 0.7 * g.nodes + _misses(g) * g.entries),
    ALL_PAIRS: _all_pairs,
    EDGE_BETWEENNESS: lambda g, arguments: _betweenness(g, arguments) - 0.5 * g.entries,
    STRONG_COUNT: lambda g, _: 0.5 * g.nodes + 0.1 * g.entries,
    # On a regular graph the first step is the last.
    "eigenvector_centrality": lambda g, _: 0 if g.is_regular else 2 * g.nodes + 0.8 * g.entries,
    "jaccard_coefficient": _jaccard,
    "k_truss": lambda g, _: (1 + 0.02 * g.degree) * g.entries,
    "katz_centrality": lambda g, _: 3 * g.entries,
    "modularity": lambda g, _: 0.2 * g.nodes + (0.05 + _misses(g)) * g.entries,
    "pagerank": lambda g, _: 0.5 * g.nodes + (0.7 + _misses(g)) * g.entries,
    "triangles": lambda g, _: 0.5 * g.nodes + (0.6 + 0.01 * g.degree + _misses(g)) * g.entries,
}

_forgone = 0.0  # what calls would have saved, had GraphBLAS been loaded


def why_not_worth_estimating(name: str, G: Any) -> str | None:
    """A reason to leave the call to NetworkX that takes a microsecond to find, or None."""
    if name not in SAVINGS:
        return "NetworkX may read only a part of the graph, or is as fast"
    holder = underlying(G)
    if len(holder._node) < (FEWEST_NODES_TO_TRAVERSE if name in TRAVERSALS else FEWEST_NODES):
        return "the graph is small"
    if holder is not G and name in TRAVERSALS:
        return "a view cannot be cached, and one search does not repay converting it"
    g = shape_of(holder)
    if name in TRAVERSALS and g.traversals < FIRST_TRAVERSALS and not _is_converted(G):
        g.traversals += 1
        return "the graph is not converted yet, and a few searches would not repay that"
    if name in SEARCHES:
        # A probe may cost as much as the search. So in a run of poor searches, as for all pairs,
        # only the first, the second, the fourth and so on are probed.
        g.poor_searches += 1
        if g.poor_searches.bit_count() > 1:
            return "the last searches gained nothing"
    return None


def why_not_faster(name: str, arguments: Arguments) -> str | None:
    """The reason to leave this call of the function `name` to NetworkX, or None to take it."""
    G = arguments["G"]
    if _asks_for_a_part(name, arguments):
        return "NetworkX reads only a part of the graph"
    if FUNCTIONS[name] == "trees" and arguments["algorithm"] != "kruskal":
        return "the edges would be Kruskal's, in his order"
    # Measuring the graph takes a pass over its nodes, which a small search must not pay for.
    if name in SEARCHES and not _search_reaches(name, arguments, len(underlying(G)) / 10):
        return "the search is small or narrow"
    if (name, weight := weight_of(name, arguments)) in (g := shape_of(G)).declined:
        return "such a call has been declined on this graph"
    saving = SAVINGS[name](g, arguments) * (1 if isinstance(G._adj, dict) else VIEW_FACTOR) - CALL
    if saving <= 0:
        return "there is too little to gain"
    if name in STEPWISE and g.is_long:
        return "the graph is long, and each step would cost a product"
    if name in ("eccentricity", AVERAGE) and not g.first_reaches_all:
        return "NetworkX raises an error after one search"
    if name in BY_TIES and weight is not None and not _sums_are_exact(G, weight):
        return "the lengths are not whole numbers, so rounding would decide which paths tie"
    reason = _why_not_repaid(g, saving, name in BACKWARDS)
    if name in SEARCHES:
        if not reason and not _search_reaches(name, arguments, COVERING_SHARE * g.entries):
            return "the search may reach only a part of the graph"
        shape_of(underlying(G)).poor_searches = 0
    return reason


def _why_not_repaid(g: Shape, saving: float, backwards: bool) -> str | None:
    """Weigh the saving against converting and loading, and keep count of what has been forgone."""
    global _forgone
    converting = 0 if _is_converted(g.graph, backwards) else _converting(g)
    g.forgone += saving
    if saving < converting and g.forgone < PATIENCE * converting:
        return "the graph is not converted yet, and this call would not repay that"
    if "grbalgos.graph" not in sys.modules:
        _forgone += saving - converting if saving > converting else saving
        if saving < converting + LOADING and _forgone < PATIENCE * LOADING:
            return "GraphBLAS is not loaded yet, and this call would not repay that"
    return None


def _asks_for_a_part(name: str, arguments: Arguments) -> bool:
    if FUNCTIONS[name] == "closeness":
        return _nodes_asked_for(arguments) < FEWEST_SOURCES
    if (pairs := arguments.get("ebunch")) is not None:
        return not isinstance(pairs, Sized) or len(pairs) < len(underlying(arguments["G"])) / 10
    if name in DIJKSTRA and arguments.get("target") is not None:
        return True
    get = arguments.get
    return not (get("nodes") is None and get("cutoff") is None and get("core_number") is None)


def _nodes_asked_for(arguments: Arguments) -> int:
    """The number of nodes to score. An iterator counts as one, since it must not be consumed."""
    G = arguments["G"]
    nodes = next((arguments[k] for k in ("u", "v", "nbunch") if k in arguments), None)
    if nodes is None:
        return len(G)
    return len(nodes) if isinstance(nodes, Sized) and nodes not in G else 1


def _search_reaches(name: str, arguments: Arguments, entries: float) -> bool:
    G = arguments["G"]
    given = (arguments[key] for key in ("source", "target", "n") if key in arguments)
    start = next(given, None) if name not in FIRST_COMPONENT else next(iter(G), None)
    adjacency = G._pred if name in BACKWARDS and G.is_directed() else G._adj
    return start in G and reaches(adjacency, start, max(entries, WIDE_LEVEL))


def _sums_are_exact(G: Any, weight: Any) -> bool:
    """Whether the lengths are whole numbers, whose sums along any path a float holds exactly."""
    most = 2**53 // len(G)
    lengths = (data.get(weight, 1) for row in G._adj.values() for data in row.values())
    return all(isinstance(w, (int, float, Real)) and w % 1 == 0 and w < most for w in lengths)


def _many_searches(g: Shape, sources: int, per_search: float, per_node: float) -> float:
    """The saving where NetworkX pays for each node that a search reaches, and we for each level."""
    most = sources * (per_search + per_node * g.nodes)
    if most < 3 * CALL:
        return 0
    reached, depth = [], 0
    for start in g.samples[:sources]:
        nodes, entries, steps = 0, 0, 0
        for level_nodes, level_entries in levels([start], g.graph._adj):
            nodes, entries, steps = nodes + level_nodes, entries + level_entries, steps + 1
            if steps * LEVEL > most:
                return 0
            if entries > COVERING_SHARE * g.entries > WIDE_LEVEL and not g.is_long:
                nodes, steps = g.nodes, 2 * steps
                break
        reached.append(nodes)
        depth = max(depth, steps)
        if nodes > g.nodes / 2:  # most other searches would find the same
            break
    return sources * (per_search + per_node * sum(reached) / len(reached)) - depth * LEVEL


def _misses(g: Shape) -> float:
    """What NetworkX loses on each entry of a large graph, by misses of the processor's cache."""
    return 0.5 * g.uncached_nodes / max(g.nodes, 1)


def _is_converted(G: Any, backwards: bool = False) -> bool:
    converted = cached_conversion(G)
    return bool(converted and (converted.reverse if backwards else converted).is_built)


def _converting(g: Shape) -> float:
    is_filtered = not isinstance(g.graph._adj, dict) and not is_induced(g.graph)
    per_entry = CONVERTING_ENTRY + FILTERING_ENTRY * is_filtered
    return CONVERTING_NODE * g.nodes + per_entry * g.entries
