"""What the VBA sends: each large table once, and again when any cell of it has changed."""

import math

import pytest
from pyopenvba.interpreter._values import VBAErrorValue

from mhw_xl import udfs
from mhw_xl.udfs import transport
from tests.hosts.through_vba import ThroughVba
from tests.hosts.vba import COM_ERROR, QUICK, Excel, rows
from tests.hosts.wine import IS_BY_VALUE
from tests.support.markets import PAPER

pytestmark = pytest.mark.slow

ECHO = 'Script = MHW_VIEW(Range("A1:A120"), "bp")'


@pytest.fixture
def excel(built):
    """With 0.5 in A1:A120."""
    excel = Excel(built / "mhw.xlam")
    excel.run('Range("A1:A120").Value2 = 0.5')
    return excel


def echo(excel):
    """What Python has for the range, in basis points, and the table that each call carried."""
    excel.server.calls.clear()
    return [cell for (cell,) in excel.run(ECHO)], [values[3] for _, values in excel.server.calls]


def test_an_unchanged_table_is_not_sent_again(excel):
    assert echo(excel) == ([5000] * 120, [((0.5,),) * 120])
    assert echo(excel) == ([5000] * 120, [None]) and IS_BY_VALUE


@pytest.mark.parametrize("cell", ["A1", "A120"])
@pytest.mark.parametrize(
    ("before", "after"),
    [
        (0.5, math.nextafter(0.5, 1)),
        (None, 0.0),
        (0.0, None),
        (0.0, False),
        (-1.0, True),
        (1.0, "'1"),
        ("5y", "5Y"),
        ("5y", "5y "),
        (VBAErrorValue(2042), VBAErrorValue(2015)),
        (VBAErrorValue(2042), 2042.0),
    ],
    ids=str,
)
def test_any_change_is_sent(excel, cell, before, after):
    excel.app.add_module(f'Sub Enter(v)\nRange("{cell}").Value2 = v\nEnd Sub', name="Entries")
    sent = []
    for value in (before, before, after, after):
        excel.call("Enter", value)
        excel.run(ECHO)
        sent.append(excel.server.calls[-1][1][3])
    assert [table is None for table in sent] == [False, True, False, True] and repr(sent[0]) != repr(sent[2])


def test_a_python_that_has_restarted_is_sent_the_tables_again(excel):
    echo(excel)
    transport._held.clear()
    excel.server.failures = 1
    assert echo(excel) == ([5000] * 120, [None, ((0.5,),) * 120])
    assert echo(excel)[1] == [None]


def test_a_change_that_never_reached_python_is_not_taken_for_sent(excel):
    echo(excel)
    excel.run('Range("A7").Value2 = 0.25')
    excel.server.failures = 2
    assert "did not answer" in excel.run(ECHO)[1]
    assert echo(excel)[0][6] == 2500


def test_the_addin_and_a_template_never_get_each_others_tables(built, excel):
    other = Excel(built / "mhw.xlsm", server=excel.server, shell=excel.shell)
    other.run('Range("A1:A120").Value2 = 0.25')
    for is_held in (False, True):
        found = [echo(each) for each in (excel, other)]
        assert [(cells[0], sent == [None]) for cells, sent in found] == [(5000, is_held), (2500, is_held)]


def test_two_workbooks_with_one_address(excel):
    excel.run('Workbooks.Add\nRange("A1:A120").Value2 = 0.25')
    for is_held in (False, True):
        for book, level in ((1, 5000), (2, 2500)):
            excel.run(f"Workbooks({book}).Activate")
            cells, sent = echo(excel)
            assert (cells[0], sent == [None]) == (level, is_held)


def test_more_tables_than_there_is_room_for(excel, monkeypatch):
    monkeypatch.setattr(transport, "_MOST_SLOTS", 5)
    excel.run('Range("A1:A150").Value2 = 0.5')
    for last in (*range(101, 145), 101, 144, 120):
        assert len(excel.run(f'Script = MHW_VIEW(Range("A1:A{last}"), "bp")')) == last
    assert len(transport._held) == 5


