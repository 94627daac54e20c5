"""A table in the documented form takes a short path, which must give what the general reader gives."""

import math
import random
from unittest import mock

import pytest

from mhw_xl.cells.market.quotes import reading
from mhw_xl.cells.values.grid import as_grid
from mhw_xl.core.caching import clear_caches
from mhw_xl.core.dates.currencies import DEFAULT_CURRENCY
from mhw_xl.core.errors import MhwError
from mhw_xl.udfs import MHW_BOOTSTRAP
from tests.support.markets import PAPER

TODAY = 46000
SWAPS = [f"{years}y" for years in (1, 2, 3, 5, 7, 10, 15, 30, 50)] + ["18m", "4Y"]
LABELS = {
    "ois_quotes": ["1w", "2W", "1m", "3m", "6m", "9M", *SWAPS],
    "ibor_quotes": ["6m", "1x7", "3x9", "12x18", *SWAPS],
    "ibor3m_quotes": ["3m", "1x4", "3x6", "H26", "M26", "Z26", "H27", *SWAPS],
}
HEADERS = [None, ["Instrument", "Rate"], ["Instrument", "Rate (%)"]]
ODD_LABELS = [
    "12m",
    "1y",
    "1w",
    "0x6",
    "3x5",
    "9x3",
    "99y",
    "Z20",
    "F99",
    "10y 3s6s",
    "O/N",
    "Instrument",
    "",
    None,
    5.0,
]
ODD_FIGURES = [0.0, 1.0, 2.0, 35.0, 97.5, -7.0, 46000.0, math.nan, math.inf, -2146826246.0, "1.5%", "-", "#N/A", None]
ODD_NOTES = ["USD", "3m", "y", "", 0.0, 0.5]


def seeded_table(seed, labels):
    """A table and the `units` option. Every second one has something odd in it."""
    draw = random.Random(seed)
    header, units = draw.choice(HEADERS), draw.choice([None, None, None, "%", "bp", "decimal"])
    scale = 100 if header == HEADERS[2] else {"%": 100, "bp": 1e4}.get(units, 1)
    scale = draw.choice([scale] * 8 + [1, 100])
    rows = [
        [text, round(draw.uniform(97, 99) if text[0].isalpha() else scale * draw.uniform(-0.005, 0.04), 5)]
        for text in draw.sample(labels, draw.randint(1, len(labels)))
    ]
    rows = [list(header), *rows] if header else rows
    for _ in range(draw.choice([0, 0, 1, 3])):
        rows.insert(draw.randint(0, len(rows)), [None, None])
    spare = draw.choice([0, 0, 1, 14])
    rows = [row + [None] * spare for row in rows + [[None, None]] * draw.choice([0, 1, 40])]
    for _ in range(seed % 2 * draw.randint(1, 2)):
        column = draw.randrange(min(2 + spare, 3))
        draw.choice(rows[:20])[column] = draw.choice([ODD_LABELS, ODD_FIGURES, ODD_NOTES][column])
    return as_grid(rows), units


def outcome(*arguments):
    try:
        return repr(reading._read_table(*arguments))
    except MhwError as error:
        return str(error)


@pytest.mark.parametrize("index", [one for one in DEFAULT_CURRENCY.indices if one.argument in LABELS], ids=str)
def test_the_short_path_and_the_general_one_give_the_same_quotes_remarks_and_messages(index):
    short = 0
    for seed in range(400):
        grid, units = seeded_table(seed, LABELS[index.argument])
        arguments = grid, index, TODAY, units, index.argument
        with mock.patch.object(reading, "as_page", wraps=reading.as_page) as general:
            found = outcome(*arguments)
        short += not general.called
        with mock.patch.object(reading, "_plain_quotes", return_value=()):
            assert found == outcome(*arguments), seed
    assert 80 < short < 320


def test_one_column_with_as_many_numbers_as_labels_is_not_plain():
    arguments = as_grid([["1y"], ["2y"], [0.01], [0.02]]), DEFAULT_CURRENCY.overnight, TODAY, None, "ois_quotes"
    with mock.patch.object(reading, "_plain_quotes", return_value=()):
        general = outcome(*arguments)
    assert outcome(*arguments) == general


@pytest.mark.parametrize("header", HEADERS)
def test_a_changed_quote_reads_no_label_no_layout_and_no_other_table(header):
    scale = 100 if header == HEADERS[2] else 1

    def page(rows):
        rows = [*[header] * bool(header), *([text, scale * rate] for text, rate in rows), *[[None, None]] * 100]
        return [row + [None] * 14 for row in rows]

    clear_caches()
    with mock.patch.object(reading, "find_quotes", side_effect=AssertionError):
        before = MHW_BOOTSTRAP(PAPER.date, page(PAPER.ois), page(PAPER.ibor))
        with (
            mock.patch.object(reading, "_row_instrument", side_effect=AssertionError),
            mock.patch.object(reading, "_plain_quotes", wraps=reading._plain_quotes) as read,
        ):
            after = MHW_BOOTSTRAP(PAPER.date, page([*PAPER.ois[:-1], ["15y", 0.0117]]), page(PAPER.ibor))
    assert read.call_count == 1 and len(after) == len(before) > 30 and after != before
