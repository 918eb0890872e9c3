"""The paper's planning metrics τ̄ (section 4.2.1), as plain means with the zero diagonal.

They are linear, so a matrix of metres gives metres; divide by the speed for seconds.
"""

from collections.abc import Sequence

import numpy as np

from mr_star.model.types import Floats


def mean_elsewhere(matrix: Floats) -> Floats:
    """τ̄(-j) for each j: the mean of every column but j, how long j decays during another visit."""
    columns = matrix.sum(axis=0)
    means: Floats = (columns.sum() - columns) / (matrix.size - len(matrix))
    return means


def mean_approach(matrix: Floats) -> Floats:
    """τ̄(j) for each j: the mean of column j, how long it takes to reach j."""
    means: Floats = matrix.mean(axis=0)
    return means


def mean_within(matrix: Floats, cluster: Sequence[int]) -> float:
    """τ̄(C): the mean of the cluster's own matrix, how long a visit inside it takes."""
    return float(matrix[np.ix_(cluster, cluster)].mean()) if cluster else 0.0
