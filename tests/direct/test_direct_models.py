"""The CAViaR and FZ0 models against plain recursions, printed objectives and simulations."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import tailbook as tb
from helpers import SHARED, simulated
from tailbook.backtests import fissler_ziegel_score, quantile_score
from tailbook.direct import Caviar, Fz, goodness_of_fit
from tailbook.rolling.models import DIRECT_MODELS

MODELS = {name: build() for name, (build, _) in DIRECT_MODELS.items()}
BENCHMARK = SHARED / "benchmarks" / "caviar_returns.txt"


def next_forecasts(name, p, loss, var, es, alpha, losses):
    """One step of the documented formula, at the reported parameters."""
    hit = loss > var
    if name == "caviar-sav":
        return p.beta_1 + p.beta_2 * var + p.beta_3 * abs(loss), np.nan
    if name == "caviar-as":
        news = p.beta_3 * max(-loss, 0) + p.beta_4 * max(loss, 0)
        return p.beta_1 + p.beta_2 * var + news, np.nan
    if name == "caviar-ig":
        return np.sqrt(p.beta_1 + p.beta_2 * var**2 + p.beta_3 * loss**2), np.nan
    if name == "fz-2f":
        on_hit, on_size = var * (hit - alpha), hit * loss / alpha - es
        return (
            p.w_var + p.b_var * var + p.var_on_hit * on_hit + p.var_on_size * on_size,
            p.w_es + p.b_es * es + p.es_on_hit * on_hit + p.es_on_size * on_size,
        )
    scale = var / p.a
    if name == "fz-garch":
        omega = (1 - p.beta - p.gamma) * np.mean(losses**2)
        scale = np.sqrt(omega + p.beta * scale**2 + p.gamma * loss**2)
    else:
        news = p.gamma * (hit * loss / (alpha * es) - 1) + p.get("delta", 0) * np.log(abs(loss))
        scale = scale**p.beta * np.exp(news)
    return p.a * scale, p.b * scale


@pytest.mark.parametrize("name", MODELS)
def test_forecasts_and_score_follow_the_documented_formulas(name):
    losses = simulated(900, seed=3)
    fit = MODELS[name].fit(losses[:700], 0.95)
    days = pd.concat([fit.fitted, fit.filter(losses[700:]).query("flag == ''")[:50]])
    steps = [
        next_forecasts(name, fit.params, day.loss, day.var, day.es, 0.05, losses[:700])
        for day in days.itertuples()
    ]
    np.testing.assert_allclose(steps[:-1], days[["var", "es"]][1:], rtol=1e-8)
    assert fit.next_var == pytest.approx(days["var"].iloc[700])
    loss, var, es = fit.fitted.to_numpy().T
    is_caviar = name.startswith("caviar")
    daily = (
        quantile_score(loss, var, 0.95) if is_caviar else fissler_ziegel_score(loss, var, es, 0.95)
    )
    assert fit.score == pytest.approx(daily.mean())
    assert (var > 0).all() and not (es <= var).any()


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("unit", [100, 3.7e6])
def test_the_unit_does_not_matter(name, unit):
    losses = simulated(600, seed=1)
    one, other = (MODELS[name].fit(size * losses, 0.95) for size in (1, unit))
    np.testing.assert_allclose(unit * one.fitted, other.fitted, rtol=1e-6)


@pytest.mark.skipif(not BENCHMARK.is_file(), reason="needs Engle and Manganelli's returns")
@pytest.mark.parametrize(
    ("form", "level", "printed"),
    [
        ("as", 0.99, [169.22, 179.40, 105.82]),
        ("as", 0.95, [548.31, 515.58, 300.82]),
        ("ig", 0.99, [170.99, 183.43, 108.34]),
        ("ig", 0.95, [552.12, 524.79, 305.93]),
    ],
)
def test_caviar_reaches_the_objectives_of_engle_and_manganelli(form, level, printed):
    losses = -np.loadtxt(BENCHMARK)[:2892]
    ours = np.array([len(x) * Caviar(form).fit(x, level).score for x in losses.T])
    assert (ours < np.array(printed) + 0.02).all() and (ours > np.array(printed) - 0.1).all()


def test_fz_garch_ends_at_the_quantile_and_shortfall_of_its_residuals():
    fit = Fz("garch").fit(simulated(3000), 0.95)
    residuals = fit.fitted["loss"] / (fit.fitted["var"] / fit.params["a"])
    a = residuals.quantile(0.95)
    assert fit.params[["a", "b"]].tolist() == pytest.approx(
        [a, residuals[residuals > a].mean()], 0.005
    )


def garch_losses(days, seed):
    variance, losses = 1.0, []
    for shock in np.random.default_rng(seed).normal(size=days):
        losses.append(shock * np.sqrt(variance))
        variance = 0.1 + 0.75 * variance + 0.15 * losses[-1] ** 2
    return np.array(losses)


@pytest.mark.parametrize("model", [Caviar("ig", 1), Fz("garch", 1)], ids=lambda model: model.stem)
def test_intervals_cover_the_truth_in_a_simulation(model):
    square = stats.norm.ppf(0.9) ** 2
    truth = {"beta_1": 0.1 * square, "beta_2": 0.75, "beta_3": 0.15 * square}
    truth |= {"beta": 0.75, "gamma": 0.15, "a": square**0.5, "b": stats.norm.pdf(square**0.5) / 0.1}
    fits = [model.fit(garch_losses(5000, seed), 0.9) for seed in range(100)]
    ratios = pd.DataFrame((fit.params - pd.Series(truth)) / fit.std_err for fit in fits)
    assert 0.87 < (ratios.dropna(axis=1).abs() < 1.96).mean(axis=None) < 0.99


def test_smoothing_finds_the_printed_one_factor_model():
    losses = 100 * tb.load("sp500").between("1990", "1999")
    fit = Fz("1f", smoothing=True).fit(losses[losses != 0], 0.95)
    assert fit.params.tolist() == pytest.approx([0.995, 0.007, 1.164, 1.757], rel=0.01, abs=5e-4)


def test_the_hybrid_takes_prices_that_did_not_move():
    losses = simulated(800).mask(np.arange(800) % 7 == 0, 0.0)
    assert np.isfinite(Fz("hybrid").fit(losses, 0.95).fitted).all(axis=None)


def test_the_summary_has_errors_regressions_and_doubts():
    summary = Fz("2f").fit(simulated(600), 0.99).summary()
    assert summary.tables[0].columns.tolist() == ["estimate", "se", "t", "p", "lower", "upper"]
    assert summary.tables[1].index.tolist() == ["VaR", "ES"]
    assert "few violations" in repr(summary) and "<table" in summary._repr_html_()
    fit = Caviar().fit(simulated(600), 0.95)
    assert fit.summary().tables[1].index.tolist() == ["VaR"] and len(fit.plot().lines) == 2


def test_a_forecast_that_leaves_the_valid_region_is_flagged():
    fit = Caviar("as").fit(tb.load("sp500").between("2000", "2007"), 0.95)
    assert fit.params["beta_3"] < 0  # a gain lowers VaR
    later = fit.filter([-50.0, 0.01])
    assert later["var"].isna().tolist() == [False, True]
    assert later["flag"].tolist() == ["", "no forecast; outside the valid region"]


def test_a_factor_that_explodes_after_a_crash_is_flagged():
    later = Fz("1f").fit(tb.load("sp500").between("1990", "1999"), 0.95).filter([0.6, 0.0])
    assert later["flag"].tolist() == ["", "outside the valid region"] and later["var"].iloc[1] > 2


@pytest.mark.parametrize("seed", range(4))
def test_the_two_factor_model_stays_near_the_size_of_the_losses_for_years(seed):
    losses = tb.load("msft").between("1995", "2020")
    later = Fz("2f", 1, seed).fit(losses[:750], 0.99).filter(losses[750:])
    assert later["es"].max() < 2 and later["var"].notna().mean() > 0.95
    assert not (later["es"] < later["var"]).any()


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda: Fz("3f"), "unknown model 'fz-3f'"),
        (lambda: Caviar(searches=0), "searches must be"),
        (lambda: Fz().fit(simulated(80)), "at least 100 days"),
        (lambda: Fz().fit(simulated(), 0.999), "at least 1000 days"),
        (lambda: Fz().fit(simulated(), 0.6), "level of at least"),
        (lambda: Caviar().fit(np.zeros(300)), "no positive VaR"),
        (lambda: Caviar().fit([np.nan] * 300), "missing or infinite"),
        (lambda: Caviar().fit(simulated()).filter(simulated()), "must follow"),
        (lambda: goodness_of_fit(np.ones(200), np.ones(3), None, 0.95), "one number for each"),
    ],
)
def test_bad_input_is_named(work, message):
    with pytest.raises(tb.InputError, match=message):
        work()


def test_goodness_of_fit_is_a_wald_test_with_newey_west_errors():
    days = tb.roll(simulated(2500), "normal", 100, 0.9).frame
    loss, var, es = (days[name].to_numpy() for name in ("loss", "var", "es"))
    ours = goodness_of_fit(loss, var, es, 0.9, lags=5)
    for name, y, x in [
        ("VaR", (loss > var) - 0.1, var),
        ("ES", (loss > var) * loss / 0.1 / es - 1, es),
    ]:
        regressors = sm.add_constant(np.column_stack([y[:-1], x[1:]]))
        bread = np.linalg.inv(regressors.T @ regressors)
        slopes = bread @ regressors.T @ y[1:]
        scores = regressors * (y[1:] - regressors @ slopes)[:, None]
        lagged = sum((1 - k / 6) * scores[k:].T @ scores[:-k] for k in range(1, 6))
        wald = slopes @ np.linalg.solve(
            bread @ (scores.T @ scores + lagged + lagged.T) @ bread, slopes
        )
        assert ours.loc[name, ["statistic", "p"]].tolist() == pytest.approx(
            [wald, stats.chi2.sf(wald, 3)]
        )


def test_goodness_of_fit_says_when_it_is_unreliable():
    apart = 3.0 * (np.arange(1000) % 100 == 50)
    assert "no two violations" in goodness_of_fit(apart, 2.0, 3.0, 0.99).at["VaR", "note"]
    assert goodness_of_fit(apart, 4.0, 5.0, 0.99)["p"].isna().all()
