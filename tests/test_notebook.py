"""What a Python user expects of `import mhw_xl`."""

import copy
import dataclasses
import datetime as dt
import inspect
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import mhw_xl
from mhw_xl import udfs
from mhw_xl.cells import jobs
from mhw_xl.cells.results import flow_table
from tests.support.calls import CAP_VOLS, LIQUID_BONDS, SMILE, book
from tests.support.markets import MODEL, PAPER, ROOT, WITH_3M

CURVES = mhw_xl.bootstrap(WITH_3M.date, WITH_3M.ois, WITH_3M.ibor, WITH_3M.ibor3m)
HELD = mhw_xl.Model(*MODEL)
CREDIT = [["name", "recovery", "hazard"], ["A; B", 0.4, 0.01], ["C", 0.4, 0.02]]
LONG_IDS = [2**63 - 1, 2**63 - 2, 12345678901234567]


def swaps(**more):
    terms = {"product": "swap", "start": "spot", "tenor": ["2y", "3y", "4y"], "strike": 0.001, "side": "payer"}
    return pd.DataFrame({**terms, "notional": 1e6, "netting_set": ["A; B", "C", "A; B"], **more})


def test_a_calibration_goes_wherever_a_model_does():
    fitted, trades = mhw_xl.calibrate(CURVES, PAPER.vols, gamma=0.5), swaps()
    for function, *arguments in (
        (mhw_xl.price, book()),
        (mhw_xl.risk, book()),
        (mhw_xl.scenarios, book("swaption"), [25]),
        (mhw_xl.fit, PAPER.vols),
        (mhw_xl.exposure, trades, ["1y"]),
        (mhw_xl.xva, trades, CREDIT),
        (mhw_xl.illiquid_bond, LIQUID_BONDS, "2m"),
    ):
        assert function(CURVES, fitted, *arguments).equals(function(CURVES, fitted.model, *arguments))
    assert type(fitted.model) is mhw_xl.Model and fitted.model == mhw_xl.Model(**dataclasses.asdict(fitted.model))


def test_a_calibration_carries_its_options_and_a_keyword_replaces_one():
    vols = [[expiry, tenor, 30.0 - number] for number, (expiry, tenor, _) in enumerate(PAPER.vols)]
    options = {"vol_type": "lognormal", "shift": "1%", "units": "%", "a": 0.03, "gamma": 0}
    fitted, trades = mhw_xl.calibrate(CURVES, vols, **options), book("swaption")
    assert fitted.options == options
    assert mhw_xl.fit(CURVES, fitted, vols).equals(mhw_xl.fit(CURVES, fitted.model, vols, **options))
    assert mhw_xl.risk(CURVES, fitted, trades, vols).equals(mhw_xl.risk(CURVES, fitted.model, trades, vols, **options))
    head = {row[0]: row[1] for row in mhw_xl.surface(CURVES, fitted, vols).table()}
    assert head["swaption_vol_type"] == "lognormal" and head["fingerprint"] == fitted.fingerprint
    assert mhw_xl.calibrate(CURVES, vols, start=fitted).model.sigma == pytest.approx(fitted.model.sigma, rel=1e-9)
    assert mhw_xl.calibrate(CURVES, vols, start=fitted, mean_reversion="5%").model.a == 0.05
    assert mhw_xl.calibrate(CURVES, PAPER.vols, start=fitted.model).options == {}


def test_the_index_of_a_calibrations_vols_is_not_that_of_the_trades():
    fitted = mhw_xl.calibrate(CURVES, PAPER.vols, index="3m", gamma=0)
    risks = mhw_xl.risk(CURVES, fitted, book("swap"), PAPER.vols).groupby("Curve")["Risk"].sum()
    assert risks["EURIBOR6M"] > 100 and risks["EURIBOR3M"] == 0


def test_any_model_that_can_be_made_prices():
    def value(*parameters):
        return mhw_xl.price(CURVES, mhw_xl.Model(*parameters), book("swaption"))["price"][0]

    assert value(0, (0.01,), 0) == value(0.0, 0.01, 0.0)
    assert value(0, (0.01, 0.02), 0, (43000, 999_999)) == value(0, (0.01, 0.02), 0, (43000, 50_000))


