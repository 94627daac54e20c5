"""Words that mean something wherever they stand, by topic and value. Short forms need a header, so are not here.

Those for currencies and indices are in `indices.py`.
"""

MEANINGS: dict[str, dict[str, str]] = {
    "day_count": {
        "act/360": "act/360 actual/360 a/360 a360 act360 exact/360 money_market",
        "act/365f": "act/365f act/365 actual/365 actual/365f actual/365_fixed act/365_fixed a/365 a/365f a365 a365f",
        "act/act": "act/act actual/actual act/act_isda actual/actual_isda",
        "30/360": "30/360 30u/360 30/360_isda 30/360_bond_basis bond_basis 360/360 thirty360",
        "30E/360": "30e/360 eurobond_basis 30/360_eurobond_basis 30/360_icma 30s/360",
        "other": "act/act_icma act/act_isma act/act_afb actual/actual_icma actual/actual_isma act/365l act/364 nl/365 "
        "bus/252 30e/360_isda 30e+/360 30/365",
    },
    "frequency": {
        "1y": "annual annually yearly jährlich annuel annuale anual jaarlijks fixed_1y fixed_12m",
        "6m": "semiannual semi_annual semi_annually semiannually halbjährlich semestriel semestrale semestral fixed_6m",
        "3m": "quarterly vierteljährlich quartalsweise trimestriel trimestrale trimestral fixed_3m",
        "1m": "monthly monatlich mensuel mensile mensual maandelijks fixed_1m",
        "other": "zero_coupon at_maturity weekly",
    },
    "position": {
        "bought": "bought buy long purchase purchased kauf gekauft achat acheté acquisto acquistato comprato compra "
        "comprado koop gekocht",
        "sold": "sold sell short sale written verkauf verkauft vente vendu vendita venduto venta vendido verkoop "
        "verkocht",
    },
    "side": {
        "payer": "payer pay_fixed zahler payeur payeuse pagatore pagador",
        "receiver": "receiver receive_fixed rec_fixed empfänger receveur receveuse ricevitore receptor",
        "straddle": "straddle",
    },
    "exercise": {
        "european": "european europäisch européen européenne europea europeo europees",
        "bermudan": "bermudan bermuda berm bermudisch bermudéen bermudéenne bermudiana bermudiano",
        "other": "american amerikanisch américain américaine americana americano asian callable cancellable cancelable "
        "puttable extendible kündbar",
    },
    "settlement": {
        "physical": "physical physical_delivery physisch physique fisico físico",
        "par_yield": "par_yield cash_par_yield par_yield_curve cash_irr",
        "collateralised_cash": "collateralised_cash collateralized_cash collateralised_cash_price "
        "collateralized_cash_price cash_price",
        "cash": "cash_settled cash_settlement barausgleich",
    },
    "vol_type": {
        "normal": "normal bachelier nvol bpvol bp_vol",
        "lognormal": "lognormal log_normal black black76 black_76 shifted_black shifted_lognormal shifted sln",
    },
    "business_days": {
        "modified_following": "modified_following mod_following modfollowing mod_foll",
        "other": "following preceding modified_preceding unadjusted",
    },
    "feature": {
        "other": "in_arrears arrears digital barrier knock_out knock_in range_accrual quanto cross_currency xccy "
        "collar strangle",
    },
}
