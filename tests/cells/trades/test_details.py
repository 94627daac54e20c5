from dataclasses import fields

import pytest

from mhw_xl.cells.trades.book import BOOK_OPTIONS, read_book
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.cells.values.options import read_options
from mhw_xl.core.dates.conventions import DAY_COUNTS, END_OF_MONTH, IMM, Stub
from mhw_xl.core.pricing.products import basis_swap, swap
from mhw_xl.core.pricing.trades import NOT_EXERCISED, Amortisation

TODAY = 45810  # 2025-06-02
JUNE_2027 = 46554  # its third Wednesday
SWAP = {"product": "swap", "start": "1y", "tenor": "3y", "strike": 0.02, "side": "payer", "notional": 1e8}
SWAPTION, BERMUDAN, PAR_YIELD = (SWAP | {"product": name} for name in ("swaption", "bermudan", "par_yield"))
BASIS = SWAP | {"product": "basis_swap", "strike": "8bp"}
CAP = SWAP | {"product": "capfloor", "side": "cap"}
FRA = SWAP | {"product": "fra", "start": "3x9", "tenor": None}
STIR = SWAP | {"product": "stir_option", "start": "Z26", "tenor": None, "strike": 98.0, "side": "call"}


def read(*rows, options=None):
    header = list(dict.fromkeys(name for row in rows for name in row))
    table = [header, *([row.get(name) for name in header] for row in rows)]
    return read_book(as_grid(table), TODAY, read_options(as_grid(options), BOOK_OPTIONS, True))


def column(book, name):
    assert book.remarks.faults == {} and book.remark == ""
    return getattr(book.trades if hasattr(book.trades, name) else book.trades.contracts, name).tolist()


@pytest.mark.parametrize(
    ("row", "name", "value", "standard"),
    [
        (SWAP | {"fixed_frequency": "6m"}, "fixed_months", 6, 12),
        (SWAP | {"Convention": "Quarterly Act/365 vs 6M"}, "fixed_months", 3, 12),
        (BASIS | {"fixed_day_count": "30E/360"}, "day_count", DAY_COUNTS.index("30E/360"), DAY_COUNTS.index("30/360")),
        (SWAP | {"index": "€STR", "Float Freq": "Annual"}, "index", 12, 6),
        (SWAP | {"product": "OIS"}, "index", 12, 6),
        (BASIS | {"index": "3s6s"}, "product", basis_swap.BASIS_SWAP.code, swap.SWAP.code),
        (SWAP | {"Spread (bp)": -12.5}, "spread", -0.00125, 0),
        (BERMUDAN | {"spread": "0.25%"}, "spread", 0.0025, 0),
        (SWAP | {"floor": 0.0}, "floor", 0, float("nan")),
        (CAP | {"roll": 15.0}, "roll", 15, 0),
        (SWAP | {"roll": "EOM"}, "roll", END_OF_MONTH, 0),
        (SWAP | {"start": "M27", "tenor": "M30"}, "roll", IMM, 0),
        (SWAP | {"start": "M27", "tenor": "M30", "roll": "16th"}, "roll", 16, 0),
        (SWAPTION | {"start": "M27", "expiry": "2027-06-14", "tenor": "M30"}, "roll", IMM, 0),
        (SWAP | {"stub": "Long back"}, "stub", Stub.LONG_LAST, Stub.SHORT_FIRST),
        (SWAP | {"amortisation": "annuity", "Type": "Amortising"}, "amortisation", Amortisation.ANNUITY, 0),
        (SWAPTION | {"notice": 0.0}, "notice", 0, 2),
        (SWAPTION | {"start": "2027-06-16", "expiry": "2027-06-09"}, "notice", 5, 2),
        (SWAPTION | {"exercised": "2025-06-02"}, "exercised", TODAY, 0),
        (BERMUDAN | {"exercised": "No"}, "exercised", NOT_EXERCISED, 0),
        (SWAPTION | {"settlement": "collateralised cash"}, "in_cash", True, False),
        (STIR | {"side": "Straddle", "exercised": "no"}, "straddle", True, False),
        (CAP | {"side": "straddle"}, "sign", 1, 1),
    ],
)
def test_a_term_is_read_and_a_blank_is_standard(row, name, value, standard):
    assert column(read(row, SWAP), name) == pytest.approx([value, standard], nan_ok=True)


