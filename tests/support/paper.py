"""The four algorithms of Luo, Morozov and Scoccola, as they stand in the paper.

A graph is a dict from vertices to grades, and a dict from edges to (end, end, grade).
"""

from collections import defaultdict

from oracle import leq


def _collapse(vertices, edges, starts, may_cross):
    arcs = defaultdict(list)
    for e, (u, v, _) in edges.items():
        arcs[u].append((e, v))
        arcs[v].append((e, u))
    phi, left = {}, dict(edges)
    for start in starts:
        stack = [(None, start)]
        while stack:
            e, u = stack.pop()
            if u not in phi:
                phi[u] = start
                left.pop(e, None)
                stack += [(d, x) for d, x in arcs[u] if may_cross(u, edges[d][2], x)]
    survivors = {v: grade for v, grade in vertices.items() if phi[v] == v}
    return survivors, {e: (phi[u], phi[v], grade) for e, (u, v, grade) in left.items()}


def algorithm_1(f, edges):
    """Collapses the edges that have the grade of both their ends."""
    return _collapse(f, edges, f, lambda u, grade, x: grade == f[x] == f[u])


def algorithm_2(vertices, edges):
    """Collapses every vertex that is born with an edge to an older one."""
    f, edges = algorithm_1(vertices, edges)

    def descends(u, grade, x):
        return grade == f[x] != f[u]

    arcs = [arc for u, v, grade in edges.values() for arc in ((u, grade, v), (v, grade, u))]
    younger = {arc[2] for arc in arcs if descends(*arc)}
    return _collapse(f, edges, [v for v in f if v not in younger], descends)


def algorithm_3(vertices, edges, order=leq):
    """beta_0 and beta_1 over any poset: deletes each edge whose ends are joined without it."""
    vertices, edges = algorithm_2(vertices, edges)
    for e, (start, goal, grade) in list(edges.items()):
        arcs = defaultdict(list)
        for d, (u, v, other) in edges.items():
            if d != e and order(other, grade):
                arcs[u].append(v)
                arcs[v].append(u)
        queue, seen = [start], {start}
        for u in queue:
            queue += set(arcs[u]) - seen
            seen.update(arcs[u])
        if goal in seen:
            del edges[e]
    return list(vertices.values()), [grade for *_, grade in edges.values()]


class Dendrogram:
    """A minimum spanning forest, searched from scratch each time. None stands for never."""

    def __init__(self):
        self.heights = defaultdict(dict)

    def _highest_link(self, u, v):
        stack = [(u, None, None)]
        while stack:
            w, parent, highest = stack.pop()
            if w == v:
                return highest
            for x, height in self.heights[w].items():
                if x != parent:
                    higher = highest is None or height > highest[0]
                    stack.append((x, w, (height, w, x) if higher else highest))
        return None

    def time_of_merge(self, u, v):
        return -float("inf") if u == v else (self._highest_link(u, v) or [None])[0]

    def merge_at_time(self, u, v, height):
        if link := self._highest_link(u, v):
            del self.heights[link[1]][link[2]], self.heights[link[2]][link[1]]
        self.heights[u][v] = self.heights[v][u] = height


def algorithm_4(vertices, edges):
    """beta_0, beta_1 and beta_2 in the plane, and the generators of H1."""
    vertices, edges = algorithm_2(vertices, edges)
    dendrogram, beta_1, beta_2, cycles = Dendrogram(), [], [], []
    for u, v, (x, y) in sorted(edges.values(), key=lambda edge: edge[2]):
        s = dendrogram.time_of_merge(u, v)
        if s is not None and s <= y:
            cycles.append((x, y))
            continue
        dendrogram.merge_at_time(u, v, y)
        beta_1.append((x, y))
        if s is not None:
            beta_2.append((x, s))
            cycles.append((x, s))
    return list(vertices.values()), beta_1, beta_2, cycles


def graph(vertices, ends, grades):
    edges = {e: (*ends[e], tuple(grade)) for e, grade in enumerate(grades)}
    return dict(enumerate(map(tuple, vertices))), edges
