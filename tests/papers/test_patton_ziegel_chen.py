"""The sixth paper's design, benchmarks and rules, on the bundled S&P 500."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.arima.model import ARIMA

import tailbook as tb
from helpers import price_file, simulated
from tailbook.direct import Fz
from tailbook.errors import SeriesWarning
from tailbook.papers import patton_ziegel_chen as paper
from tailbook.papers.claims import Convention
from tailbook.papers.patton_ziegel_chen import analysis, exhibits, verdicts


@pytest.fixture
def study():
    return paper.PAPER.prepare()


@pytest.fixture
def daily(study):
    return paper.daily_losses(paper.benchmarks(study, paper.fit_garch(study)))


def test_the_bundled_series_has_the_papers_days(study):
    ((label, losses),) = study.losses.items()
    assert (len(losses), study.windows[label]) == (6800, 2525) and study.replicates


def test_the_benchmarks_reproduce_to_the_third_decimal(study, daily):
    card = paper.PAPER.printed(study).scorecard([paper.results(daily), *exhibits.table_6(study)])
    cells = card.query("table in ['6', '9', 'S5'] and verdict != 'not computed'")
    assert len(cells) == 12 + 36
    assert (cells["replicated"] - cells["published"].astype(float)).abs().max() < 0.001


def test_every_rule_holds_on_the_printed_numbers():
    printed = paper.from_print(paper.PAPER.printed_results()).assign(draw=0)
    assert {c.results[0] for c in paper.PAPER.judge([Convention(printed)]).claims} == {"holds"}
    swapped = printed.replace({"model": {"FZ-1F": "RW-500", "RW-500": "FZ-1F"}})
    claims = paper.PAPER.judge([Convention(swapped)]).claims
    assert [claims[i].results[0] for i in (0, 6)] == ["does not hold"] * 2


def test_the_first_draw_is_the_real_sample(study, daily):
    daily = daily.query("level == 0.95").replace({"model": {"GARCH-EDF": "FZ-1F"}})
    (label,), columns = study.markets, ["fz0_loss", "p_gof_var", "p_gof_es", "dm_vs_fz_1f"]
    real = paper.results(daily).merge(paper.diebold_mariano_table(daily, label, 0.95))
    drawn = verdicts.resampled(study, daily).query("draw == 0").set_index("model")
    np.testing.assert_allclose(drawn.loc[real["model"], columns], real[columns], rtol=1e-6)


def test_the_moving_average_is_that_of_statsmodels():
    shocks = 100 * simulated(2001)
    losses = (shocks + 0.3 * shocks.shift()).dropna()
    theirs = ARIMA(losses.to_numpy(), order=(0, 0, 1)).fit().params[1]
    assert analysis.MeanThenGarch.fit(losses, 1999, True).ma == pytest.approx(theirs, abs=0.005)


def test_another_omega_gives_the_same_forecasts():
    fit = Fz("garch").fit(100 * simulated(1500), 0.95)
    (beta, gamma, a, _), errors = exhibits.with_omega(fit, 2.0)
    loss, var = fit.fitted["loss"].to_numpy(), fit.fitted["var"].to_numpy()
    np.testing.assert_allclose(
        var[1:], a * np.sqrt(2 + beta * (var / a) ** 2 + gamma * loss**2)[:-1]
    )
    assert errors["beta"] == pytest.approx(fit.std_err["beta"])


def test_the_setup_estimates_once_and_still_rolls_its_windows(daily):
    with pytest.warns(SeriesWarning, match="Absent"):
        p = tb.paper("patton_ziegel_chen")
    assert "refit=p.refit" in repr(p)
    losses = {label: x.iloc[:2600] for label, x in p.losses.items()}
    ours = tb.roll(losses, {"RW-125": p.models["RW-125"]}, p.windows, 0.95, refit=p.refit).frame
    chapters = daily.query("model == 'RW-125' and level == 0.95")[: len(ours)]
    np.testing.assert_allclose(100 * ours[["var", "es"]], chapters[["var", "es"]])


def test_a_readers_days_with_no_change_are_kept(tmp_path):
    losses = simulated(700).mask(np.arange(700) % 10 == 5, 0.0)
    own = paper.PAPER.prepare(data=price_file(tmp_path / "x.csv", losses))
    assert (pd.concat(own.losses) == 0).sum() == 70
    assert "RW-500" not in set(paper.benchmarks(own, paper.fit_garch(own))["model"])
