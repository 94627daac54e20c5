"""The terms of a two-way collateral agreement."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Collateral:
    """Each side posts what it owed `margin_period` calendar days ago, less the `threshold`."""

    threshold: float
    margin_period: int
