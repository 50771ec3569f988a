"""What vendors call the columns of a price history."""

import re

from lgp_addin.reading.cells.headers import word

# In each list the earlier name wins where a file has two, as with "Close" and "Price".
_NAMES = {
    "close": """close closelast closeprice closingprice pxlast lastprice unadjustedclose
        schlusskurs schluss cloture cierre chiusura fechamento slotkoers zamkniecie trdprc1
        trpriceclose priceclose settle settlement last dernier ultimo zuletzt letzter price prices
        prc kurs cours precio prezzo nav navpershare netassetvalue value""",
    "adjusted": """adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice
        adjustednav totalreturnindex totreturnindexgrossdvds""",
    "high": "high pxhigh highprice pricehigh dayhigh hoch haut plushaut maximo massimo najwyzszy",
    "dividend": "dividends dividend dividendamount exdividend exdividends divcash divamt dividende",
    "gain": "capitalgains capitalgain",
    "return": "return returns ret totalreturn monthlyreturn dailyreturn rendite",
    "asset": """ticker symbol asset tickers symbols security instrument ric isin tic code fund stock
        wkn permno id name""",
    "currency": "currency ccy crncy wahrung devise",
    "other": """open low volume vol change chg changepercent pctchange stocksplits splits splitratio
        splitfactor splitcoefficient adjopen adjhigh adjlow adjvolume openint oi pxopen pxlow
        pxvolume openprice lowprice prevclose previousclose vwap turnover trades bid ask repaired
        erster tief stuecke stucke volumen umsatz eroffnung eroffn ouverture ouv bas plusbas
        apertura minimo variation var otwarcie najnizszy wolumen per time exchange series
        marketcap sharesoutstanding netassets totalnetassets""",
}
_FIELDS = {
    name: (field, rank)
    for field, names in _NAMES.items()
    for rank, name in enumerate(names.split())
}
_DATE_WORDS = frozenset(
    """date dates datum data fecha day time timestamp datetime period month week quarter year asof
    monthend quarterend periodend weekending""".split()  # noqa: SIM905
)
# The number in "4. close", and the tooltip that comes with a header copied from a web page.
_EXTRAS = re.compile(r"^\d\. |(?<=Close) (?:Adjusted )?[Cc]lose price .*")
_JOINED = (
    re.compile(r"(?P<asset>.+?)[ ._:|-]+(?P<field>adj(?:usted)?[ ._]*close|[a-z]+)", re.I),
    re.compile(r"(?P<field>adj(?:usted)?[ ._]*close|[a-z]+)[ ._:|-]+(?P<asset>.+)", re.I),
    re.compile(r"\('(?P<field>[^']+)', ?'(?P<asset>[^']+)'\)"),
)

PRICES = ("close", "adjusted")


def field_of(label: str) -> str | None:
    """Return what a column holds, such as "close" for "Schlusskurs"; None if it is unknown."""
    return _known(label)[0]


def preference(label: str) -> int:
    """Return a rank among the names of one field. The lowest wins."""
    return _known(label)[1]


def _known(label: str) -> tuple[str | None, int]:
    return _FIELDS.get(word(_EXTRAS.sub("", label)), (None, 0))


def is_date_header(label: str) -> bool:
    key = word(label).rstrip("0123456789")
    return key in _DATE_WORDS or (key.endswith(("date", "datum")) and len(key) < 20)


def asset_and_field(labels: list[str]) -> list[tuple[str, str]] | None:
    """Split headers such as "AAPL Close" or "Close_AAPL", if all of them are of one such form."""
    for pattern in _JOINED:
        matches = [match for label in labels if (match := pattern.fullmatch(label))]
        fields = [field_of(match["field"]) for match in matches]
        if any(word(match["field"]) == "value" for match in matches):
            continue  # "Small Value" is a fund
        if len(matches) == len(labels) and all(fields) and not {"asset", "currency"} & set(fields):
            return [(match["asset"], match["field"]) for match in matches]
    return None
