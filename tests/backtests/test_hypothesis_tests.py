import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.discrete.discrete_model import Logit
from statsmodels.regression.linear_model import OLS
from statsmodels.tools import add_constant

from tailbook import backtests as bt
from tailbook.distributions import Normal
from tailbook.papers.simulations import real_sizes

RANDOM = np.random.default_rng(0)
VAR = RANDOM.uniform(1, 2, 1500)
HITS = RANDOM.standard_normal(1500) > VAR


def test_matlabs_example():
    hits = np.zeros(1043, bool)
    hits[5:1000:19] = True
    hits[[6, 25, 44, 63]] = True  # transitions 932, 53, 53, 4
    found = [bt.kupiec(hits, 0.95), bt.independence(hits), bt.conditional_coverage(hits, 0.95)]
    np.testing.assert_allclose([o.statistic for o in found], [0.46147, 0.25866, 0.72013], atol=1e-5)
    assert bt.traffic_light(hits, 0.95) == ("green", pytest.approx(0.77913, abs=1e-5))


def test_closed_forms_and_extremes():
    none = bt.kupiec(np.zeros(250), 0.99)
    assert (round(none.statistic, 4), round(none.p, 5)) == (5.0252, 0.02498)
    assert bt.kupiec(np.arange(5000) < 300, 0.95).statistic == pytest.approx(9.9211, abs=1e-4)
    assert bt.conditional_coverage(np.ones(100_000), 0.99).statistic == pytest.approx(
        -2e5 * np.log(0.01)
    )
    assert bt.independence(np.zeros(100_000)).statistic == bt.independence([1]).statistic == 0
    assert bt.kupiec(np.arange(100_000) % 100 == 0, 0.99).p == pytest.approx(1, abs=1e-5)


def test_traffic_light_gives_the_basel_table():
    zones = [bt.traffic_light(np.arange(250) < x, 0.99)[0] for x in range(12)]
    assert zones == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 2


def test_kupiecs_exact_size():
    outcomes = [bt.kupiec(np.arange(250) < x, 0.99) for x in range(251)]
    chance = stats.binom.pmf(range(251), 250, 0.01)
    assert chance[[o.p < 0.05 for o in outcomes]].sum() == pytest.approx(0.095, abs=5e-4)
    assert chance[[o.p_exact <= 0.05 for o in outcomes]].sum() <= 0.05


def test_time_until_failure():
    expected = -2 * np.log(0.01 * 0.99**4 / (0.2 * 0.8**4))
    assert bt.time_until_failure(np.arange(500) == 4, 0.99).statistic == pytest.approx(expected)


def test_caviar_against_statsmodels():
    fit = Logit(HITS[1:], np.column_stack([np.ones(1499), HITS[:-1], VAR[1:]])).fit(disp=0)
    outcome = bt.caviar(HITS, VAR)
    assert (outcome.statistic, outcome.p) == pytest.approx((fit.llr, fit.llr_pvalue), rel=1e-5)


def test_a_separated_logit_still_has_a_ratio():
    apart = HITS & ~np.roll(HITS, 1)
    calm = ~apart[:-1]
    fit = Logit(apart[1:][calm], add_constant(VAR[1:][calm])).fit(disp=0)
    plain = stats.bernoulli.logpmf(apart[1:], apart[1:].mean()).sum()
    assert bt.caviar(apart, VAR).statistic == pytest.approx(2 * (fit.llf - plain))


def test_dynamic_quantile_against_least_squares():
    h = HITS - 0.05
    x = np.column_stack([np.ones(1496), VAR[4:], *(h[4 - j : -j] for j in range(1, 5))])
    fitted = OLS(h[4:], x).fit().fittedvalues
    assert bt.dynamic_quantile(HITS, VAR, 0.95).statistic == pytest.approx(fitted @ fitted / 0.0475)


def test_weibull_against_scipy():
    days = np.flatnonzero(HITS) + 1
    whole, cut = np.diff(days), np.array([days[0], 1500 - days[-1]])

    def misfit(scale, shape):
        return (
            -stats.weibull_min.logpdf(whole, shape, scale=scale).sum()
            - stats.weibull_min.logsf(cut, shape, scale=scale).sum()
        )

    free = optimize.minimize(lambda p: misfit(*p), [12, 1], method="Nelder-Mead").fun
    plain = optimize.minimize_scalar(misfit, bounds=(1, 100), args=(1,)).fun
    assert bt.weibull_duration(HITS).statistic == pytest.approx(2 * (plain - free), abs=1e-4)