def test_swaps_need_no_model():
    trades = book("swap", "running swap", "swap on 3m")
    assert mhw_xl.price(CURVES, None, trades).equals(mhw_xl.price(CURVES, HELD, trades))
    assert mhw_xl.scenarios(CURVES, None, trades, [25]).equals(mhw_xl.scenarios(CURVES, HELD, trades, [25]))
    assert mhw_xl.risk(CURVES, None, trades).equals(mhw_xl.risk(CURVES, HELD, trades).query("Curve != 'MODEL'"))


def test_an_option_without_a_model_raises():
    for name in ("swaption", "cash swaption", "cap", "bermudan", "stir option"):
        for function, *more in ((mhw_xl.price,), (mhw_xl.risk,), (mhw_xl.scenarios, [25])):
            with pytest.raises(mhw_xl.MhwError, match=rf"trades row 3 \({name}\).*model"):
                function(CURVES, None, book("swap", name), *more)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (mhw_xl.price, (swaps(floor="0%"),)),
        (mhw_xl.risk, (swaps(floor="0%"),)),
        (mhw_xl.scenarios, (swaps(floor="0%"), [25])),
        (mhw_xl.risk, (swaps(), PAPER.vols)),
        (mhw_xl.scenarios, (swaps(), [["Rates", "Vol"], [0, 5]])),
        (mhw_xl.exposure, (swaps(),)),
        (mhw_xl.xva, (swaps(), CREDIT)),
        (mhw_xl.fit, (PAPER.vols,)),
        (mhw_xl.surface, (PAPER.vols,)),
        (mhw_xl.illiquid_bond, (LIQUID_BONDS, "2m")),
    ],
)
def test_what_needs_a_model_says_so(function, arguments):
    with pytest.raises(mhw_xl.MhwError, match="model"):
        function(CURVES, None, *arguments)


@pytest.mark.parametrize("measure", ["discount", "forward", "zero_rate"])
@pytest.mark.parametrize("curve", ["OIS", "EURIBOR6M", "3m"])
def test_curves_give_the_numbers_of_the_worksheet(measure, curve):
    dates = ["spot", "18m", 5, dt.date(2021, 3, 4), "2030-01-15", 45000]
    expected = [cell for [cell] in udfs.MHW_DISCOUNT(WITH_3M.curves(), [[date] for date in dates], curve, measure)]
    read = getattr(CURVES, measure)
    assert read(dates, curve=curve).tolist() == [read(date, curve=curve) for date in dates] == expected


def test_curves_answer_in_the_shape_of_the_question():
    days = pd.to_datetime(["2020-01-15", "2018-01-15"]).as_unit("ns")
    expected = [CURVES.discount("2020-01-15"), CURVES.discount("2018-01-15")]
    assert type(expected[0]) is float and CURVES.discount(days[0]) == CURVES.discount(days.values[0]) == expected[0]
    assert CURVES.discount(days).equals(pd.Series(expected, days))
    assert CURVES.discount(pd.Series(days, ["b", "a"])).equals(pd.Series(expected, ["b", "a"]))
    assert CURVES.discount(days.values).tolist() == expected
    assert CURVES.discount(days.values.reshape(2, 1)).shape == (2, 1)
    assert [CURVES.discount(dates).shape for dates in ([], ["1y"], range(1, 4))] == [(0,), (1,), (3,)]


@pytest.mark.parametrize(
    ("dates", "curve", "said"),
    [
        (["1y", "soon"], "OIS", 'dates row 2: "soon" is not a tenor or a date'),
        ("2014-01-15", "OIS", "is not from the value date"),
        (["1y", None], "OIS", "dates row 2 is missing"),
        (pd.to_datetime(["2020-01-15", None]), "OIS", "dates row 2 is missing"),
        ("1y", "SOFR", "is not a curve"),
        ("1y", ["OIS", "6m"], "Give one name"),
        ("1y", "3m", "curves has no EURIBOR3M curve. Give mhw_xl.bootstrap its ibor3m_quotes."),
    ],
)
def test_a_bad_date_or_curve_raises(dates, curve, said):
    with pytest.raises(mhw_xl.MhwError, match=said):
        mhw_xl.bootstrap(PAPER.date, PAPER.ois, PAPER.ibor).discount(dates, curve=curve)


