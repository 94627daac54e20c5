"""Risk to market quotes by the chain rule: prices → nodes and parameters → quotes. Nothing is rebuilt per quote."""

from dataclasses import dataclass, replace

import numpy as np

from mhw_xl.core.arrays import BP, Floats, Ints
from mhw_xl.core.calibration.basket import PricedBasket, Target
from mhw_xl.core.calibration.constant_fit import at_bound, lower_bounds
from mhw_xl.core.calibration.fit import Settings, calibrate
from mhw_xl.core.curves.curve import Curves, node_count
from mhw_xl.core.curves.jacobian import quote_jacobian
from mhw_xl.core.errors import MhwError
from mhw_xl.core.model.dynamics import GAMMA, SIGMA, A, Dynamics, Model
from mhw_xl.core.pricing.measures import checked_price
from mhw_xl.core.pricing.position import node_gradient
from mhw_xl.core.pricing.positions import positions
from mhw_xl.core.pricing.trades import Remarks, Trades
from mhw_xl.core.surface.marks import Marks


@dataclass(frozen=True)
class Risk:
    """Value per basis point, a row for each trade or one for the book.

    `rates` has a column for each used quote, curve after curve. `others` has one for each of (a, γ, σ…) if the model
    is held, or for each vol if it is refitted. A hedge is the notional to pay fixed on, or of the option to buy;
    NaN where there is no instrument.
    """

    model: Model
    rates: Floats
    rate_hedges: Floats
    others: Floats
    other_hedges: Floats


def _gradients(
    trades: Trades, curves: Curves, source: Dynamics | Marks, by_trade: bool, remarks: Remarks
) -> tuple[Floats, Floats, Floats]:
    """∂value/∂(log nodes), ∂(a, γ, σ…) and ∂(a surface's vols) in money, a row for each trade or one for the book."""
    count, dynamics = len(trades) if by_trade else 1, source.dynamics if isinstance(source, Marks) else source
    sizes = node_count(curves), len(dynamics.parameters), source.vol_count if isinstance(source, Marks) else 0
    by_node, by_parameter, by_vol = (np.zeros((count, size)) for size in sizes)
    for position in positions(trades, curves, source, remarks):
        value, notional = position.detailed, trades.notional[position.rows]
        checked_price(position, remarks, value.price)
        rows = position.rows if by_trade else slice(None)
        by_node[rows] += node_gradient(position.underlying, value, notional, by_trade)
        for total, slopes in (
            (by_parameter, None if value.d_model is None else value.d_model.T),
            (by_vol, value.d_vols),
        ):
            if slopes is not None:
                total[rows] += slopes * notional[:, None] if by_trade else notional @ slopes
    return by_node, by_parameter, by_vol


def _curvature(market: PricedBasket, dynamics: Dynamics, target: Target, free: np.ndarray) -> tuple[Floats, Floats]:
    """How the cost's gradient in the free parameters moves with those, and with (log nodes, vols).

    An inexact fit needs the cost's true second derivatives. They are differences of its analytic gradient along the few
    free parameters. Five-point ones allow a step long enough that rounding does not show in the small buckets.
    """
    steps = np.full(len(free), 3e-4)
    steps[SIGMA] = 2e-3 * dynamics.sigma.max()

    def rise(shift: Floats) -> Floats:
        up, down = (Dynamics(dynamics.parameters + side * shift, dynamics.breaks) for side in (1, -1))
        return market.cost_gradient(up, target) - market.cost_gradient(down, target)

    second = np.array([(8 * rise(shift) - rise(2 * shift)) / (12 * shift.sum()) for shift in np.diag(steps)[free]])
    hessian = second[:, : len(free)][:, free]
    scale = np.sqrt(np.abs(hessian.diagonal()))
    if not (np.isfinite(second).all() and scale.all() and np.linalg.cond(hessian / scale / scale[:, None]) < 1e9):
        raise MhwError(
            "vols: these quotes cannot tell a from sigma, so the refit has no derivative. Fix a= in options."
        )
    return hessian, second[:, len(free) :]


@np.errstate(all="ignore")
def risk(
    trades: Trades,
    curves: Curves,
    model: Model,
    remarks: Remarks,
    by_trade: bool = False,
    refit: tuple[PricedBasket, Settings] | None = None,
) -> Risk:
    """With `refit`, the model is first calibrated to that market with its γ held, and its a too if σ is piecewise.

    The figures mean nothing if `remarks` ends up with a fault.
    """
    jacobian, gains = quote_jacobian(curves)
    if refit:
        market, settings = refit
        a = model.a if settings.a is None and settings.piecewise else settings.a
        settings = replace(settings, a=a, gamma=model.gamma if settings.gamma is None else settings.gamma)
        fitted = calibrate(market, settings, model)
        if not fitted.converged:
            raise MhwError("vols: the calibration does not converge, so it has no derivative. Fix a= in options.")
        model = fitted.model
    dynamics = Dynamics.of(model, curves.value_date)
    if refit:
        free = np.full(len(dynamics.parameters), settings.sigma is None)
        free[A], free[GAMMA] = settings.a is None, False
        if not settings.piecewise:
            free &= np.equal(at_bound(dynamics.parameters, lower_bounds(settings.a_min)), 0)
    by_node, others, _ = _gradients(trades, curves, dynamics, by_trade, remarks)
    other_gains = np.full(others.shape[1], np.nan)
    if refit:
        through = np.zeros((len(others), len(gains) + len(market.vegas)))
        if free.any():  # the parameters move so that the cost's gradient stays zero
            through = -others[:, free] @ np.linalg.solve(*_curvature(market, dynamics, settings.target, free))
        by_node, others, other_gains = by_node + through[:, : len(gains)], through[:, len(gains) :], market.vegas
    rates = np.linalg.solve(jacobian.T, by_node.T).T
    return Risk(model, BP * rates, -rates.sum(0) / gains, BP * others, -others.sum(0) / other_gains)


@dataclass(frozen=True)
class SurfaceRisk:
    """`held` is the risk to rates, with the surface's quotes held, and to the model's parameters.

    `vols` has a column for each ATM quote and then for each cap maturity, whose hedge is the row of the surface's caps
    in `cap_rows`.
    """

    held: Risk
    vols: Floats
    vol_hedges: Floats
    cap_rows: Ints


@np.errstate(all="ignore")
def surface_risk(trades: Trades, curves: Curves, marks: Marks, remarks: Remarks, by_trade: bool = False) -> SurfaceRisk:
    """The figures mean nothing if `remarks` ends up with a fault."""
    jacobian, gains = quote_jacobian(curves)
    by_node, by_parameter, by_vol = _gradients(trades, curves, marks, by_trade, remarks)
    rates = np.linalg.solve(jacobian.T, by_node.T).T
    no_hedges = np.full(by_parameter.shape[1], np.nan)
    held = Risk(marks.surface.model, BP * rates, -rates.sum(0) / gains, BP * by_parameter, no_hedges)
    cap_rows, cap_vegas = marks.caplets.hedges() if marks.caplets else (np.empty(0, np.int64), np.empty(0))
    vegas = np.append(PricedBasket(marks.surface.atm, marks.curves).vegas, cap_vegas)
    return SurfaceRisk(held, BP * by_vol, -by_vol.sum(0) / vegas, cap_rows)
