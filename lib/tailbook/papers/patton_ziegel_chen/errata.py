"""The printed cells that follow from others."""

from collections.abc import Iterator

import pandas as pd

from tailbook.papers.errata import Check, Errata


def _checks(t: pd.DataFrame) -> Iterator[Check]:
    later = t[t["sample"] == "out"]
    losses = later.groupby(["series", "model", "level"])["fz0_loss"].transform("first")
    by_case = losses[later["table"] == "11"].groupby([later["series"], later["level"]])
    # Losses that are equal as printed may come in either order.
    ranks = t["rank"].clip(by_case.rank(method="min"), by_case.rank(method="max"))
    yield "rank", ranks[by_case.rank().dropna().index], "the rank of the printed loss"


ERRATA = Errata(_checks, units={"rank": 0.5}, groups={"ftse100": "FTSE 100"})