REARRANGED = {
    "reordered": lambda frame: frame.iloc[[2, 0]],
    "filtered": lambda frame: frame[frame["tenor"] != "2y"],
    "text": lambda frame: frame.set_axis(["z", "y", "x"]),
    "repeats": lambda frame: frame.set_axis([7, 7, 1]),
    "dates": lambda frame: frame.set_axis(pd.date_range("2015-01-01", periods=3)),
    "levels": lambda frame: frame.set_axis(pd.MultiIndex.from_tuples([("b", 1), ("a", 2), ("a", 1)])),
    "named levels": lambda frame: frame.set_index(["netting_set", "id"]),
    "ids": lambda frame: frame.set_index("id"),
    "ids twice": lambda frame: frame.set_index("id", drop=False),
    "a blank row": lambda frame: frame.reindex([2, 9, 0]),
}


@pytest.mark.parametrize("how", REARRANGED)
def test_results_can_be_assigned_back(how):
    plain = swaps(id=["p", "q", "r"])
    trades = REARRANGED[how](plain)
    expected = trades["tenor"].map(dict(zip(plain["tenor"], mhw_xl.price(CURVES, None, plain)["price"], strict=True)))
    priced = mhw_xl.price(CURVES, None, trades)
    assert trades.assign(price=priced["price"])["price"].equals(expected) and set(priced["status"]) == {"ok"}
    shares = mhw_xl.xva(CURVES, HELD, trades, CREDIT, by="trade")
    assert shares["Value"].sort_index().tolist() == pytest.approx(expected.dropna().sort_index().tolist(), rel=1e-12)


def test_a_result_on_an_index_of_ids_can_be_sorted_by_id():
    priced = mhw_xl.price(CURVES, None, swaps(id=["r", "q", "p"]).set_index("id"))
    assert priced.sort_values("id").index.tolist() == ["p", "q", "r"]


def test_bonds_keep_their_index():
    liquid = pd.DataFrame(LIQUID_BONDS[1:], columns=LIQUID_BONDS[0])
    whole = mhw_xl.illiquid_bond(CURVES, HELD, liquid, "2m")
    some = mhw_xl.illiquid_bond(CURVES, HELD, liquid, "2m", liquid.iloc[[2, 0], :2])
    assert some["Premium"].equals(whole["Premium"].iloc[[2, 0]])


@pytest.mark.parametrize("ids", [LONG_IDS, [2**64 - 1, 2**64 - 2, 3], [2**63 - 1, 1.5, 2**63 - 2], [10**17, "x", 7]])
@pytest.mark.parametrize("form", ["frame", "index", "rows", "columns"])
def test_ids_come_back_exactly(ids, form):
    frame = swaps(id=pd.Series(ids, dtype=None if ids is LONG_IDS else object))
    rows = [list(frame.columns), *map(list, frame.itertuples(index=False))]
    trades = {"frame": frame, "index": frame.set_index("id"), "rows": rows, "columns": list(zip(*rows, strict=True))}[
        form
    ]
    assert mhw_xl.price(CURVES, None, trades)["id"].tolist() == ids
    assert mhw_xl.cashflows(CURVES, trades)["id"].drop_duplicates().tolist() == ids
    assert mhw_xl.risk(CURVES, None, trades, by="trade").columns[5:].tolist() == ids
    assert mhw_xl.xva(CURVES, HELD, trades, CREDIT, by="trade")["id"].tolist() == [ids[0], ids[2], ids[1]]


def test_a_trade_without_an_id_is_known_by_its_label_or_its_row():
    assert mhw_xl.price(CURVES, None, swaps(id=["a", None, "c"]))["id"].tolist() == ["a", "row 3", "c"]
    assert mhw_xl.cashflows(CURVES, swaps().set_axis(list("xyz")))["id"].unique().tolist() == list("xyz")
    assert mhw_xl.price(CURVES, None, swaps().iloc[[2, 0]])["id"].tolist() == ["row 2", "row 3"]


def test_long_integers_stay_apart_in_messages_and_as_netting_sets():
    with pytest.raises(mhw_xl.MhwError, match=rf"row 3 \({LONG_IDS[1]}\)"):
        mhw_xl.price(CURVES, None, swaps(id=LONG_IDS, strike=[0.01, "high", 0.01]))
    credit = pd.DataFrame({"name": LONG_IDS, "recovery": 0.4, "hazard": 0.01})
    found = mhw_xl.xva(CURVES, HELD, swaps(netting_set=LONG_IDS), credit, netting_set=LONG_IDS[1])
    assert found["Netting set"].tolist() == [str(LONG_IDS[1])]
    large, usual = (mhw_xl.price(CURVES, None, swaps(notional=size))["price"][0] for size in (10**12, 1e12))
    assert large == usual


