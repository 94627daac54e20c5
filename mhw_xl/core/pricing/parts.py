"""Trades as the parts that are priced: a package's, a straddle's two sides, a swap and the floor on its rate."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from .declaration import Package, Part, Priced, Role
from .trades import Trades


def _within(outer: Part, inner: Part) -> Part:
    """A part of a part, as a part of the whole."""
    at = slice(None) if inner.rows is None else inner.rows
    weight = inner.weight
    if outer.weight is not None:
        weight = outer.weight[at] if weight is None else outer.weight[at] * weight
    role = inner.role if outer.role is Role.FIRST else outer.role if inner.role is Role.FIRST else Role.ADDED
    return Part(inner.trades, role, weight, inner.rows if outer.rows is None else outer.rows[at])


def _of_priced(trades: Trades) -> Iterator[Part]:
    yield Part(trades, Role.FIRST)
    if trades.straddle is not None and len(rows := np.flatnonzero(trades.straddle)):
        yield Part(replace(trades[rows], sign=-trades.sign[rows]), Role.ADDED, rows=rows)
    for product in trades.contracts.products:
        assert isinstance(product, Priced)
        yield from product.riders(trades)


def parts(trades: Trades, at_fault: Collection[int] = ()) -> Iterator[Part]:
    """Each holds only `Priced` products, and a trade's first part comes before its others.

    A package that is at fault has none, so it can rely on what its refusals ask for.
    """
    packages = [product for product in trades.contracts.products if isinstance(product, Package)]
    if not packages:
        yield from _of_priced(trades)
        return
    wholes = []
    if len(rows := np.flatnonzero(~trades.contracts.where(packages.__contains__))):
        wholes.append(Part(trades[rows], Role.FIRST, rows=rows))
    for package in packages:
        is_own = trades.contracts.product == package.code
        is_own[list(at_fault)] = False
        if len(rows := np.flatnonzero(is_own)):
            first, *others = package.parts(trades[rows])
            if first.role is not Role.FIRST or any(part.role is Role.FIRST for part in others):
                raise TypeError(f"The first part of a {package.name}, and no other, must have the role FIRST.")
            wholes += [part._replace(rows=rows) for part in (first, *others)]
    for whole in wholes:
        yield from (_within(whole, part) for part in parts(whole.trades))
