"""Labelled point sets that scikit-learn ships or generates. Added noise has the label -1.

The rule of `graphmph clusters` was fixed on DESIGN alone. Leave HELD_OUT out of any tuning.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from sklearn import datasets
from sklearn.preprocessing import scale

Labelled = tuple[Any, Any]


def with_noise(labelled: Labelled, share: float, seed: int) -> Labelled:
    points, labels = labelled
    shape = int(share * len(points)), points.shape[1]
    noise = np.random.default_rng(seed).uniform(points.min(axis=0), points.max(axis=0), shape)
    return np.concatenate([points, noise]), np.append(labels, np.full(len(noise), -1))


def standardised(load: Callable[..., Labelled]) -> Labelled:
    points, labels = load(return_X_y=True)
    return scale(points), labels


def blobs(size: Any, seed: int, dimension: int = 2, **shape: Any) -> Labelled:
    return datasets.make_blobs(size, dimension, random_state=seed, **shape)


def sheared(labelled: Labelled, matrix: Any) -> Labelled:
    return labelled[0] @ matrix, labelled[1]


def corners(size: int, seed: int, classes: int, dimension: int, informative: int) -> Labelled:
    return datasets.make_classification(
        size,
        dimension,
        n_informative=informative,
        n_redundant=0,
        n_classes=classes,
        n_clusters_per_class=1,
        class_sep=2.5,
        flip_y=0,
        random_state=seed,
    )


def roll_strips(size: int, seed: int) -> Labelled:
    points, along = datasets.make_swiss_roll(size, noise=0.2, random_state=seed)
    strip = ((along - along.min()) / np.ptp(along) * 3.8).astype(float)
    kept = strip % 1 < 0.8
    return points[kept], strip[kept].astype(int)


TRIANGLE = [[0, 0], [6, 0], [3, 9]]
DESIGN: dict[str, Callable[[int], Labelled]] = {
    "iris": lambda s: datasets.load_iris(return_X_y=True),
    "digits": lambda s: datasets.load_digits(return_X_y=True),
    "moons": lambda s: datasets.make_moons(1000, noise=0.09, random_state=s),
    "circles, noise": lambda s: with_noise(
        datasets.make_circles(1500, noise=0.04, factor=0.5, random_state=s), 0.1, s
    ),
    "5 blobs, noise": lambda s: with_noise(blobs(1500, s, centers=5, cluster_std=0.5), 0.2, s),
    "unequal densities": lambda s: blobs(1500, s, centers=TRIANGLE, cluster_std=[0.2, 1, 2]),
    "unequal sizes": lambda s: blobs([1500, 200, 50], s, centers=TRIANGLE, cluster_std=0.8),
    "sheared blobs": lambda s: sheared(blobs(900, s, centers=TRIANGLE), [[0.6, -0.6], [-0.4, 0.8]]),
    "15 blobs": lambda s: blobs(3000, s, centers=15, center_box=(-30, 30)),
    "blobs in 50-D": lambda s: blobs(1000, s, 50, centers=6, cluster_std=[3, 3, 4, 4, 5, 6]),
    "corners in 10-D": lambda s: corners(1000, s, 4, 10, 5),
    "large moons": lambda s: datasets.make_moons(20_000, noise=0.12, random_state=s),
}
HELD_OUT: dict[str, Callable[[int], Labelled]] = {
    "wine": lambda s: standardised(datasets.load_wine),
    "breast cancer": lambda s: standardised(datasets.load_breast_cancer),
    "circles": lambda s: datasets.make_circles(800, noise=0.06, factor=0.4, random_state=s),
    "moons, noise": lambda s: with_noise(
        datasets.make_moons(1200, noise=0.06, random_state=s), 0.25, s
    ),
    "4 densities, noise": lambda s: with_noise(
        blobs(2000, s, centers=4, cluster_std=[0.15, 0.4, 0.8, 1.5], center_box=(-15, 15)), 0.1, s
    ),
    "4 sizes in 3-D": lambda s: blobs([2000, 600, 150, 60], s, 3),
    "small blobs": lambda s: blobs(120, s, centers=4, cluster_std=0.7),
    "Swiss roll strips": lambda s: roll_strips(3000, s),
    "30 blobs in 5-D": lambda s: blobs(4500, s, 5, centers=30),
    "blobs in 10-D, noise": lambda s: with_noise(
        blobs(1500, s, 10, centers=7, cluster_std=1.5), 0.15, s
    ),
    "blobs in 200-D": lambda s: blobs(800, s, 200, centers=8, cluster_std=7),
    "corners in 20-D": lambda s: corners(1500, s, 5, 20, 8),
}
