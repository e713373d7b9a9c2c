"""What follows from the domino links: chains, and how many tanks each source threatens."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

LISTED = 100
"""The most chains listed from one source. All pairs of a large farm would grow as the square of its size."""

ARROW = " → "


def ranking_of(ids: pd.Index, domino: pd.DataFrame, ranked: np.ndarray) -> pd.DataFrame:
    """The ``ranked`` sources, given as positions in ``ids``, by the number of tanks that they threaten."""
    graph = _graph(ids, domino)
    direct, total = np.diff(graph.indptr), _totals(graph)
    order = ranked[np.lexsort((-direct[ranked], -total[ranked]))]
    return pd.DataFrame(
        {"tank_id": ids.take(order), "direct": direct[order].astype(int), "total": total[order]}
    )


def chains_of(ids: pd.Index, domino: pd.DataFrame) -> pd.DataFrame:
    graph = _graph(ids, domino)
    beyond = _totals(graph) - np.diff(graph.indptr)
    names, targets, firsts = ids.tolist(), graph.indices.tolist(), graph.indptr.tolist()
    onward = [set(targets[firsts[node] : firsts[node + 1]]) for node in range(len(ids))]
    rows = [
        (names[start], *chain)
        for start in np.flatnonzero(beyond).tolist()
        for chain in _shortest(start, onward, names, min(int(beyond[start]), LISTED))
    ]
    return pd.DataFrame(rows, columns=["source_id", "target_id", "steps", "path"]).astype({"steps": int})


def _graph(ids: pd.Index, domino: pd.DataFrame) -> csr_matrix:
    ends = tuple(ids.get_indexer(domino[name].to_numpy(object)) for name in ("source_id", "target_id"))
    graph = csr_matrix((np.ones(len(domino), dtype=bool), ends), shape=(len(ids), len(ids)))
    graph.sum_duplicates()
    return graph


def _shortest(
    start: int, onward: list[set[int]], names: list[str], wanted: int
) -> list[tuple[str, int, str]]:
    """Breadth first, until ``wanted`` tanks are found beyond the direct ones."""
    seen, found = onward[start] | {start}, list[tuple[str, int, str]]()
    queue = [(node, 1, f"{names[start]}{ARROW}{names[node]}") for node in sorted(onward[start])]
    for node, steps, path in queue:
        if onward[node] <= seen:
            continue
        for new in sorted(onward[node] - seen):
            seen.add(new)
            queue.append((new, steps + 1, longer := f"{path}{ARROW}{names[new]}"))
            found.append((names[new], steps + 1, longer))
            if len(found) == wanted:
                return found
    return found


def _totals(graph: csr_matrix) -> np.ndarray:
    """How many other nodes each can reach. Tanks that all threaten each other are followed as one group."""
    count, group = connected_components(graph, connection="strong")
    depot = connected_components(graph, connection="weak")[1]
    # Each group's reach is a set of bits, numbered within its depot so that the integers stay short.
    order = np.argsort(depot, kind="stable")
    bit = np.arange(len(order)) - np.searchsorted(depot[order], depot[order])
    reach = [0] * count
    for own, position in zip(group[order].tolist(), bit.tolist(), strict=True):
        reach[own] |= 1 << position
    source, target = (group[ends] for ends in graph.nonzero())
    between = source != target
    upstream = csr_matrix((between[between], (target[between], source[between])), shape=(count, count))
    upstream.sum_duplicates()
    waiting = np.bincount(upstream.indices, minlength=count).tolist()
    sources, firsts = upstream.indices.tolist(), upstream.indptr.tolist()
    ready = [node for node in range(count) if not waiting[node]]
    for node in ready:
        for earlier in sources[firsts[node] : firsts[node + 1]]:
            reach[earlier] |= reach[node]
            waiting[earlier] -= 1
            if not waiting[earlier]:
                ready.append(earlier)
    return np.array([bits.bit_count() - 1 for bits in reach], dtype=int)[group]
