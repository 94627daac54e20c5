import numpy as np
import pandas as pd
import pytest

import mhw_xl
from mhw_xl import udfs
from tests.support.calls import book
from tests.support.markets import PAPER, ROOT


def test_the_public_surface_is_deliberate():
    assert mhw_xl.__all__ == [
        "Calibration",
        "Curves",
        "MhwError",
        "Model",
        "Surface",
        "bootstrap",
        "calibrate",
        "cashflows",
        "exposure",
        "fit",
        "illiquid_bond",
        "nodes",
        "price",
        "read",
        "risk",
        "scenarios",
        "surface",
        "xva",
    ]


def test_a_notebook_gets_what_the_cells_get():
    ibor = pd.DataFrame([*PAPER.ibor, ["20y", np.nan]], columns=["instrument", "rate"])
    curves = mhw_xl.bootstrap(pd.Timestamp(PAPER.date), pd.Series(dict(PAPER.ois)), ibor, interpolation="cubic")
    table = PAPER.curves("interpolation=cubic")
    listed = mhw_xl.nodes(curves)
    assert listed.iloc[-1][["Instrument", "Status"]].tolist() == ["20y", "not quoted"]
    nodes = listed[:-1]
    assert nodes["Discount factor"].tolist() == [row[3] for row in table[1:]] and nodes["Date"][0] == pd.Timestamp(
        PAPER.date
    )

    grid = pd.DataFrame(PAPER.vols, columns=["expiry", "tenor", "vol"]).pivot(
        index="expiry", columns="tenor", values="vol"
    )
    fitted, model = mhw_xl.calibrate(curves, grid, gamma=0.5), udfs.MHW_CALIBRATE(table, PAPER.vols, "gamma=0.5")
    assert [fitted.model.a, fitted.model.sigma, fitted.rmse_bp] == pytest.approx(
        [model[at][1] for at in (0, 1, 3)], rel=1e-9
    )
    assert np.sqrt((mhw_xl.fit(curves, fitted.model, grid)["Price error (bp)"] ** 2).mean()) == pytest.approx(
        fitted.rmse_bp
    )

    rows = book("swap", "swaption", "bermudan")
    trades = pd.DataFrame(rows[1:], columns=rows[0])
    assert mhw_xl.price(curves, fitted.model, trades)["price"].tolist() == pytest.approx(
        [row[1] for row in udfs.MHW_BOOK(table, model, rows)[1:]]
    )
    expected = [row[2] for row in udfs.MHW_RISK(table, model, rows, PAPER.vols)[1:]]
    assert mhw_xl.risk(curves, fitted.model, trades.set_index("id"), grid)["Risk"].tolist() == pytest.approx(
        expected, abs=1e-5
    )


def test_bad_input_raises():
    curves = mhw_xl.bootstrap(PAPER.date, dict(PAPER.ois), PAPER.ibor)
    with pytest.raises(mhw_xl.MhwError, match=r"trades row 2 \(future\)"):
        mhw_xl.price(curves, mhw_xl.Model(0.1, 0.01, 0), book("future"))
    with pytest.raises(mhw_xl.MhwError, match="gamma is 2"):
        mhw_xl.Model(0.1, 0.01, 2)
    with pytest.raises(mhw_xl.MhwError, match="not a known option"):
        mhw_xl.calibrate(curves, PAPER.vols, gama=0)


def test_the_example_in_the_docs_runs(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec((ROOT / "docs/commands.md").read_text(encoding="utf-8").split("```python")[1].split("```")[0], {})
    assert "5y5y" in capsys.readouterr().out


def test_fixings_cash_flows_and_scenarios():
    curves, model = mhw_xl.bootstrap(PAPER.date, PAPER.ois, PAPER.ibor), mhw_xl.Model(0.1, 0.01, 0)
    own = book("running swap")
    trades = [row[:7] for row in own]
    fixings = pd.DataFrame({"Euribor 6m": [0.0005]}, pd.to_datetime(["2015-06-12"]))
    price = mhw_xl.price(curves, model, own)["price"][0]
    assert mhw_xl.price(curves, model, trades, fixings=fixings, measures=["pv01", "theta"])["price"][0] == price
    assert mhw_xl.risk(curves, model, trades, fixings=fixings).equals(mhw_xl.risk(curves, model, own))
    assert mhw_xl.scenarios(curves, model, trades, [0, 25], fixings=fixings)["Value"][0] == pytest.approx(price)
    flows = mhw_xl.cashflows(curves, trades, fixings=fixings["Euribor 6m"])
    assert flows["value"].sum() == pytest.approx(price) and flows["payment"].max() == pd.Timestamp("2019-06-17")
    with pytest.raises(mhw_xl.MhwError, match="fixing"):
        mhw_xl.scenarios(curves, model, trades, [25])
