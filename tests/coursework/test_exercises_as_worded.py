"""Each checked exercise, answered from its statement alone and with the library where it helps."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.diagnostic import het_arch

import tailbook as tb
from tailbook.backtests import capital_charges, kupiec
from tailbook.coursework import Coursework, handouts
from tailbook.coursework.assignment import EXERCISES, assignment
from tailbook.distributions import Stable, StudentTCopula
from tailbook.filters import Garch, search_orders
from tailbook.tails import Pot, Sample


def blocks(values, days):
    return [values[i : i + days] for i in range(0, len(values) - days + 1, days)]


def cornish_fisher_var(losses, level):
    z, s, k = stats.norm.ppf(level), losses.skew(), losses.kurt()
    q = z + (z**2 - 1) / 6 * s + (z**3 - 3 * z) / 24 * k - (2 * z**3 - 5 * z) / 36 * s**2
    return losses.mean() + losses.std() * q


def violation_rate(losses, window, level):
    return tb.summarize(tb.roll(losses, "empirical", window, level))["failure_rate"]


def gjr_volatility(losses, omega, alpha, gamma, beta):
    variance = [omega / (1 - alpha - gamma / 2 - beta)]
    for loss in losses:
        variance.append(omega + (alpha + gamma * (loss > 0)) * loss**2 + beta * variance[-1])
    return pd.Series(variance[:-1], losses.index) ** 0.5


def parkinson_volatility(losses, days):
    ranges = [np.ptp([0, *np.cumsum(block)]) for block in blocks(losses.to_numpy(), days)]
    return np.sqrt(np.mean(np.square(ranges) / (4 * days * np.log(2))))


def moments_var(losses, level):
    u = losses.quantile(0.9)
    y = (losses[losses > u] - u).sort_values().to_numpy()
    k = len(y)
    a, b = y.mean(), np.mean([y[i - 1] * (1 - (i - 0.35) / k) for i in range(1, k + 1)])
    within = 1 - len(losses) * (1 - level) / k
    return stats.genpareto.ppf(within, 2 - a / (a - 2 * b), u, 2 * a * b / (a - 2 * b))


def var_without_worst(losses, dropped, level):
    return Pot(0.9).fit(Sample(losses.drop(losses.nlargest(dropped).index))).quantile(level)


def berkowitz(pit):
    y = stats.norm.ppf(pit.clip(1e-9, 1 - 1e-9))
    errors = sm.OLS(y[1:], sm.add_constant(y[:-1])).fit().resid
    return np.sum(y[1:] ** 2) - len(errors) - len(errors) * np.log(np.mean(errors**2))


def passing_multiples(loss, var, level):
    multiples = np.linspace(0.3, 3, 271)
    passing = [c for c in multiples if kupiec(loss > c * var, level).statistic <= 3.84]
    return min(passing), max(passing)


def fit_by_tau(first, second):
    rho = np.sin(stats.kendalltau(first, second).statistic * np.pi / 2)
    data = pd.concat([first, second], axis=1)
    logliks = pd.Series({nu: StudentTCopula(rho, nu).loglik(data) for nu in range(2, 31)})
    return rho, logliks.idxmax()


def large_move_correlation(first, second, level):
    days = abs(first) > np.percentile(abs(first), 100 * level)
    return stats.pearsonr(first[days], second[days]).statistic


def ewma_dhs_var(losses, window, level):
    weights = 0.94 ** np.arange(74, -1, -1)
    variance = (losses**2).rolling(75).apply(lambda x: np.average(x, weights=weights), raw=True)
    sigma = variance.shift() ** 0.5
    residuals = (losses / sigma).dropna()
    return (sigma * tb.roll(residuals, "empirical", window, level).wide().iloc[:, 0]).dropna()


def count_and_score(losses, decay, level):
    summary = tb.summarize(tb.roll(losses, f"ewma({decay})+pot", 250, level))
    return summary["violations"], summary["quantile_score"]


def managed_var(loss, var, step):
    reports, loss = var.to_numpy().copy(), loss.to_numpy()
    for t in range(len(reports)):
        before = slice(max(t - 250, 0), t)
        reports[t] *= 0.8 + step * np.sum(loss[before] > reports[before])
    return pd.Series(reports, var.index)


def cost_of_cheating(loss, var, share):
    days = capital_charges(loss, share * var)
    return days["charge"].mean(), (days["zone"] == "red")[days["charge"].notna()].mean()


def order_interval(losses, level):
    i, j = stats.binom(len(losses), level).interval(0.95)
    upper = losses.nsmallest(int(j) + 1).max() if j < len(losses) else np.inf
    return losses.nsmallest(int(i)).max(), upper


def stable_index(losses, days):
    return Stable.fit([block.sum() for block in blocks(losses.to_numpy(), days)]).alpha


def arch_lm(losses, lags):
    return het_arch(losses - losses.mean(), nlags=lags, result_object=False)[0]


def searched_and_plain(losses, window, level):
    best = search_orders(losses[:window]).nsmallest(1, "aic")["filter"].item()
    runs = (tb.roll(losses, tb.Model(f, Pot()), window, level) for f in (best, Garch(family="gjr")))
    return [tb.summarize(run)["quantile_score"].item() for run in runs]


def component_var(assets, weights, level):
    def var(w):
        return stats.norm.ppf(level) * np.sqrt(w @ assets.cov() @ w)

    steps = 1e-6 * np.eye(len(weights))
    return weights * [(var(weights + step) - var(weights - step)) / 2e-6 for step in steps]


def realised_over_promised(assets, days):
    parts, forecast, realised = blocks(assets.to_numpy(), days), 0, 0
    for past, future in zip(parts, parts[1:], strict=False):
        covariance = past.T @ past / days
        w = np.linalg.inv(covariance) @ np.ones(past.shape[1])
        w = w / w.sum()
        forecast, realised = forecast + w @ covariance @ w, realised + np.mean((future @ w) ** 2)
    return realised / forecast


def adaptive_var(losses, first, step, level):
    var, violations = [], 0
    for days, loss in enumerate(losses):
        var.append(first + step * (violations - days * (1 - level)))
        violations += loss > var[-1]
    return pd.Series(var, losses.index)


def wald_of_violations(loss, var, level):
    errors = (loss > var) - (1 - level)
    x = sm.add_constant(pd.DataFrame({"lag": errors.shift(), "var": var}))
    fit = sm.OLS(errors, x, missing="drop").fit(cov_type="HAC", cov_kwds={"maxlags": 20})
    return fit.wald_test(np.eye(3), scalar=True).statistic


def straddle_var(losses, volatility, years, level):
    def straddle(spot, left):
        spread = volatility * left**0.5
        d1 = np.log(spot / 100) / spread + spread / 2
        call = spot * stats.norm.cdf(d1) - 100 * stats.norm.cdf(d1 - spread)
        return 2 * call - spot + 100

    after = straddle(100 * np.exp(-losses), years - 1 / 365)
    return (after - straddle(100, years)).quantile(level)


def risk_with_sold_puts(losses, puts, level):
    price = np.exp(-losses)
    payoff = (1 - (1 - price).quantile(level, "higher") - price).clip(lower=0)
    total = 1 - price + puts * (payoff - payoff.mean())
    return total.quantile(level), total[total > total.quantile(level)].mean()


def kupiec_power(days, true_rate, level):
    counts = [x for x in range(days + 1) if kupiec(np.arange(days) < x, level).statistic <= 3.84]
    return 1 - stats.binom.pmf(counts, days, true_rate).sum()


def follow_the_leader(scores, days):
    leaders = scores.rolling(days).mean().shift().iloc[days:].idxmin(axis=1)
    return np.mean([scores.at[day, model] for day, model in leaders.items()])


def effective_series(gaps):
    covariances = np.cov(gaps.to_numpy().T)
    return np.diag(covariances).mean() / covariances.mean()


def place_of_the_winner(scores, days):
    means = [block.mean() for block in blocks(scores, days)]
    return np.mean([means[i + 1].rank()[means[i].idxmin()] for i in range(len(means) - 1)])


def overlapping_var(losses, days, level):
    return np.quantile(np.convolve(losses, np.ones(days), "valid"), level)


def kurtosis_of_sums(losses, days):
    return stats.kurtosis(np.convolve(losses, np.ones(days), "valid"))


def marks_on(seed, names):
    work = Coursework(**assignment("giassias", seed))  # its first stock is every other page's
    marks = {name: work.mark(name, work.replies(name, globals()[name])) for name in names}
    return {name: mark.reason for name, mark in marks.items() if mark.grade != "right"}


def test_every_checked_exercise_is_answered_here():
    notebooks = [handouts.student_notebook(slug) for slug in handouts.ASSIGNMENTS]
    asked = {question.function for n in notebooks for question in handouts.questions(n)} - {""}
    assert asked == set(EXERCISES) and asked <= set(globals())


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.verify) for n in range(1, 20))]
)
def test_each_answer_is_right(seed):
    assert marks_on(seed, [name for name, exercise in EXERCISES.items() if not exercise.slow]) == {}


@pytest.mark.verify
def test_the_slow_answers_are_right():
    assert marks_on(0, [name for name, exercise in EXERCISES.items() if exercise.slow]) == {}


def test_berkowitz_as_worded_survives_a_pit_of_one():
    pit = tb.roll(Coursework().losses, "ewma+normal", 250, 0.99).frame["pit"]
    assert pit.max() > 1 - 1e-9 and np.isfinite(berkowitz(pit))