def test_cash_flows_have_no_limit_and_every_part_is_checked(monkeypatch):
    whole = mhw_xl.cashflows(CURVES, swaps())
    monkeypatch.setattr(flow_table, "MOST_FLOWS", 1)
    monkeypatch.setattr(jobs.books, "_TRADES_AT_ONCE", 2)
    assert mhw_xl.cashflows(CURVES, swaps()).equals(whole)
    with pytest.raises(mhw_xl.MhwError, match=r"trades row 4.*ibor3m_quotes"):
        mhw_xl.cashflows(mhw_xl.bootstrap(PAPER.date, PAPER.ois, PAPER.ibor), swaps(index=["6m", "6m", "3m"]))


def results(curves, fitted, model, marks):
    tables = [mhw_xl.price(curves, source, book()) for source in (fitted, model, marks)]
    tables += [mhw_xl.nodes(curves), mhw_xl.risk(curves, fitted, book("swaption"), PAPER.vols)]
    return repr([table.values.tolist() for table in tables] + [curves.forward("7y"), marks.table()])


@pytest.fixture(scope="module")
def objects():
    curves = mhw_xl.bootstrap(WITH_3M.date, WITH_3M.ois, WITH_3M.ibor, WITH_3M.ibor3m, interpolation="cubic")
    fitted = mhw_xl.calibrate(curves, PAPER.vols, a=0.03, gamma=0, sigma="piecewise")
    return curves, fitted, HELD, mhw_xl.surface(curves, fitted, PAPER.vols, SMILE, CAP_VOLS)


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_a_copy_gives_the_same_bits(objects, clone):
    expected, copies = results(*objects), tuple(map(clone, objects))
    assert list(map(type, copies)) == list(map(type, objects)) and copies[1:] == objects[1:]
    assert results(*copies) == expected


def test_so_does_a_pickle_in_another_process(objects):
    expected = results(*objects)
    code = "import pickle, sys; from tests.test_notebook import results; print(results(*pickle.load(sys.stdin.buffer)))"
    done = subprocess.run([sys.executable, "-c", code], input=pickle.dumps(objects), cwd=ROOT, capture_output=True)
    assert done.stdout.decode().strip() == expected, done.stderr


def test_a_pickle_does_not_grow_with_use():
    curves = mhw_xl.bootstrap(PAPER.date, PAPER.ois, PAPER.ibor)
    size = len(pickle.dumps(curves))
    mhw_xl.price(curves, None, swaps(tenor=["30y", "40y", "50y"]).sample(500, replace=True, random_state=0))
    mhw_xl.scenarios(curves, None, swaps(), range(50))
    assert len(pickle.dumps(curves)) == size < 20_000


@pytest.mark.parametrize("name", ["A; B", "a=b, c=d", "quantile", "name"])
def test_an_option_is_a_value_and_not_text_to_parse(name):
    trades = swaps(netting_set=[name, "C", "C"])
    for more in ({}, {"quantile": 0.99}):
        assert mhw_xl.exposure(CURVES, HELD, trades, ["1y"], netting_set=name, **more)["Netting set"].tolist() == [name]


def test_advice_names_pythons_own_things_and_the_worksheet_keeps_its_own():
    with pytest.raises(mhw_xl.MhwError, match="drop spreads=True"):
        mhw_xl.surface(CURVES, HELD, PAPER.vols, spreads=True)
    trades = [["product", "start", "tenor", "strike", "side"], *[["swap", "spot", "5y", "high", "payer"]] * 2]
    with pytest.raises(mhw_xl.MhwError, match=r"1 more failed; .* mhw_xl\.price"):
        mhw_xl.risk(CURVES, HELD, trades)
    assert udfs.MHW_RISK(PAPER.curves(), [MODEL], trades)[0][1].endswith("1 more failed; see MHW_BOOK.")


