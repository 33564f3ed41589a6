"""What providers call their columns, in lower case and without accents or punctuation."""

import re
import unicodedata

DATE = {"date", "dates", "data", "datum", "fecha", "day", "timestamp", "datetime", "tradedate",
        "observationdate", "tarih", "timeperiod", "exchangedate"}  # fmt: skip
TICKER = {"ticker", "symbol", "asset", "security", "ric", "instrument", "series", "name", "code",
          "isin", "permno", "tic", "stock", "id", "desk", "book"}  # fmt: skip
ADJUSTED_CLOSE = {"adjclose", "adjustedclose", "closeadj", "adjcloseprice", "closeadjusted",
                  "adjusted", "adjprice", "totreturnindexgrossdvds"}  # fmt: skip
CLOSE = {"close", "closelast", "closingprice", "closeprice", "last", "lastprice", "pxlast", "price",
         "prc", "settle", "ultimo", "zuletzt", "schluss", "schlusskurs", "dernier", "cloture",
         "cierre", "chiusura", "fechamento", "zamkniecie", "ostatnio", "simdi", "nav"}  # fmt: skip
OTHER_FIELD = {"open", "high", "low", "volume", "vol", "openint", "time", "per", "pxopen", "pxhigh",
               "pxlow", "pxvolume", "dividends", "stocksplits", "turnover"}  # fmt: skip


def plain(name: object) -> str:
    """Reduce a header to its letters and digits."""
    text = unicodedata.normalize("NFKD", str(name or "")).lower()
    return re.sub(r"[^a-z0-9]", "", text)


def stated_kind(name: str) -> str | None:
    """Return what a header says its column holds; "returns" leaves simple or log open."""
    word = plain(name)
    spaced = re.sub(r"[^a-z&/]+", " ", name.lower())
    if word in ADJUSTED_CLOSE | CLOSE:
        return "prices"
    if re.search(r"pnl|p ?[&/] ?l\b|\bpl\b|profit", spaced):
        return "pnl"
    if re.search(r"\bloss(es)?\b", spaced):  # "Gain/Loss" and "Result (loss)" are signed profits
        signed = re.search(r"gain|income|earning|revenue|result|\(loss(es)?\)", name.lower())
        return "pnl" if signed else "losses"
    if re.search(r"return|\b(log)?rets?\b|\bchange\b|\bchg\b|rendite", spaced):
        if "index" in spaced:
            return None
        return "log-returns" if re.search(r"\b(log|ln)", spaced) else "returns"
    return None
