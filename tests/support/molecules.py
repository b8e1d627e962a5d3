"""A made-up folder in the TU layout: trees, and trees with a ring."""

import numpy as np


def write_folder(folder, count, shuffled=False, weighted=True):
    """Returns the edges, weights and attributes of each graph. Every second one has a ring."""
    random, graphs = np.random.default_rng(0), []
    for i in range(count):
        size = int(random.integers(7, 12))
        edges = [(v - 1 if v < 6 else int(random.integers(v)), v) for v in range(1, size)]
        edges += [(0, 5)] * (i % 2)
        attributes = np.column_stack([random.random(size).round(3), random.integers(3, size=size)])
        graphs.append((np.array(edges), random.random(len(edges)).round(3), attributes))
    sizes = [len(attributes) for _, _, attributes in graphs]
    order = random.permutation(sum(sizes)) if shuffled else np.arange(sum(sizes))
    starts = np.cumsum(sizes) - sizes
    ends = np.concatenate([graph[0] + start for graph, start in zip(graphs, starts, strict=True)])
    ends = np.argsort(order)[ends] + 1
    weights, attributes = (np.concatenate([graph[k] for graph in graphs]) for k in (1, 2))
    parts = {
        "A": np.concatenate([ends, ends[:, ::-1]]),
        "graph_indicator": np.repeat(np.arange(count) + 1, sizes)[order],
        "graph_labels": np.arange(count) % 2 * 2 - 1,
        "node_attributes": attributes[order, 0],
        "node_labels": attributes[order, 1],
    } | ({"edge_attributes": np.tile(weights, 2)} if weighted else {})
    folder.mkdir()
    for name, values in parts.items():
        np.savetxt(folder / f"{folder.name}_{name}.txt", values, "%g", ", ")
    return graphs
