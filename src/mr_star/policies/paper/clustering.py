"""Clusters areas by their attributes with K-means, for jurisdictions and for surge clusters."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from mr_star.model.scenario import Planner, Scenario
from mr_star.model.types import Floats

Cluster = tuple[int, ...]


def load_kmeans() -> Any:
    """Returns scikit-learn. It takes a second to load, which most commands are spared."""
    import sklearn.cluster  # noqa: PLC0415

    return sklearn


class Clusterer:
    """Implements Algorithm 1's CreateClusters. Equal inputs and seeds give equal clusters.

    The default attributes are taken raw, as the authors take them, so position in metres decides.
    Any others are standardised and then weighted, as all are under `as_printed`.
    """

    def __init__(self, scenario: Scenario, seed: int) -> None:
        weights = scenario.planner.attributes
        self._values = np.array([[a.attribute(name) for name in weights] for a in scenario.areas])
        self._is_rate = np.array([name == "decay_rate" for name in weights])
        self._weights = np.array(list(weights.values()))
        self._is_raw = weights == Planner().attributes and not scenario.planner.as_printed
        self._seed = seed

    def split(
        self, areas: Sequence[int], count: int, rates: Floats, restarts: int
    ) -> list[Cluster]:
        """Returns min(count, len(areas)) clusters at the present `rates`. None is empty."""
        if count >= len(areas):
            return [(area,) for area in areas]
        if count == 1:
            return [tuple(areas)]
        rows = list(areas)
        values = np.where(self._is_rate, rates[rows, None], self._values[rows])
        if not self._is_raw:
            values = standardised(values) * self._weights
        sklearn = load_kmeans()
        with warnings.catch_warnings(), sklearn.config_context(assume_finite=True):
            # It warns when there are fewer distinct areas than clusters, which is mended below.
            warnings.simplefilter("ignore", sklearn.exceptions.ConvergenceWarning)
            kmeans = sklearn.cluster.KMeans(count, n_init=restarts, random_state=self._seed)
            labels = kmeans.fit(values).labels_
        members = np.array(areas)
        clusters = [tuple(members[labels == label].tolist()) for label in np.unique(labels)]
        while len(clusters) < count:
            clusters.sort(key=len)
            largest = clusters.pop()
            clusters += [largest[: len(largest) // 2], largest[len(largest) // 2 :]]
        return sorted(clusters)


def standardised(values: Floats) -> Floats:
    """Returns each column scaled to mean 0 and deviation 1. A constant column becomes zeros."""
    varies = values.max(axis=0) > values.min(axis=0)
    centred = values - values.mean(axis=0)
    scaled: Floats = np.divide(centred, values.std(axis=0), out=np.zeros_like(values), where=varies)
    return scaled