def test_mm_against_simulated_exponential_waits():
    hits = np.isin(np.arange(1, 400), np.cumsum([3, 10, 7, 120, 25, 14, 31]))
    waits = np.sort(np.random.default_rng(1).exponential(size=(400_000, 7)))
    assert bt.max_to_median(hits).p == pytest.approx(
        np.mean(waits[:, -1] / waits[:, 2] > 11.9), abs=2e-3
    )


def test_shortfall_tests_catch_a_thin_tail():
    loss = np.random.default_rng(2).standard_t(4, 6000) / np.sqrt(2)
    var, es = Normal().quantile(0.975), Normal().shortfall(0.975)
    tail = loss[loss > var] - es
    assert bt.mcneil_frey(loss, var, es).statistic == pytest.approx(
        stats.ttest_1samp(tail, 0).statistic
    )
    assert (
        bt.mcneil_frey(loss, var, es).p_exact < 0.01 < bt.mcneil_frey(loss, var, 1.3 * es).p_exact
    )
    assert bt.shortfall_gap(loss, var, es) == pytest.approx(tail.mean())
    z2 = bt.acerbi_szekely(loss, var, es, 0.975, draws=199)
    assert (
        z2.statistic == pytest.approx(1 - loss[loss > var].sum() / (150 * es)) and z2.p_exact < 0.05
    )
    assert bt.du_escanciano(stats.norm.cdf(loss), 0.975, draws=199).p_exact < 0.05
    assert bt.du_escanciano(np.repeat(RANDOM.random(1000), 2), 0.9, lags=5).p < 0.01


def test_scores_are_least_at_the_truth():
    loss = np.random.default_rng(3).standard_normal(400_000)
    var, es = Normal().quantile(0.95), Normal().shortfall(0.95)
    for a, b in [(0.95, 1), (1.05, 1), (1, 0.95), (1, 1.05)]:
        assert (
            bt.fissler_ziegel_score(loss, a * var, b * es, 0.95).mean()
            > bt.fissler_ziegel_score(loss, var, es, 0.95).mean()
        )
        assert (
            bt.quantile_score(loss, a * b * var, 0.95).mean()
            > bt.quantile_score(loss, var, 0.95).mean()
        )


def test_comparisons():
    first, second = np.random.default_rng(4).standard_normal((2, 1001))
    hac = OLS(first - second, np.ones(1001)).fit(
        cov_type="HAC", cov_kwds={"maxlags": 10, "use_correction": False}
    )
    assert bt.diebold_mariano(first, second).statistic == pytest.approx(hac.tvalues[0])
    sign = bt.sign_test([0] * 50 + [1] * 9 + [3], [0] * 50 + [2] * 10)
    assert (sign.statistic, sign.p_exact) == pytest.approx((-4 / np.sqrt(2.5), 11 / 1024))
    p = bt.confidence_set(
        pd.DataFrame({"a": first, "twin": first, "b": second, "bad": first[::-1] + 0.5}), 199
    )
    assert p["bad"] < 0.01 < p["b"] and p["a"] == p["twin"]


def test_diebold_mariano_holds_its_size():
    random = np.random.default_rng(5)
    scores = (
        bt.quantile_score(
            random.standard_normal(1000), 1.645 * random.uniform(0.8, 1.2, (2, 1000)), 0.95
        )
        for _ in range(1000)
    )
    assert 0.03 < np.mean([bt.diebold_mariano(*pair).p < 0.05 for pair in scores]) < 0.07


@pytest.mark.verify
@pytest.mark.parametrize(("days", "level"), [(250, 0.99), (1000, 0.975)])
def test_finite_sample_p_values_hold_their_size(days, level):
    sizes = real_sizes(days, level, paths=1500, draws=99, seed=7)
    assert (sizes["finite_sample"] < 0.05 + 3 * np.sqrt(0.0475 / sizes["paths"])).all(), sizes
    assert (sizes["finite_sample"] > 0).all()


def test_diebold_mariano_takes_ten_lags_at_1000_days():
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    gaps = np.convolve(np.random.default_rng(0).normal(size=1011), np.ones(12), "valid")
    expected = gaps.sum() / np.sqrt(S_hac_simple(gaps - gaps.mean(), 10).item())
    assert bt.diebold_mariano(gaps, 0 * gaps).statistic == pytest.approx(expected)


def test_the_confidence_set_against_arch():
    import pandas as pd
    from arch.bootstrap import MCS

    scores = pd.DataFrame(np.random.default_rng(0).normal([0, 0.04, 0.09, 0.12, 0.3], 1, (800, 5)))
    theirs = MCS(scores, size=0.1, reps=5000, seed=0)
    theirs.compute()
    expected = theirs.pvalues["Pvalue"].sort_index()
    assert expected.between(0.01, 0.9).sum() >= 2
    np.testing.assert_allclose(bt.confidence_set(scores, 5000), expected, atol=0.03)
