"""Made-up numbers in publishers' own layouts, which need no mapping."""

import csv

import pytest

from mhw_xl.udfs import MHW_BOOTSTRAP, MHW_READ
from tests.support.markets import ERROR, PAPER, WITH_3M, message, records, serial
from tests.support.tables import SWAP, booked, read, table, terms


def cells(text, separator=","):
    return [[cell or None for cell in row] for row in csv.reader(text.strip().splitlines(), delimiter=separator)]


ESTR_KEY, EURIBOR_KEY = "EST.B.EU000A2X2A25", "BBIG1.D.D0.EUR.MMKT.EURIBOR.M06.BID._Z"
FIXINGS = {
    "ECB portal": f"""
DATE,TIME PERIOD,Euro short-term rate - Total volume ({ESTR_KEY}.TT),Euro short-term rate ({ESTR_KEY}.WT)
2024-09-12,12 Sep 2024,51000,3.661
2024-09-13,13 Sep 2024,52000,0.062""",
    "ECB API": f"""
KEY,FREQ,BENCHMARK_ITEM,DATA_TYPE_EST,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT_MEASURE
{ESTR_KEY}.R25,B,EU000A2X2A25,R25,2024-09-12,3.64,A,PC
{ESTR_KEY}.WT,B,EU000A2X2A25,WT,2024-09-12,3.661,A,PC
{ESTR_KEY}.WT,B,EU000A2X2A25,WT,2024-09-13,0.062,A,PC""",
    "ECB warehouse": f"""
Data Source in SDW: null
,{ESTR_KEY}.WT
,"Euro short-term rate, Volume-weighted trimmed mean rate"
Period\\Unit:,[Percent ]
2024-09-13,0.062
2024-09-12,3.661""",
    "Bundesbank": f"""
"",{EURIBOR_KEY},{EURIBOR_KEY}_FLAGS
"",Money market rates / EURIBOR (R)  six-month funds / Daily quotations,
Decimals,3,
unit,% p.a.,
unit multiplier,One,
last update,2024-09-16 11:22:33,
1998-12-30,3.222,
2024-09-12,3.661,
2024-09-13,0.062,
2024-09-14,.,No value available
,General: a made-up footnote""",
    "Bundesbank in German": """
;BBK01.ST0325;BBK01.ST0325_FLAGS
;Geldmarktsätze / EURIBOR Sechsmonatsgeld / Tageswerte;
Einheit;% p.a.;
Stand vom;16.09.2024 11:22:33 Uhr;
2024-09-12;3,661;
2024-09-13;0,062;
2024-09-14;.;Kein Wert vorhanden""",
    "EMMI": """
,12/09/2024,13/09/2024
1W,3.5,3.5
6M,3.661,0.062
12m,3.1,3.1""",
    "index and tenor apart": """
Index,Tenor,Date,Rate (%)
EURIBOR,6M,12/09/2024,3.661
EURIBOR,6M,13/09/2024,0.062
EURIBOR,12M,13/09/2024,3.1
LIBOR,6M,13/09/2024,5.1""",
    "tenor alone": """
date,rate,maturity_level,granularity
2024-09-12,3.661,6m,daily
2024-09-13,0.062,6m,daily""",
    "tenors in words": """
Euribor rates in %
Date,1 week,6 month,12 month
30/12/1998,3.2,3.2,3.2
12/09/2024,3.5,3.661,3.1
13/09/2024,3.5,0.062,3.1
16/09/2024,3.5,n/a,3.1""",
}


@pytest.mark.parametrize("name", FIXINGS)
def test_fixings(name):
    rows = records(read(cells(FIXINGS[name], ";" if "German" in name else ","), "fixings"))
    index = "ESTR" if "ECB" in name else "Euribor 6m"
    found = {(row["Date"], header): rate for row in rows for header, rate in list(row.items())[1:] if rate != ""}
    assert found == {(serial("2024-09-12"), index): 0.03661, (serial("2024-09-13"), index): 0.00062}


def test_fixings_that_can_only_be_percentages():
    rows = [["Index", "Tenor", "Date", "Value"], *(["Euribor", "6 month", 45000.0 + n, n - 0.05] for n in range(3))]
    assert [row[-1] for row in read(rows, "fixings")[1:]] == [-0.0005, 0.0095, 0.0195]


def test_a_series_that_is_not_a_daily_fixing_is_refused():
    monthly = FIXINGS["Bundesbank"].replace(EURIBOR_KEY, "BBK01.SU0325").replace("Daily quotations", "Monthly average")
    assert "no header row" in message(MHW_READ(cells(monthly), "fixings"))
    assert "Thousands" in message(MHW_READ(cells(FIXINGS["Bundesbank"].replace(",One,", ",Thousands,")), "fixings"))


