"""Barcodes along lines, bottleneck distances and landscapes, straight from their definitions.

A presentation is two levels, as in oracle.py. A line is a point on it and a direction.
"""

import math
from itertools import product

import oracle


def barcode(levels, point, direction):
    def time(cell):
        return max((x - p) / d for x, p, d in zip(cell[0][0], point, direction, strict=True))

    births = [time(cell) for cell in levels[0]]
    order = sorted(range(len(births)), key=births.__getitem__)
    place = {g: i for i, g in enumerate(order)}
    reduced, deaths = {}, {}
    for cell in sorted(levels[1], key=time):
        column = {place[g] for g in cell[1]}
        while column and max(column) in reduced:
            column ^= reduced[max(column)]
        if column:
            reduced[max(column)], deaths[order[max(column)]] = column, time(cell)
    bars = [(birth, deaths.get(g, math.inf)) for g, birth in enumerate(births)]
    return [(birth, death) for birth, death in bars if birth < death]


def _apart(a, b):
    return max(0 if x == y else abs(x - y) for x, y in zip(a, b, strict=True))


def bottleneck(first, second):
    """A perfect matching, where each side also has a point of the diagonal for each other bar."""
    left, right = [*first, *[None] * len(second)], [*second, *[None] * len(first)]

    def cost(a, b):
        bar = a or b
        return _apart(a, b) if a and b else (bar[1] - bar[0]) / 2 if bar else 0

    costs = [[cost(a, b) for b in right] for a in left]

    def is_enough(limit):
        mates = {}

        def augment(i, seen):
            for j, value in enumerate(costs[i]):
                if value <= limit and j not in seen:
                    seen.add(j)
                    if j not in mates or augment(mates[j], seen):
                        mates[j] = i
                        return True
            return False

        return all(augment(i, set()) for i in range(len(left)))

    values = sorted({0, *(value for row in costs for value in row)})
    low, high = 0, len(values) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if is_enough(values[middle]) else (middle + 1, high)
    return values[low]


def lines(slopes, offsets):
    """Flat and steep ones, each with a direction whose smaller coordinate is 1."""
    for slope, offset in product(slopes, offsets):
        yield (0, -offset), (1 / slope, 1)
        yield (-offset, 0), (1, 1 / slope)


def sampled_distance(a, b, sample, distance=bottleneck):
    return max(distance(barcode(a, *line), barcode(b, *line)) for line in sample)


def landscape(levels, point, k, steps):
    """The largest of the ascending `steps` e below which the rank is at least k. Ranks change
    only at steps, so they are taken halfway between."""
    module, found = oracle.Homology(levels), 0
    for before, e in zip([0, *steps], steps, strict=False):
        below, above = (tuple(x + sign * (before + e) / 2 for x in point) for sign in (-1, 1))
        found = e if module.rank(below, above) >= k else found
    return found