def test_options_keep_their_other_spellings():
    expected = mhw_xl.calibrate(CURVES, PAPER.vols, a=0.03, gamma=0.5, basket="diagonal:10y").model
    for spelt in (
        {"mean_reversion": "3%", "γ": "0.5", "Basket": ("diagonal", "10y"), "sigma": None, "unknown": None},
        {"A": np.float32(0.03), "gamma": np.float64(0.5), "index": 6, "VolType": "normal"},
    ):
        assert mhw_xl.calibrate(CURVES, PAPER.vols, **spelt).model == expected


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"name": "x"}, "not a known option"),
        ({"options": "gamma=0"}, "not a known option"),
        ({"gamma": ""}, "gamma is empty"),
        ({"gamma": True}, "gamma"),
        ({"gamma": float("nan")}, "gamma"),
        ({"a": 0.03, "mean_reversion": 0.04}, "given twice"),
    ],
)
def test_a_bad_option_raises(options, said):
    with pytest.raises(mhw_xl.MhwError, match=said):
        mhw_xl.calibrate(CURVES, PAPER.vols, **options)


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (mhw_xl.bootstrap, jobs.BOOTSTRAP_OPTIONS),
        (mhw_xl.calibrate, jobs.CALIBRATION_OPTIONS),
        (mhw_xl.price, jobs.PRICE_OPTIONS),
        (mhw_xl.risk, jobs.RISK_OPTIONS),
        (mhw_xl.scenarios, jobs.BOOK_OPTIONS),
        (mhw_xl.cashflows, jobs.BOOK_OPTIONS),
        (mhw_xl.exposure, jobs.EXPOSURE_OPTIONS),
        (mhw_xl.xva, jobs.XVA_OPTIONS),
        (mhw_xl.illiquid_bond, jobs.BOND_OPTIONS),
    ],
)
def test_each_option_of_a_job_is_a_keyword_that_reaches_it(function, options):
    arguments = {"value_date": PAPER.date, "ois_quotes": PAPER.ois, "ibor_quotes": PAPER.ibor, "vols": PAPER.vols}
    arguments |= {"curves": CURVES, "model": HELD, "trades": swaps(), "shifts": [0], "credit": CREDIT}
    arguments |= {"liquid_bonds": LIQUID_BONDS, "time_to_sell": "2m"}
    parameters = inspect.signature(function).parameters
    for option in options:
        assert parameters[option].kind == inspect.Parameter.KEYWORD_ONLY
        with pytest.raises(mhw_xl.MhwError, match=f'options: {option}: .*"nonsense"'):
            function(**{name: arguments[name] for name in parameters if name in arguments}, **{option: "nonsense"})


def test_a_calibrations_vol_type_does_not_misread_other_vols():
    black = [[expiry, tenor, 0.2] for expiry, tenor, _ in PAPER.vols]
    fitted = mhw_xl.calibrate(CURVES, black, a=0.03, gamma=0, vol_type="lognormal", shift=0.02)
    normal = [["5y", "5y", "95bp"]]
    for call in (mhw_xl.surface, mhw_xl.fit, lambda curves, model, vols: mhw_xl.calibrate(curves, vols, start=model)):
        with pytest.raises(mhw_xl.MhwError, match=r"looks like a normal vol.*brings vol_type=lognormal; shift=0\.02"):
            call(CURVES, fitted, normal)
    assert mhw_xl.fit(CURVES, fitted.model, normal)["Market vol"][0] == 0.0095


def test_an_index_of_floating_rates_is_still_read_as_that_column():
    rates = ["ois", "3m", "6m"]
    with pytest.warns(UserWarning, match="read as their floating rates"):
        found = mhw_xl.price(CURVES, None, swaps().set_axis(rates))
    expected = mhw_xl.price(CURVES, None, swaps(index=rates))
    assert (
        found["price"].tolist() == expected["price"].tolist() != mhw_xl.price(CURVES, None, swaps())["price"].tolist()
    )


def test_a_result_on_several_levels_can_be_grouped_by_id():
    found = mhw_xl.price(CURVES, None, swaps(id=["a", "b", "a"], book="rates").set_index(["book", "id"]))
    assert found.index.names == ["book", None] and found.groupby("id")["price"].count().tolist() == [2, 1]


def test_ids_come_from_their_column_and_not_from_under_a_title():
    trades = swaps(id=["a", "b", "c"])
    rows = [["id", "book 7"], list(trades.columns), *trades.to_numpy().tolist()]
    assert mhw_xl.price(CURVES, None, rows)["id"].tolist() == ["a", "b", "c"]


def test_pythons_own_slips_get_pythons_words():
    with pytest.raises(mhw_xl.MhwError, match="gamma is nan"):
        mhw_xl.calibrate(CURVES, PAPER.vols, gamma=np.nan)
    with pytest.raises(mhw_xl.MhwError, match="curves is a NoneType"):
        mhw_xl.price(None, HELD, swaps())
