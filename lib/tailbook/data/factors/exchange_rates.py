"""Exchange rates by date, in units of each currency for one unit of a base currency."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from tailbook.data.factors.tables import bundled_factors, dated_values, header_of
from tailbook.data.layout.columns import Column, Table, day_text
from tailbook.data.prices.reader import open_table
from tailbook.errors import InputError, listed
from tailbook.notes import notes_kept, say, warn

_PAIR = re.compile(r"([A-Z]{3})[ /_.-]?([A-Z]{3})(?:=X| CURNCY)?")
_PER = re.compile(r"([A-Z]{3})[ _]PER[ _]([A-Z]{3})")
_SAME_RATE = 0.02  # two sources' rates for one day differ by less than this
_FAR_FROM_THE_ECB = 0.2  # in logs; two fixings of one day have seldom differed by so much


def exchange_rates(
    source: str | Path | pd.DataFrame | None, base: str, currencies: Iterable[str]
) -> pd.DataFrame:
    """Read the price of one unit of `base` in each of `currencies`.

    Parameters
    ----------
    source : path, DataFrame or None
        None gives crosses of the European Central Bank's bundled reference rates. In a table, a
        column ``USD`` holds dollars for one unit of the base. A pair is read as markets quote
        it: ``EURUSD`` and ``EUR/USD`` are dollars for one euro, and ``USD/EUR`` is the inverse.
    base : str
        A code such as ``EUR``.
    currencies : iterable of str

    Returns
    -------
    DataFrame
        By date, with a column for each currency, and NaN where a rate is absent.

    Raises
    ------
    InputError
        If a currency has no rates, a rate is not positive, or the bundled rates show that one is
        quoted the wrong way round.

    Examples
    --------
    >>> exchange_rates(None, "EUR", ["USD", "GBP"]).loc["2008-09-15"].tolist()
    [1.4151, 0.79395]
    """
    names = [currencies] if isinstance(currencies, str) else list(dict.fromkeys(currencies))
    base, codes = _code(base), {name: _code(name) for name in names}
    foreign = [code for code in dict.fromkeys(codes.values()) if code != base]
    if source is None:
        rates = _bundled(base, foreign)
    else:
        with notes_kept(), open_table(source, {}) as table:
            found = {code: _rate(table, base, code) for code in foreign}
            rates = pd.DataFrame(found, None if found else table.columns[0].dates.unique())
            say(*(note for note in table.notes if note.severity == "warning"))
    rates = rates.assign(**{base: 1.0})[list(codes.values())].set_axis(names, axis=1)
    return rates.sort_index().rename_axis("date")


def _code(name: str) -> str:
    text = str(name).strip()
    if text in ("GBp", "GBX", "gbx"):
        raise InputError(f"{text} means pence: divide the prices by 100, and write GBP")
    if not isinstance(name, str) or not re.fullmatch("[A-Za-z]{3}", text):
        raise InputError(f"unknown currency {name!r}: give a code of three letters, such as USD")
    return text.upper()


def _for_one_euro() -> pd.DataFrame:
    return bundled_factors("ecb_rates").assign(EUR=1.0)


def _bundled(base: str, codes: list[str]) -> pd.DataFrame:
    known = _for_one_euro()
    if not codes:
        return known[[]]
    if unknown := [code for code in [base, *codes] if code not in known]:
        raise InputError(
            f"there are no bundled exchange rates for {listed(unknown)}, only for "
            f"{listed(sorted(known.columns), 30)}; give your own with --fx, or fx= in Python"
        )
    return known[codes].div(known[base], axis=0)


def _quote(header: str, base: str) -> tuple[str, str]:
    """Return the currency of which a column prices one unit, and the currency of that price."""
    text = header.upper()
    if match := _PER.fullmatch(text):
        return match[2], match[1]
    if match := _PAIR.fullmatch(text):
        return match[1], match[2]
    return base, text


def _rate(table: Table, base: str, code: str) -> pd.Series:
    """Return the units of one currency for one unit of the base."""
    found = [c for c in table.columns if set(_quote(header_of(c), base)) == {base, code}]
    # A download has several columns for each pair, of which the close is wanted.
    found = [c for c in found if c.asset and c.name.casefold() == "close"] or found
    if len(found) > 1:
        raise InputError(f"{listed(map(header_of, found))} all give the rate of {code}; keep one")
    if not found:
        raise InputError(
            f"there is no exchange rate for {code}: add a column {code} or {base}{code} with its "
            f"units for one {base}. The columns are {listed(map(header_of, table.columns))}"
        )
    header, rate = header_of(found[0]), _positive(table, found[0])
    unit, price = _quote(header, base)
    own = [c for c in table.columns if header_of(c).upper() == base]
    if header.upper() == code and own and ((of_base := _positive(table, own[0])) != 1).any():
        say(f"{code} is divided by the column {base}, as both are quoted against a third currency")
        rate = (rate / of_base).dropna()
    _check_direction(rate, header, unit, price)
    say(f"exchange rate: {header!r} is {price} for one {unit}")
    return rate if unit == base else 1 / rate


def _positive(table: Table, column: Column) -> pd.Series:
    rate, header = dated_values(table, column), header_of(column)
    if rate.empty:
        raise InputError(f"the column {header!r} has no exchange rates")
    for day, value in rate[rate <= 0].head(1).items():
        raise InputError(f"the rate {header} is {value:g} on {day_text(day)}; it must be positive")
    return rate


def _check_direction(rate: pd.Series, header: str, unit: str, price: str) -> None:
    """Compare a rate, and its inverse, with the bundled rate of the same or the nearest days."""
    known = _for_one_euro()
    if rate.empty or unit not in known or price not in known:
        return
    reference = (known[price] / known[unit]).dropna()
    shared = rate[rate.index.isin(reference.index)]
    rate = shared if len(shared) else rate
    reference = reference.reindex(rate.index, method="nearest")
    ours, theirs = np.log(rate.to_numpy()), np.log(reference.to_numpy())
    as_given, inverted = np.median(np.abs(ours - theirs)), np.median(np.abs(ours + theirs))
    if inverted > as_given / 2:
        i = int(np.abs(ours - theirs).argmax())
        if len(shared) and abs(ours[i] - theirs[i]) > _FAR_FROM_THE_ECB:
            warn(
                f"the rate {header} is {rate.iloc[i]:.5g} on {day_text(rate.index[i])}, but the "
                f"ECB's was {reference.iloc[i]:.5g} {price} for one {unit}"
            )
        return
    # Near parity the levels cannot tell, but an inverted rate falls when the true one rises.
    mirrors = len(shared) >= 20 and np.std(ours + theirs) < np.std(ours - theirs) / 2
    matches = len(shared) > 0 and inverted < _SAME_RATE and (as_given > 3 * _SAME_RATE or mirrors)
    i = int(np.abs(ours - theirs).argmax())
    evidence = (
        f"it should be {price} for one {unit}, but is {rate.iloc[i]:.5g} on "
        f"{day_text(rate.index[i])}, when the nearest ECB rate is {reference.iloc[i]:.5g}. "
        f"If it is {unit} for one {price}, name the column {price}{unit}"
    )
    if matches or (as_given > 3 and inverted < as_given / 4):
        raise InputError(f"the rate {header} is quoted the wrong way round: {evidence}")
    if as_given > 0.15:
        warn(f"the rate {header} may be quoted the wrong way round: {evidence}")