@pytest.mark.parametrize(
    ("header", "others", "expected"),
    [
        ("Date", ["25/09/2024"], "2024-09-12"),
        ("Date", ["30/12/1998"], "2024-09-12"),
        ("Date", ["09/25/2024"], "2024-12-09"),
        ("Date (mm/dd/yyyy)", [], "2024-12-09"),
        ("Date", ["11/09/2024"], None),
        ("Date", ["25/09/2024", "09/26/2024"], None),
    ],
)
def test_a_date_is_settled_by_its_column(header, others, expected):
    found = read([[header, "ESTR"], *([day, "1%"] for day in ["12/09/2024", *others])], "fixings")
    assert found[1][0] == (serial(expected) if expected else "12/09/2024")


DATED = SWAP | {"start": "2016-09-14", "tenor": "2021-09-14"}
TWO = table(DATED | {"fixed_day_count": "30E/360"}, DATED | {"side": "receiver", "index": "3m", "spread": "12.5bp"})
BOOKS = {
    "Eurex": """
internalTradeID,tradeType,currency,effectiveDate,terminationDate,payLegType,payLegSpread,payLegIndex,payNotional,\
payPaymentPeriod,payDayCountMethod,payBusinessDayConvention,payPaymentCalendar,payAdjustment,rcvLegType,rcvLegSpread,\
rcvLegIndex,rcvNotional,rcvPaymentPeriod,rcvDayCountMethod,rcvRollMethod
1,IRS,EUR,14/09/2016,14/09/2021,fixedLeg,2,,100000000,12M,30E/360,MODFOLLOWING,EUTA,ADJUSTED,floatingLeg,,EURIBOR,\
100000000,6M,ACT/360,Standard
2,IRS,EUR,14/09/2016,14/09/2021,floatingLeg,12.5,EURIBOR,100000000,3M,ACT/360,MODFOLLOWING,EUTA,ADJUSTED,fixedLeg,2,,\
100000000,1Y,30/360,Standard""",
    "Strata": """
Strata Trade Type,Id Scheme,Id,Start Date,End Date,Leg 1 Direction,Leg 1 Frequency,Leg 1 Notional,Leg 1 Day Count,\
Leg 1 Fixed Rate,Leg 1 Index,Leg 1 Spread,Leg 1 Payment Offset Days,Leg 2 Direction,Leg 2 Frequency,Leg 2 Notional,\
Leg 2 Day Count,Leg 2 Fixed Rate,Leg 2 Index
Swap,OG,1,2016-09-14,2021-09-14,Pay,P12M,100000000,30E/360,2,,,0,Receive,P6M,100000000,Act/360,,EUR-EURIBOR-6M
Swap,OG,2,2016-09-14,2021-09-14,Pay,P3M,100000000,Act/360,,EUR-EURIBOR-3M,0.125,0,Receive,P12M,100000000,30U/360,2,""",
    "Strata by convention": """
Strata Trade Type,Convention,Buy Sell,Start Date,End Date,Fixed Rate,Spread,Day Count,Notional
Swap,EUR-FIXED-1Y-EURIBOR-6M,Buy,2016-09-14,2021-09-14,2,,30E/360,100000000
Swap,EUR-FIXED-1Y-EURIBOR-3M,Sell,2016-09-14,2021-09-14,2,0.125,,100000000""",
    "DTCC, with a side": """
Dissemination Identifier,Action type,Asset Class,Effective Date,Expiration Date,Notional amount-Leg 1,\
Notional amount-Leg 2,Notional currency-Leg 1,Fixed rate-Leg 1,Fixed rate-Leg 2,Spread-Leg 1,Spread notation-Leg 1,\
Fixed rate day count convention-leg 1,Fixed rate day count convention-leg 2,Floating rate day count convention-leg 1,\
Floating rate reset frequency period-leg 1,Floating rate reset frequency period multiplier-leg 1,\
Floating rate reset frequency period-leg 2,Floating rate reset frequency period multiplier-leg 2,UPI FISN,\
UPI Underlier Name,side
1,NEWT,IR,2016-09-14,2021-09-14,"100,000,000","100,000,000",EUR,0.02,,,,A007,,,,,MNTH,6,NA/Swap Fxd Flt EUR,\
EUR-EURIBOR-Reuters,payer
2,NEWT,IR,2016-09-14,2021-09-14,"100,000,000","100,000,000",EUR,,0.02,0.00125,3,,A001,A004,MNTH,3,,,\
NA/Swap Fxd Flt EUR,EUR-EURIBOR,receiver""",
    "a treasurer's": """
Instrument type,Effective date,Expiration Date,Notional amount,Pay rate,Receive rate,Pay basis,Receive basis
,,,EUR m,,,,
Swap,14/09/2016,14/09/2021,100,2%,Euribor 6m,30E/360,Act/360
Swap,14/09/2016,14/09/2021,100,3M + 12.5bp,2%,Act/360,30/360
Total,,,200,,,,""",
    "legs above the header": """
,,,,,Fixed leg,,Floating leg,
Product,Start,End,Side,Notional,Rate,Day count,Frequency,Spread (bp)
swap,2016-09-14,2021-09-14,pay,100m,2%,30E/360,6M,
swap,2016-09-14,2021-09-14,receive,100m,2%,30/360,3M,12.5""",
}


