"""The options that a calibration fits, and the model's misses on them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import Any, Literal

import numpy as np

from mhw_xl.core.arrays import Floats, Ints, Mask
from mhw_xl.core.curves.curve import Curves
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import Dynamics
from mhw_xl.core.pricing.position import Marker, Position, node_gradient
from mhw_xl.core.pricing.positions import positions
from mhw_xl.core.pricing.trades import Remarks, Trades
from mhw_xl.core.pricing.underlying import Value
from mhw_xl.core.vols.formulas import QuotedVols

Target = Literal["price", "vol"]


@dataclass(frozen=True, eq=False)
class Basket:
    """Quoted options. A sign of 0 stands for the out-of-the-money side; `sources` say where each was typed.

    `remark` names what their table held that was not read. Equal baskets hash alike, for the caches.
    """

    trades: Trades
    vols: QuotedVols
    weights: Floats
    labels: tuple[str, ...]
    sources: tuple[str, ...]
    remark: str = ""

    @cached_property
    def _content(self) -> tuple[bytes, str]:
        numbers = self.trades.content() + self.vols.content() + self.weights.tobytes()
        return numbers, "\n".join([*self.labels, *self.sources, self.remark])

    def __hash__(self) -> int:
        return hash(self._content)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Basket) and self._content == other._content

    def __len__(self) -> int:
        return len(self.weights)

    def __getitem__(self, rows: Ints) -> "Basket":
        picked = rows.tolist()
        return Basket(
            self.trades[rows],
            self.vols[rows],
            self.weights[rows],
            tuple(self.labels[row] for row in picked),
            tuple(self.sources[row] for row in picked),
            self.remark,
        )

    @property
    def is_cap(self) -> Mask:
        return self.trades.contracts.where(attrgetter("is_strip"))

    @property
    def is_atm_swaption(self) -> Mask:
        return ~self.is_cap & self.trades.atm & (self.trades.strike == 0)

    def remarked(self, status: str) -> str:
        """A status or a note, followed by the remark."""
        return "; ".join(filter(None, [status, self.remark]))


class PricedBasket:
    """A basket set on curves: market prices and vegas, forwards, and the last expiry and rate tenor in years."""

    def __init__(self, basket: Basket, curves: Curves) -> None:
        self.basket, self.curves = basket, curves
        remarks = Remarks()
        self.positions = list(positions(basket.trades, curves, basket.vols, remarks))
        for position in self.positions:
            position.sign = np.where(position.sign, position.sign, position.out_of_the_money())
        for row, message in sorted((remarks.faults | remarks.ended).items()):
            raise MhwError(f"{basket.sources[row]}: {message}")
        self.prices, self.vegas, self.forwards, self.times, self.spans = np.empty((5, len(basket)))
        for position in self.positions:
            batch, value = position.underlying.batch, position.detailed
            assert value.d_model is not None
            self.prices[position.rows], self.vegas[position.rows] = value.price, value.d_model[0]
            self.times[position.rows] = batch.option_times[0][batch.holders.last]
            self.spans[position.rows] = batch.period_times[1, batch.periods.swaps.last]
            self.forwards[position.rows] = position.underlying.par[1]
        for row in (~(self.vegas > 1e-12)).nonzero()[0].tolist():
            raise MhwError(
                f"{basket.sources[row]}: its price does not depend on its vol, as it expires today or lies too far "
                "from the money. Remove the row."
            )

    def column(self, parts: list[np.ndarray]) -> Floats:
        """One array a position, as one in the basket's order."""
        whole = np.empty(len(self.basket))
        for position, part in zip(self.positions, parts, strict=True):
            whole[position.rows] = part
        return whole

    def under(self, dynamics: Dynamics | Marker) -> list[Position]:
        return [Position(old.rows, old.underlying, old.strike, old.sign, dynamics) for old in self.positions]

    def _pairs(self, dynamics: Dynamics, target: Target) -> Iterator[tuple[Position, Value, Value, Floats, Any]]:
        """For each position: the model's value, the market formula's, the miss, and ∂miss/∂(their difference)."""
        for quoted, modelled in zip(self.positions, self.under(dynamics), strict=True):
            value, market, rows = modelled.value(True), quoted.detailed, quoted.rows
            if target == "price":
                yield quoted, value, market, value.price - market.price, 1.0
                continue
            vols = self.basket.vols[rows]
            formula = quoted.quoted(vols)
            implied = formula.implied(value.price)
            market = formula.value(implied, True)
            assert market.d_model is not None
            yield quoted, value, market, implied - vols.vol, 1 / market.d_model[0]

    def misses(self, dynamics: Dynamics, target: Target) -> tuple[Floats, Floats]:
        """Model less market for each quote, and its Jacobian (quotes, parameters)."""
        misses, jacobian = np.empty(len(self.basket)), np.empty((len(self.basket), len(dynamics.parameters)))
        for position, value, _, miss, scale in self._pairs(dynamics, target):
            assert value.d_model is not None
            misses[position.rows], jacobian[position.rows] = miss, (value.d_model * scale).T
        return misses, jacobian

    def cost_gradient(self, dynamics: Dynamics, target: Target) -> Floats:
        """The gradient of ½·Σ weight·miss², as one vector: in the parameters, the curves' log nodes, then the vols."""
        by_parameter, by_node, by_vol = [], [], np.zeros(len(self.basket))
        for position, value, market, miss, scale in self._pairs(dynamics, target):
            rows, underlying = position.rows, position.underlying
            pull = self.basket.weights[rows] * miss
            assert value.d_model is not None and value.d_strike is not None and market.d_strike is not None
            by_parameter.append(value.d_model @ (pull * scale))
            by_vol[rows] = -pull * (self.vegas[rows] if target == "price" else 1.0)
            # A strike quoted against the forward moves with the curves.
            by_strike = (value.d_strike - market.d_strike) * self.basket.trades.atm[rows]
            drift = underlying.through_strike(by_strike)
            for sign, part in ((1, value), (-1, market), (1, drift)):
                by_node.append(node_gradient(underlying, part, sign * pull * scale, False)[0])
        return np.concatenate([np.sum(by_parameter, 0), np.sum(by_node, 0), by_vol])
