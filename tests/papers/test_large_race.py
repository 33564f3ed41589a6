"""The race's scores, pooling and tables, against plain pandas and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import tailbook as tb
from helpers import needs_downloads, price_file, simulated
from tailbook.display import rankings
from tailbook.errors import InputError
from tailbook.papers import findings, large_race

WINDOW, LEVEL = 100, 0.95
MODELS = {"HS": "empirical", "EWMA": "ewma+normal", "Normal": "normal"}


def series(seed, days=400):
    random = np.random.default_rng(seed)
    volatility = 0.01 * np.exp(np.sin(np.arange(days) / 25))
    dates = pd.bdate_range("2001-01-01", periods=days, name="date")
    return pd.Series(volatility * random.standard_normal(days), dates, name=f"s{seed}")


def scores_of(losses, change=lambda frame: frame, combinations=None):
    frame = change(tb.roll(losses, MODELS, WINDOW, LEVEL).frame)
    forecasts = tb.Forecasts(frame, frame.iloc[:0])
    return large_race.daily_scores(losses, [forecasts], WINDOW, "EWMA", combinations)


def spoilt(model, column, value, days=slice(None)):
    def change(frame):
        frame = frame.copy()
        frame.loc[frame.index[frame["model"] == model][days], column] = value
        return frame

    return change


@pytest.fixture(scope="module")
def unbalanced():
    """Three series with different holidays and lengths."""
    losses = [series(0), series(1).iloc[np.arange(400) % 7 > 0], series(2, 250)]
    return [scores_of(each) for each in losses]


def test_a_days_scores_use_the_scale_of_the_days_before():
    losses = series(0)
    past, loss = losses.iloc[50:150], losses.iloc[150]
    forecast = tb.roll(losses, "normal", WINDOW, LEVEL).frame.iloc[50]
    loss, var, es = np.array([loss, forecast["var"], forecast["es"]]) / past.std()
    day = scores_of(losses).loc[losses.index[150]].xs((LEVEL, "Normal"), level=["level", "model"])
    assert day["quantile"] == pytest.approx(max(0.95 * (loss - var), 0.05 * (var - loss)))
    assert day["fz"] == pytest.approx((var + 20 * max(loss - var, 0)) / es + np.log(es) - 1)


def test_scores_do_not_depend_on_the_unit():
    pd.testing.assert_frame_equal(scores_of(series(0)), scores_of(series(0) / 8))


@pytest.mark.parametrize(
    ("column", "value"), [("var", np.nan), ("var", -0.01), ("es", np.inf), ("es", 1e-9)]
)
def test_an_unusable_forecast_is_the_fallbacks_and_the_day_is_kept(column, value):
    whole = scores_of(series(0))
    scores = scores_of(series(0), spoilt("HS", column, value, slice(10, 20)))
    assert scores.index.equals(whole.index) and scores["replaced", LEVEL, "HS"].sum() == 10
    for score in ("quantile", "fz"):
        expected = whole[score, LEVEL, "HS"].to_numpy().copy()
        expected[10:20] = whole[score, LEVEL, "EWMA"].iloc[10:20]
        np.testing.assert_allclose(scores[score, LEVEL, "HS"], expected)


def test_a_day_that_the_fallback_lacks_is_dropped_for_all():
    scores = scores_of(series(0), spoilt("EWMA", "var", np.nan, slice(10, 20)))
    assert len(scores) == 290 and scores.notna().all(axis=None)


def test_a_model_without_es_has_only_the_quantile_score():
    only_var = scores_of(series(0), spoilt("HS", "es", np.nan))
    table = large_race.standings(large_race.pool([only_var, scores_of(series(1))]), "EWMA", 19)
    assert list(table.query("model == 'HS'")["score"]) == ["quantile"]
    assert not table["replaced_in_1000"].any()


@pytest.mark.parametrize("rule", ["mean", "median"])
def test_a_combination_has_the_var_of_combine(rule):
    losses = series(0)
    var = tb.combine(tb.roll(losses, MODELS, WINDOW, LEVEL), {"All": rule}).wide()["All"]
    excess = ((losses - var) / losses.rolling(WINDOW).std().shift()).dropna()
    scores = scores_of(losses, combinations={"All": (rule, list(MODELS))})
    np.testing.assert_allclose(scores["quantile", LEVEL, "All"], ((excess > 0) - 0.05) * excess)


def test_the_pooled_gap_and_its_error_are_those_of_driscoll_and_kraay(unbalanced):
    panel = pd.concat(scores["quantile", LEVEL] for scores in unbalanced)
    gaps = 100 * (panel["HS"] - panel["EWMA"]) / panel["EWMA"].mean()
    dates = pd.factorize(gaps.index, sort=True)[0]
    options = {"time": dates, "maxlags": 6, "use_correction": False}
    fit = sm.OLS(gaps.to_numpy(), np.ones(len(gaps))).fit(cov_type="nw-groupsum", cov_kwds=options)
    pooled = large_race.pool(unbalanced)
    for table in [
        large_race.standings(pooled, "EWMA", 19),
        large_race.gaps(pooled, [("HS", "EWMA")], "EWMA"),
    ]:
        row = table.set_index(["score", "model"]).loc["quantile", "HS"]
        assert row["gap"] == pytest.approx(fit.params[0])
        # The two centre a date with few series differently.
        assert row["se"] == pytest.approx(fit.bse[0], rel=0.05)


def test_copies_of_a_series_add_no_evidence(unbalanced):
    one, five = (large_race.pool(unbalanced[:1] * copies) for copies in (1, 5))
    tables = [large_race.standings(pooled, "EWMA", 99) for pooled in (one, five)]
    pd.testing.assert_frame_equal(*(table.drop(columns="series_won") for table in tables))


def test_halves_wins_and_violations(unbalanced):
    table = large_race.standings(large_race.pool(unbalanced), "EWMA", 19)
    row = table.set_index(["score", "model"]).loc["fz", "HS"]
    gaps = [scores["fz", LEVEL, "HS"] - scores["fz", LEVEL, "EWMA"] for scores in unbalanced]
    early = sum(gap[: unbalanced[0].index[149]].sum() for gap in gaps)
    assert row["first_half"] == pytest.approx(100 * early / (sum(map(len, gaps)) / 2))
    assert row["gap"] == pytest.approx((row["first_half"] + row["second_half"]) / 2)
    assert row["series_won"] == sum(gap.mean() < 0 for gap in gaps)
    violated = pd.concat(scores["violated", LEVEL, "HS"] for scores in unbalanced)
    assert row["violation_ratio"] == pytest.approx(violated.mean() / 0.05)


def test_too_few_days_are_refused(unbalanced):
    with pytest.raises(InputError, match="only 10 days"):
        large_race.pool([unbalanced[0].iloc[:10], unbalanced[1].iloc[:0]])


def test_the_held_stable_tail_forecasts_as_the_librarys():
    models = {"held": large_race.HeldStable(), "plain": "stable"}
    forecasts = tb.roll(tb.load("sp500").between("2007", "2008"), models, 450, 0.99, refit=20)
    for column in ("var", "es"):
        table = forecasts.wide(column)
        np.testing.assert_allclose(table["held"], table["plain"], rtol=1e-3)
        assert table["held"].nunique() == 3


def test_a_readers_models_are_refitted_as_rarely_as_they_allow():
    further = {"a": "gjr+pot", "b": "dpot", "c": lambda losses, covariates, level: 0.1}
    groups = large_race.by_refit_interval({20: MODELS, 500: {}}, further, {})
    assert {days: list(group) for days, group in groups.items()} == {
        20: [*MODELS, "a"],
        500: [],
        1: ["b", "c"],
    }
    with pytest.raises(InputError, match="has a model named"):
        large_race.by_refit_interval({20: MODELS}, {"Mean": "pot"}, {"Mean": None})


def test_data_quality_counts_stale_prices_and_gaps():
    losses = series(0).drop(pd.bdate_range("2001-03-05", "2001-03-09"))
    losses.iloc[[3, 10, 11, 12]] = 0
    (row,) = large_race.data_quality({"a": losses}, WINDOW).itertuples()
    assert (row.forecasts, row.zero_losses, row.longest_run, row.longest_gap) == (295, 4, 3, 10)


def test_only_the_default_run_reads_the_record(tmp_path):
    default = large_race.Settings()
    assert large_race.record_of(default).is_used and large_race.load(default).replicates
    file = price_file(tmp_path / "mine.csv", simulated(600))
    for changed in [{"data": file}, {"series": "ko"}, {"models": "pot"}, {"draws": 99}]:
        settings = large_race.Settings(**changed)
        assert not large_race.record_of(settings).is_used and not large_race.has_pools(settings)
        assert not large_race.load(settings).replicates


@needs_downloads
def test_the_pools_leave_out_a_series_that_is_too_short(downloads):
    pools = large_race.pools(large_race.load(large_race.Settings(start="2013")))
    assert [len(members) for members in pools.values()] == [35, 20, 4]
    assert "Austria" not in pools["Indices"]


def test_the_findings_say_where_their_race_has_gone():
    assert findings.note_on_the_race(findings.Settings()) == ""
    for changed in [{"level": 0.99}, {"draws": 99}, {"models": "pot"}]:
        assert "tailbook run race" in findings.note_on_the_race(findings.Settings(**changed))


def test_the_figures_draw_the_intervals_and_the_ranks():
    table = pd.DataFrame({"row": ["a"], "group": ["99%"], "gap": [3.0], "se": [1.0]})
    (axes,) = rankings.gaps_with_intervals({"Gap": table}).axes
    np.testing.assert_allclose(axes.collections[0].get_segments()[0][:, 0], [1.04, 4.96], 1e-3)
    halves = pd.DataFrame({"Early": [5.0, 1.0], "Late": [0.0, 2.0]}, ["a", "b"])
    (axes,) = rankings.rank_changes({"": halves}).axes
    assert [list(line.get_ydata()) for line in axes.lines] == [[2, 1], [1, 2]]
