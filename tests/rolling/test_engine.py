import numpy as np
import pandas as pd
import pytest
from scipy import stats

from helpers import simulated
from tailbook import InputError, Model, combine, roll
from tailbook.errors import SeriesWarning
from tailbook.filters import Ewma, Garch
from tailbook.rolling.jobs import steps
from tailbook.rolling.models import TAILS
from tailbook.tails import Empirical, Tail

FILTERS = [
    "ewma",
    "ewma(0.94,75)",
    "garch",
    "garch-t",
    "garch-ged",
    "ar(1)-gjr-skewt",
    "const-egarch-t",
    "arma(1,1)-garch",
]
MODELS = [*TAILS, "garch-t+pot(0.87,linear,true)", "ar(1)-gjr-skewt+skewt"]
MODELS += [f"{f}+{tail}" for f in FILTERS for tail in ("normal", "t", "ged", "empirical", "pot")]
LOSSES = simulated(440, seed=3)


def run(losses=LOSSES, **options):
    return roll(losses, MODELS, 400, [0.95, 0.99, 0.995], side=["left", "right"], **options).frame


@pytest.fixture(scope="module")
def base():
    return run()


def test_no_model_looks_ahead(base):
    day = LOSSES.index[420]
    changed = run(LOSSES.mask(LOSSES.index == day, 0.2))
    known = base["date"] <= day
    pd.testing.assert_frame_equal(
        changed[known][["var", "es"]], base[known][["var", "es"]], check_exact=True
    )
    after = (base["date"] == LOSSES.index[421]) & (base["tail"] == "left")
    assert (changed["es"] != base["es"])[after].all()


def test_every_model_scales_with_the_losses(base):
    np.testing.assert_allclose(
        run(100 * LOSSES)[["var", "es"]], 100 * base[["var", "es"]], rtol=1e-4
    )


def test_var_rises_with_the_level_and_es_is_above_it(base):
    assert (base.groupby(["model", "tail", "date"])["var"].diff().dropna() > 0).all()
    assert (base["es"] >= base["var"]).all()
    assert base["pit"].between(0, 1).all()


def test_workers_and_blocks_change_nothing(base, monkeypatch):
    pd.testing.assert_frame_equal(run(workers=1), base, check_exact=True)
    pd.testing.assert_frame_equal(run(workers=5), base, check_exact=True)
    monkeypatch.setattr(steps, "_BLOCK_VALUES", 1)
    pd.testing.assert_frame_equal(run(), base, rtol=1e-9)


def test_the_right_tail_is_the_left_tail_of_the_short_position(base):
    short = run(-LOSSES)
    columns = ["loss", "var", "es"]
    np.testing.assert_allclose(
        short[short["tail"] == "left"][columns], base[base["tail"] == "right"][columns], rtol=2e-3
    )


def test_against_pandas_rolling():
    var = roll(LOSSES, ["normal", "empirical"], 100, 0.99).wide()
    past = LOSSES.shift().rolling(100)
    np.testing.assert_allclose(
        var["normal"], (past.mean() + stats.norm.ppf(0.99) * past.std())[100:]
    )
    np.testing.assert_allclose(var["empirical"], past.quantile(0.99)[100:])


def test_next_day_is_the_forecast_that_one_more_day_would_get():
    tomorrow = roll(LOSSES[:-1], "garch+pot", 400, 0.99).next_day
    assert tomorrow["var"].item() == roll(LOSSES, "garch+pot", 400, 0.99).frame["var"].iloc[-1]


def test_a_filter_runs_once_for_all_tails(monkeypatch):
    calls, original = [], Ewma.apply
    monkeypatch.setattr(Ewma, "apply", lambda self, *a: calls.append(1) or original(self, *a))
    roll(LOSSES, ["ewma+normal", "ewma+pot"], 400, side=["left", "right"])
    assert len(calls) == 1


def test_stale_windows_are_flagged_and_kept():
    stale = simulated(700).mask(lambda x: x.index.isin(x.index[250:500]), 0.0)
    forecasts = roll(stale, MODELS, 200, 0.99, confidence=0.9)
    frame = forecasts.frame
    assert (frame.groupby("model").size() == 500).all()
    assert (frame["var"].isna() == frame["flag"].str.contains("no forecast")).all()
    assert (forecasts.flags()["no forecast"] >= 51).all()


def test_one_bad_series_costs_no_other():
    class Fussy(Empirical):
        def fit(self, sample):
            if sample.values.max() > 1:
                raise ArithmeticError("too large")
            return super().fit(sample)

    several = {"flat": 0 * LOSSES, "good": LOSSES, "short": LOSSES[:50], "huge": 1000 * LOSSES}
    with pytest.warns(SeriesWarning):
        forecasts = roll(several, Fussy(), 400)
    assert set(forecasts.failures) == {"flat", "short", "huge"}
    np.testing.assert_array_equal(
        forecasts.frame["var"], roll(LOSSES, "empirical", 400).frame["var"]
    )


def test_a_scipy_law_serves_as_a_tail():
    class Standard(Tail):
        def fit(self, sample):
            return stats.norm()

    es = roll(LOSSES, [Model(Garch(), Standard()), "garch+normal"], 400, 0.99).wide("es")
    np.testing.assert_allclose(es["garch+standard"], es["garch+normal"], rtol=1e-7)


@pytest.mark.parametrize(
    "spelling", [*MODELS, "arma(2,2)-gjr(2,1)-t+hill(20,last)", "const-ewma+normal(zero)"]
)
def test_names_parse_back(spelling):
    model = Model.parse(spelling)
    assert Model.parse(model.name) == model


def test_combinations():
    single = roll(LOSSES, ["normal", "pot", "ewma+t", "garch+normal"], 400, 0.99)
    rules = {"low": "min", "high": "max", "average": "mean", "middle": "median", "p30": 30}
    both, var = combine(single, rules), single.wide()
    expected = [
        var.min(axis=1),
        var.max(axis=1),
        var.mean(axis=1),
        var.median(axis=1),
        var.quantile(0.3, axis=1),
    ]
    np.testing.assert_allclose(both.wide()[list(rules)].T, expected)
    assert (both.frame["es"] > both.frame["var"]).all()
    assert both.next_day["var"].iloc[5] == single.next_day["var"].max()


def test_results_cannot_be_changed_through_their_frame():
    forecasts = roll(LOSSES, "normal", 400)
    frame = forecasts.frame
    frame.loc[0, "var"] = -1
    assert forecasts.frame.at[0, "var"] > 0


def test_the_progress_bar(capsys):
    roll(LOSSES, "normal", 400, progress=True)
    assert "/41" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"losses": 0 * LOSSES}, "constant"),
        ({"window": 500}, "too long"),
        ({"window": 12.5}, "whole number"),
        ({"levels": 99}, r"outside \(0, 1\)"),
        ({"levels": 0.8}, "threshold 0.9 is above the level"),
        ({"models": "garch+nromal"}, "Did you mean 'normal'"),
        ({"models": "garch"}, "needs a tail"),
        ({"models": "pot(1,2,3,4)"}, "unknown model"),
        ({"models": "garch+pot", "window": 20}, "at least 50"),
        ({"losses": LOSSES[::-1]}, "ascend"),
        ({"start": "2030-01-01"}, "ends before"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=message):
        roll(**{"losses": LOSSES, "models": "pot", "window": 400} | changes)
