"""95% intervals from Student's t. A library for its one quantile would be larger than the rest of the product."""

from collections.abc import Sequence
from math import atan, cos, exp, fsum, lgamma, pi, sqrt
from statistics import fmean, variance
from typing import NamedTuple

_SLICES = 200


class Estimate(NamedTuple):
    mean: float | None = None
    low: float | None = None
    high: float | None = None


def _within(t: float, freedom: float) -> float:
    """The chance of falling between -t and t, by Simpson's rule. In terms of an angle the density is bounded."""
    step = atan(t / sqrt(freedom)) / _SLICES
    weights = (1 if n in (0, _SLICES) else 4 if n % 2 else 2 for n in range(_SLICES + 1))
    area = fsum(weight * cos(n * step) ** (freedom - 1) for n, weight in enumerate(weights)) * step / 3
    return float(2 * area * exp(lgamma((freedom + 1) / 2) - lgamma(freedom / 2)) / sqrt(pi))


def critical(freedom: float) -> float:
    """For one degree of freedom or more."""
    low, high = 1.9, 13.0
    while high - low > 1e-7:
        middle = (low + high) / 2
        low, high = (middle, high) if _within(middle, freedom) < 0.95 else (low, middle)
    return low


def _around(centre: float, *samples: Sequence[float]) -> Estimate:
    """Welch's degrees of freedom, which for one sample are its size less one."""
    if min(map(len, samples)) < 2:
        return Estimate(round(centre, 4))
    parts = [(variance(sample) / len(sample), len(sample) - 1) for sample in samples]
    spread = sum(part for part, _ in parts)
    half = spread and critical(spread**2 / sum(part**2 / freedom for part, freedom in parts)) * sqrt(spread)
    return Estimate(round(centre, 4), round(centre - half, 4), round(centre + half, 4))


def mean(values: Sequence[float]) -> Estimate:
    return _around(fmean(values), values) if values else Estimate()


def difference(first: Sequence[float], second: Sequence[float]) -> Estimate:
    return _around(fmean(first) - fmean(second), first, second) if first and second else Estimate()
