"""How tables of bonds are headed, and the words that mark a bond or a price as not of our kind."""

COLUMNS = (
    "maturity maturities maturity_date mat mat_date mty redemption_date end end_date fälligkeit endfälligkeit "
    "échéance scadenza vencimiento",
    "coupon coupons cpn coupon_rate cpn_rate annual_coupon fixed_rate kupon zinssatz cedola cupón",
    "price prices clean clean_price price_clean clean_px px px_last px_mid px_clean mid mid_price last last_price "
    "kurs preis prix cours prezzo precio",
    "issuer issuer_name ticker obligor emittent émetteur emittente emisor",
    "currency ccy crncy curr währung devise valuta divisa",
    "frequency freq coupon_frequency cpn_freq coupon_freq coupons_per_year",
    "day_count day_count_convention dcc day_cnt day_cnt_des",
)

ANNUAL = "1 1y 12m a ann pa"
ACT_ACT = "icma isma act/act_icma act/act_isma actual/actual_icma actual/actual_isma"

MEANINGS = {
    "day_count": {"act/act": ACT_ACT},
    "clean": {"": "clean per_100"},
    "dirty": {"": "dirty full_price gross_price invoice all_in incl_accrued tel_quel"},
    "bond": {"other": "frn float floater floating variable perp perpetual convertible linker sinkable amortising"},
}

HARMLESS = "bond bonds liquid illiquid name security wkn issuer fixed bullet price prices coupon coupons".split()
