"""NetworkX's cache on a graph, which the graph's own methods clear when they change it."""

from typing import Any

import networkx as nx

from grbalgos.networkx import NAME


def is_view(G: Any) -> bool:
    """A view's cache is not cleared when the graph behind it changes."""
    return hasattr(G, "_graph")


def cache_of(G: Any) -> dict[str, Any]:
    """The cache, or a new dictionary where there is none to rely on."""
    cache = getattr(G, "__networkx_cache__", None)
    return {} if cache is None or is_view(G) or not nx.config.cache_converted_graphs else cache


def cached_conversion(G: Any) -> Any:
    """The `Converted` that NetworkX holds for G under any key, or None."""
    held = list(cache_of(G).get("backends", {}).get(NAME, {}).values())
    return next((one for one in held if getattr(one, "source", None) is G), None)