def test_two_arrays_of_one_shape_in_one_call(excel):
    ones, twos = ([[level]] * 101 for level in (1.0, 2.0))
    for tables in ((ones, twos), (twos, twos), (twos, ones), (ones, twos)):
        assert rows(excel.call("MHW_FINGERPRINT", *tables)) == udfs.MHW_FINGERPRINT(*tables)


@pytest.mark.parametrize(("column", "caller"), [("E:E", "F20"), ("E:E", "F1"), ("E1:E5000", "F20")])
def test_a_long_column_ends_with_its_own_cells_where_its_result_could_grow(built, curves, column, caller):
    excel = Excel(built / "mhw.xlam")
    excel.app.add_module(
        f'Function Factors(c)\nFactors = MHW_DISCOUNT(c, Range("{column}"))\nEnd Function', name="Calls"
    )
    excel.run(f'Range("E1:E5").Value2 = "2y"\nRows(5).Hidden = True\nRange("{caller}").Select')
    for _ in range(2):
        found = excel.call("Factors", curves)
        assert rows(found) == udfs.MHW_DISCOUNT(curves, [["2y"]] * 5)
        excel.run(f'Range("E20").Offset(, 1).Resize({len(found)}).Value2 = 1')  # as its spill would


@pytest.mark.parametrize(("caller", "last_used", "length"), [("C1", 1300, 1200), ("C9", 1300, 1200), ("C1", 40, 40)])
def test_a_column_that_cannot_grow_keeps_the_length_that_other_formulas_count_on(
    built, curves, caller, last_used, length
):
    excel = Excel(built / "mhw.xlam")
    excel.app.add_module(
        'Function Factors(c)\nFactors = MHW_DISCOUNT(c, Range("A1:A1200"))\nEnd Function', name="Calls"
    )
    excel.run(f'Range("A1:A5").Value2 = "2y"\nRange("W{last_used}").Value2 = 1\nRange("{caller}").Select')
    assert len(excel.call("Factors", curves)) == length


def test_long_ranges_of_one_sheet_still_line_up(built, curves):
    excel = Excel(built / "mhw.xlam")
    call = "Function Factors(c, a, b)\nFactors = MHW_DISCOUNT(c, Range(a), Range(b))\nEnd Function"
    excel.app.add_module(call, name="Calls")
    excel.run('Range("A1:E1").Value2 = "2y"\nRange("A2:B2").Value2 = "6m"')
    expected = udfs.MHW_DISCOUNT(curves, [["2y"] * 5], [["6m", "6m", None, None, None]])
    assert rows(excel.call("Factors", curves, "1:1", "2:2")) == expected
    assert excel.call("Factors", curves, "A1,C1", "A2") == COM_ERROR + 2015, "two areas are refused"


def test_a_page_is_cut_to_its_own_filled_cells_whatever_stands_beside_it(built):
    excel = Excel(built / "mhw.xlam")
    excel.run(
        'Range("A1:C4").Value2 = 1\nRange("T2").Value2 = 2\nRange("AZ1:BA90").Value2 = 3\nRange("DB95").Value2 = 4'
    )
    excel.run('Script = MHW_FINGERPRINT(Range("A1:AN5000"), Range("AZ1:BA5000"), Range("CA1:DA5000"))')
    [(_, values)] = excel.server.calls
    assert [(len(table), len(table[0])) for table in values[3:6]] == [(4, 20), (90, 2), (2, 2)]


def test_a_tick_of_the_template_sends_only_what_it_changed(built, values):
    host = ThroughVba(Excel(built / "mhw.xlsm", values, **QUICK))
    host.paste({})
    at_first, quotes = host.cells_sent(), [[label, rate + 1e-4] for label, rate in PAPER.ois]
    host.paste({"OisQuotes": quotes})
    assert host.errors() == [] and host.cells_sent() < at_first / 5
    assert "MHW_READ" not in [values[0] for values in host.sent]
    assert sum(name.startswith(("Example", "Caplets")) for name in host.formulas) == 6
    assert host.values["Curves"][5][5] == pytest.approx(quotes[3][1], abs=1e-15)