@pytest.mark.parametrize("name", BOOKS)
def test_books(name):
    assert booked(cells(BOOKS[name])) == booked(read(cells(BOOKS[name]), "trades")) == booked(TWO)


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("Eurex", "EUTA,ADJUSTED,floatingLeg", "EUTA,UNADJUSTED,floatingLeg", "UNADJUSTED"),
        ("Eurex", "fixedLeg,2,,100000000,12M", "floatingLeg,2,,100000000,12M", "one fixed and one floating leg"),
        ("Eurex", "EURIBOR,100000000,6M", "EURIBOR,50000000,6M", "is not the notional"),
        ("Strata", "2,,,0,Receive", "2,,,2,Receive", "Payment Offset Days"),
        ("Strata", "0,Receive,P6M", "0,Pay,P6M", "contradicts"),
        ("DTCC, with a side", "Reuters,payer", "Reuters,", "side: a blank"),
        ("DTCC, with a side", "1,NEWT", "1,TERM", "TERM"),
        (
            "DTCC, with a side",
            '"100,000,000","100,000,000",EUR,0.02',
            '"100,000,000+","100,000,000+",EUR,0.02',
            "amount",
        ),
    ],
)
def test_a_row_that_is_not_priced_fails_alone(name, old, new, said):
    trades = cells(BOOKS[name].replace(old, new))
    for bad, good in (booked(trades), booked(read(trades, "trades"))):
        assert bad[0] == ERROR and said in bad[1] and good == booked(TWO)[1]


def test_a_trade_called_total_is_no_row_of_totals():
    assert (
        len(
            booked(
                table(
                    {"id": "Total"} | SWAP,
                    {"id": "Total SE", **SWAP, "product": None},
                    {"id": "Total", "notional": 2e8},
                )
            )
        )
        == 2
    )


CREDIT = {
    "Markit": """
V5 CDS Composites by Convention

Date,Ticker,ShortName,RedCode,Tier,Ccy,DocClause,Spread1y,Spread5y,Recovery,Rating5y,Sector,AvRating
10-SEP-15,ACM,Acme,XX1AA1,SNRFOR,USD,MM14,0.55%,1.3%,40%,A,Financials,A
10-SEP-15,ACM,Acme,XX1AA1,SNRFOR,EUR,MM14,0.5%,1.2%,40%,A,Financials,A
10-SEP-15,ACM,Acme,XX1AA1,SUBLT2,EUR,MM14,1.5%,2.2%,20%,A,Financials,A""",
    "a row for each tenor": """
Name,Tenor,Spread (bp),Recovery
Acme,1Y,50,0.4
Other,1Y,70,0.3
Acme,5Y,120,""",
}


@pytest.mark.parametrize("name", CREDIT)
def test_credit(name):
    expected = terms([["name", "recovery", "1y", "5y"], ["Acme", 0.4, 0.005, 0.012]])
    assert terms(cells(CREDIT[name])) == terms(read(cells(CREDIT[name]), "credit")) == expected


def test_rows_for_one_name_must_agree():
    credit = cells(CREDIT["a row for each tenor"] + "0.25")
    assert all("same name and other terms" in terms(given)[1] for given in (credit, read(credit, "credit")))


def test_quotes_named_by_their_conventions():
    def named(quotes, convention):
        return [[f"EUR-FIXED-1Y-{convention}-{name.upper()}" if "y" in name else name, rate] for name, rate in quotes]

    quotes = named(PAPER.ois, "ESTR-OIS"), named(PAPER.ibor, "EURIBOR-6M"), named(WITH_3M.ibor3m, "EURIBOR-3M")
    assert MHW_BOOTSTRAP(PAPER.date, *quotes) == WITH_3M.curves()
    assert "does not belong" in message(MHW_BOOTSTRAP(PAPER.date, PAPER.ois, quotes[2][-4:]))
