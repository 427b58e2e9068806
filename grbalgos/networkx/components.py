"""Connected components. NetworkX has checked the graph's direction before it calls."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np

import grbalgos as ga
from grbalgos.networkx.conversion import Converted


def connected_components(G: Converted) -> Iterator[set[Any]]:
    firsts = ga.connected_components(G.pattern).to_numpy()
    members, sizes = iter(G.nodes_at(np.argsort(firsts, kind="stable"))), np.bincount(firsts)
    return (set(islice(members, size)) for size in sizes[sizes > 0].tolist())


def number_connected_components(G: Converted) -> int:
    firsts = ga.connected_components(G.pattern).to_numpy()
    return int(np.count_nonzero(firsts == np.arange(len(firsts))))


def is_connected(G: Converted) -> bool:
    if not G.nodes:
        raise nx.NetworkXPointlessConcept("Connectivity is undefined for the null graph.")
    return number_connected_components(G) == 1


weakly_connected_components = connected_components
number_weakly_connected_components = number_connected_components
is_weakly_connected = is_connected
