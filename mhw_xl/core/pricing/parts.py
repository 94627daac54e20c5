"""Trades as the parts that are priced: a package's, a straddle's two sides, a swap and the floor on its rate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mhw_xl.core.arrays import Ints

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


def _rows_of(trades: Trades, code: int) -> Ints:
    return np.flatnonzero(trades.contracts.product == code)


def _of_priced(trades: Trades) -> Iterator[Part]:
    yield Part(trades, Role.FIRST)
    if trades.straddle is not None and len(rows := np.flatnonzero(trades.straddle)):
        yield Part(replace(trades[rows], sign=-trades.sign[rows]), Role.ADDED, rows=rows)
    for product in trades.contracts.products:
        assert isinstance(product, Priced)
        yield from product.riders(trades, _rows_of(trades, product.code))


def parts(trades: Trades) -> Iterator[Part]:
    """Each holds only `Priced` products, and a trade's first part comes before its others."""
    packages = [product for product in trades.contracts.products if isinstance(product, Package)]
    if not packages:
        yield from _of_priced(trades)
        return
    wholes = []
    if len(rows := np.flatnonzero(~trades.contracts.where(packages.__contains__))):
        wholes.append(Part(trades[rows], Role.FIRST, rows=rows))
    for package in packages:
        rows = _rows_of(trades, package.code)
        listed = package.parts(trades[rows])
        if [part.role is Role.FIRST for part in listed] != [True] + [False] * (len(listed) - 1):
            raise TypeError(f"The first part of a {package.name}, and no other, must have the role FIRST.")
        wholes += [part._replace(rows=rows) for part in listed]
    for whole in wholes:
        yield from (_within(whole, part) for part in parts(whole.trades))
