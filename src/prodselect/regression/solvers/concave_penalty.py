"""SCAD and MCP as one shape: a slope of lambda up to `knee`, falling linearly to 0 at `end`.

SCAD has knee = lambda and end = a lambda. MCP has knee = 0 and end = g lambda.
"""

import math
from typing import NamedTuple

from prodselect.regression.compiled import compiled


class Shape(NamedTuple):
    lam: float
    knee: float
    end: float
    concavity: float  # how fast the slope falls between them


@compiled
def slope(shape: Shape, size: float) -> float:
    return max(shape.lam - shape.concavity * max(size - shape.knee, 0.0), 0.0)


@compiled
def piece(shape: Shape, coef: float) -> int:
    """0 at zero, then 1 (straight), 2 (bending) or 3 (flat), with the coefficient's sign."""
    size = abs(coef)
    number = (size > 0) + (size > 0 and size > shape.knee) + (size > shape.end)
    return number if coef > 0 else -number


@compiled
def best_coordinate(shape: Shape, square: float, product: float) -> float:
    """The t that minimises square t^2 / 2 - product t + penalty(|t|)."""
    lam, knee, end, concavity = shape
    magnitude = abs(product)
    straight = max(magnitude - lam, 0.0) / square
    if square > concavity:
        if straight <= knee:
            size = straight
        elif magnitude < square * end:
            size = (magnitude - lam - concavity * knee) / (square - concavity)
        else:
            size = magnitude / square
    else:
        # So short a column makes the bending piece concave: the minimum lies to one side of it.
        low, high = min(straight, knee), max(magnitude / square, end)
        low_value = (square * low / 2 - magnitude + lam) * low
        high_value = (square * high / 2 - magnitude) * high + lam * (knee + end) / 2
        size = low if low_value <= high_value else high
    return math.copysign(size, product) if size > 0 else 0.0
