"""Estimates with their confidence intervals, each as (value, low, high)."""

import math

import numpy as np
from numpy.typing import NDArray


def rate(successes: int, runs: int, confidence: float) -> tuple[float, float, float]:
    """Wilson's interval, which stays sound near 0 and 1."""
    from scipy import stats

    interval = stats.binomtest(successes, runs).proportion_ci(confidence, method="wilson")
    return successes / runs, interval.low, interval.high


def mean(values: NDArray[np.float64], confidence: float) -> tuple[float, float, float]:
    """Student's interval. What too few values leave undefined is NaN."""
    from scipy import stats

    count = len(values)
    centre = float(values.mean()) if count > 0 else math.nan
    half = (
        stats.t.ppf((1 + confidence) / 2, count - 1) * values.std(ddof=1) / math.sqrt(count) if count > 1 else math.nan
    )
    return centre, centre - half, centre + half
