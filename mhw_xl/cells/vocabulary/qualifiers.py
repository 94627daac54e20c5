"""What a header or a title of any table can say about its cells, besides which field they are."""

QUALIFIERS = {
    "unit": {
        "%": "pct percent percents per_cent percentage percentages prozent pct_p_a percent_per_annum",
        "bp": "bp bps basis_point basis_points",
        "decimal": "decimal decimals",
    },
    "multiple": {
        "1e3": "k thousand thousands tsd tausend mille milliers migliaia",
        "1e6": "mm mn mio mln million millions millionen milioni millones",
        "1e9": "b bn bln mrd billion billions milliarden",
    },
    "period": {
        "y": "y yr yrs year years jahre ans anni",
        "m": "mo mos mth mths month months monate mois mesi meses",
        "w": "wk wks week weeks wochen",
        "d": "days calendar_days tage jours",
        "business days": "bd bds bdays wd business_days bus_days working_days trading_days",
    },
    "m": {"millions or months": "m"},
    "order": {
        "day first": "dd_mm_yyyy dd_mm_yy d_m_y dmy tt_mm_jjjj jj_mm_aaaa",
        "month first": "mm_dd_yyyy mm_dd_yy m_d_y mdy",
        "year first": "yyyy_mm_dd iso",
    },
}

LEGS = ("leg", "party")
"""Qualifiers too, whose words are those of a table of trades."""

DATE_WORDS = "date dates datum fecha".split()
LINKS = "of the in de x".split()
"""Words that leave any header its field. Other harmless ones do not: `Settlement account` is not about settlement."""

TOTAL = r"\b((sub|grand).?)?(totals?|totale|totaal|sum|summe|gesamt)\b"
YES = "yes y true x 1 ja oui si"
NO = "no n false 0 nein non none"
