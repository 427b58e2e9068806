"""Graph patterns and property paths on dense arrays, straight from SPARQL 1.1, section 18.

A term is its text in a query, and a variable starts with `?`. A quad is `(graph, s, p, o)`, where
None is the default graph. A path is a term, or `(operator, *operands)` with one of `^ / | * + ? !`.
A query is a list of blocks `(graph, triple patterns)`, all joined.
"""

from collections import Counter

import numpy as np


def is_variable(slot):
    return isinstance(slot, str) and slot.startswith("?")


def solutions(terms, quads, blocks, selected):
    """The bag of rows over `selected`: one einsum, with an index for each variable.

    `terms` lists every term of the data and of the query.
    """
    number = {term: i for i, term in enumerate(terms)}
    default = np.zeros((len(terms),) * 3, np.int64)
    named = np.zeros((len(terms),) * 4, np.int64)
    for graph, *triple in quads:
        (default if graph is None else named[number[graph]])[tuple(map(number.get, triple))] = 1

    operands, axes = [], {}

    def join(tensor, slots):
        operands.append(tensor[tuple(slice(None) if is_variable(x) else number[x] for x in slots)])
        operands.append([axes.setdefault(x, len(axes)) for x in slots if is_variable(x)])

    for graph, patterns in blocks:
        if graph is not None:
            join(named.any(axis=(1, 2, 3)).astype(np.int64), [graph])
        for s, p, o in patterns:
            slots = [s, p, o] if is_variable(p) else [s, o]
            ends = not is_variable(s), not is_variable(o)
            counts = [
                cube if is_variable(p) else path_counts(p, cube, number, *ends)
                for cube in ([default] if graph is None else named)
            ]
            if graph is None:
                join(counts[0], slots)
            else:
                join(np.array(counts), [graph, *slots])
    counts = np.einsum(*operands, [axes[variable] for variable in selected], optimize="greedy")
    return Counter(
        {tuple(terms[i] for i in row): int(counts[tuple(row)]) for row in np.argwhere(counts)}
    )


def path_counts(path, cube, number, from_term, to_term):
    """How often `path` joins each pair in the graph `cube[s, p, o]`.

    A path of length zero joins any term to itself, but between two variables only a node of the
    graph. So the count depends on whether each end is a term.
    """
    if isinstance(path, str):
        return cube[:, number[path], :]

    def counts(inner, from_term=from_term, to_term=to_term):
        return path_counts(inner, cube, number, from_term, to_term)

    operator, *operands = path
    if operator == "^":
        return counts(operands[0], to_term, from_term).T
    if operator == "|":
        return sum(map(counts, operands))
    if operator == "/":  # its middle is a new variable
        first, second = operands
        return counts(first, to_term=False) @ counts(second, from_term=False)
    if operator == "!":  # "there is a triple": once each way, however many there are
        forward = [number[p] for p in operands if isinstance(p, str)]
        backward = [number[p[1]] for p in operands if not isinstance(p, str)]
        ahead, back = (np.delete(cube, ids, axis=1).any(axis=1) for ids in (forward, backward))
        return ahead * int(bool(forward) or not backward) + back.T * int(bool(backward))

    is_node = cube.any(axis=(1, 2)) | cube.any(axis=(0, 1))
    stay = np.diag(is_node | from_term | to_term)
    if operator == "?":
        return (stay | (counts(operands[0]) > 0)).astype(np.int64)
    # Each step leaves from a term: forward, unless only the far end is one.
    backward = to_term and not from_term
    step = counts(operands[0], not backward, backward) > 0
    reached = stay @ step
    for _ in number:
        reached = reached | reached @ step
    return (reached | stay if operator == "*" else reached).astype(np.int64)