def test_standard_terms_leave_no_columns():
    terms = {"fixed_frequency": "1y", "spread": 0.0, "floor": "no", "stub": "short_first", "notice": 2.0}
    book = read(SWAP | terms | {"index": "ois", "fixed_day_count": "act/360"}, FRA | terms, CAP | {"exercised": "no"})
    assert book.remarks.faults == {}
    for part in (book.trades, book.trades.contracts):
        assert all(getattr(part, field.name) is None for field in fields(part) if field.default is None)


def test_a_list_of_notionals_is_its_first_and_shares():
    book = read(SWAP | {"notional": "100m; 80m; 60m", "position": "sold"}, SWAP)
    assert column(book, "notional") == [-1e8, 1e8] and column(book, "steps") == [(1, 0.8, 0.6), None]


def test_an_imm_code_is_the_start_of_the_swap():
    rows = SWAP, SWAPTION, SWAPTION | {"notice": 5.0}
    starts = read(*(row | {"start": "M27"} for row in rows)).trades.contracts.start
    assert starts.date.tolist() == [JUNE_2027, JUNE_2027 - 2, JUNE_2027 - 7]


def test_options_and_netting_sets():
    book = read(SWAPTION | {"netting_set": " Bank A"}, SWAP, options="settlement=collateralised_cash")
    assert column(book, "in_cash") == [True, False] and book.netting_sets == ["Bank A", ""]


def test_a_strategy_called_straddle_leaves_the_side():
    book = read(SWAPTION | {"Strategy": "Straddle", "side": "receiver"}, CAP | {"Strategy": "Straddle"})
    assert column(book, "sign") == [-1, 1] and book.trades.straddle is None


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (SWAP | {"spread": 0.25}, "Type its unit"),
        (BASIS | {"strike": 0.08}, "Type its unit"),
        (SWAP | {"roll": 32.0}, "not a roll"),
        (SWAP | {"Curve": "ESTR"}, 'headed "index"'),
        (SWAP | {"Type": "Amortising"}, "list the notionals"),
        (SWAP | {"notional": "100m; 0; 60m"}, "zero or changes sign"),
        (SWAP | {"notional": "100; 80; 60m"}, "its unit"),
        (SWAP | {"notional": "3m; 2m; 1m", "amortisation": "linear"}, "Keep one"),
        (SWAP | {"notice": 5.0}, "does not apply to a swap"),
        (SWAP | {"side": "straddle"}, "cannot be a straddle"),
        (SWAP | {"index": "ois", "floor": 0.0}, "daily or by period"),
        (BASIS | {"spread": "1bp"}, "does not apply to a basis_swap"),
        (BASIS | {"index": "3m"}, "3s6s"),
        (BASIS | {"fixing": 0.02}, "table of fixings"),
        (BASIS | {"amortisation": "annuity"}, "no fixed rate"),
        (SWAPTION | {"index": "ois"}, "6m or 3m"),
        (SWAPTION | {"floor": 0.0}, "does not apply"),
        (SWAPTION | {"exercised": "yes"}, "the date"),
        (SWAPTION | {"notice": 251.0}, "0 to 250"),
        (SWAPTION | {"side": "straddle", "exercised": "2025-06-02"}, "only one side"),
        (SWAPTION | {"start": "2027-06-16", "expiry": "2025-12-09"}, "contradicts"),
        (BERMUDAN | {"side": "straddle"}, "cannot be a straddle"),
        (PAR_YIELD | {"notional": "3m; 2m; 1m"}, "a list does not apply"),
        (CAP | {"fixed_frequency": "3m"}, "does not apply"),
        (FRA | {"roll": "eom"}, "does not apply"),
        (STIR | {"exercised": "2025-06-02"}, "Book the future"),
    ],
)
def test_a_term_that_cannot_be_fails_its_own_row(row, expected):
    faults = read(SWAP, row).remarks.faults
    assert list(faults) == [1] and expected in faults[1]
