"""The fields of a table of quotes. It needs no header, so `layouts` finds its columns by their cells as well."""

from mhw_xl.cells.tables.headings import fields_matching
from mhw_xl.cells.tables.schema import Field, Schema
from mhw_xl.cells.values.grid import Cell
from mhw_xl.cells.vocabulary import quotes as vocabulary
from mhw_xl.cells.vocabulary.indices import currency_meanings, index_meanings
from mhw_xl.cells.vocabulary.meanings import MEANINGS

ROLES = ("other", "mid", "bid", "ask", "rate")
"""Of a column of figures. The first that its header matches is its own."""

_PATTERNS = {
    "other": r"note|comment|remark|source|date|time|chg|change|net|delta|ticker|high|low|open\b|volume|size|prev|yest"
    r"|spread|basis(?! ?p)|[dp]v01|days|zero|discount|error|convex|weight|\bid\b|\bno\b|#|type|freq",
    "mid": r"\bmid|mittel",
    "bid": "bid|geld",
    "ask": r"ask|offer|\bofr|brief",
    "rate": r"rate|quote|price|last|close|value|level|yield|fixing|swap|irs|\bfra|%|\bbps?\b|satz|kurs|zins|taux|tasso",
    "swap": vocabulary.SWAP,
    "final": r"\bfinal\b",
    "final_in_percent": "^final(bid|ask)rate",  # Bloomberg's curve export, which does not say so
    "curve": "^curve",
    "label": "^instruments?|tenors?|terms?|maturity|contracts?|period|pillar|label|laufzeit|years?",
    "start": "^(fra|period|accrual|forward|fwd)?(start|from|effective|begin|beginn|von|début|inizio)(date|months?|m)?",
    "end": "^(fra|period|accrual)?(end|to|until|maturity|mat|termination|ende|bis|fälligkeit|fine?|échéance|scadenza)"
    "(date|months?|m)?",
    "person": "trader|dealer|händler|sales|user|owner|author|broker|source|contributor|counterparty|desk|book",
    "description": "desc|beschreibung|name|label",
    "discounting": "discount|diskont|csa|collateral",
    "frequency": "fr[eé][qc]|period|zahl",
    "currency": r"currency|\bccy|crncy|währung|devise|valuta|divisa",
}

QUOTES = Schema(
    "quotes",
    [Field(name, pattern=pattern) for name, pattern in _PATTERNS.items()],
    phrases=(currency_meanings, index_meanings, MEANINGS, vocabulary.MEANINGS, vocabulary.basis_phrases),
    topics={*MEANINGS, *vocabulary.MEANINGS, "currency", "index"} - {"doubt"},
    harmless=vocabulary.harmless_words,
)


def heads(cell: Cell, field: str) -> bool:
    """Whether a cell could be the header of a field."""
    return isinstance(cell, str) and field in fields_matching(cell, QUOTES)
