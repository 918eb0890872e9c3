"""The paper's planning metrics τ̄ (section 4.2.1), as plain means with the zero diagonal.

They are linear, so metres give metres; divide by the speed for seconds.
"""

from mr_star.model.types import Floats


def mean_elsewhere(column_sums: Floats) -> Floats:
    """τ̄(-j) for each j: the mean of every column but j, how long j decays during another visit."""
    size = len(column_sums)
    means: Floats = (column_sums.sum() - column_sums) / (size * (size - 1))
    return means


def mean_approach(column_sums: Floats) -> Floats:
    """τ̄(j) for each j: the mean of column j, how long it takes to reach j."""
    return column_sums / len(column_sums)


def mean_within(matrix: Floats) -> float:
    """τ̄(C): the mean of a cluster's own matrix, how long a visit inside it takes."""
    return float(matrix.mean()) if matrix.size else 0.0
