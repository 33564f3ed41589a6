"""The direct models in `roll`, in `roll_portfolio` and in the commands."""

import numpy as np
import pandas as pd
import pytest

import tailbook as tb
from helpers import correlated, price_file, simulated
from tailbook.direct import Fz
from tailbook.errors import SeriesWarning
from tailbook.rolling.models import DIRECT_MODELS


@pytest.mark.parametrize("name", DIRECT_MODELS)
def test_held_estimates_are_one_fit_carried_on(name):
    losses = simulated(700)
    rolled = tb.roll(losses, name, 500, 0.95, refit=1000)
    fit = DIRECT_MODELS[name][0]().fit(losses[:500], 0.95)
    np.testing.assert_allclose(rolled.frame[["var", "es"]], fit.filter(losses[500:])[["var", "es"]])
    assert rolled.parameters("x", name).iloc[-1, :-1].tolist() == [*fit.params, fit.score]


@pytest.mark.parametrize("name", ["caviar-as", "fz-hybrid", "fz-2f"])
@pytest.mark.parametrize("options", [{}, {"refit": 7}, {"refit": 7, "expanding": True}])
def test_no_forecast_sees_its_own_day(name, options):
    losses = simulated(330)
    changed = losses.mask(np.arange(330) >= 317, 0.2)
    one, other = (tb.roll(x, name, 300, 0.9, **options).frame["var"] for x in (losses, changed))
    assert one[:18].equals(other[:18]) and one[18] != other[18]


def test_the_right_side_is_the_left_of_a_short_position():
    losses, models = simulated(340), ["caviar-as", "fz-1f"]
    both = tb.roll(losses, models, 300, side="both", refit=20, workers=2)
    short = tb.roll(-losses, models, 300, refit=20, workers=1)
    columns = ["loss", "var", "es"]
    np.testing.assert_array_equal(both.select(side="right").frame[columns], short.frame[columns])
    assert "beta_at_0.99" in both.parameters("x", "fz-1f", "right")


def test_a_warm_refit_is_as_good_as_a_cold_fit():
    losses = simulated(560, seed=2)
    scores = tb.roll(losses, "fz-garch", 500, 0.95).parameters("x", "fz-garch")["score"]
    cold = [Fz("garch").fit(losses[day : day + 500], 0.95).score for day in range(0, 60, 10)]
    assert (scores[::10] < np.array(cold) + 1e-3).all()


def test_a_window_of_stale_prices_has_no_forecast_and_the_model_recovers():
    losses = simulated(700).mask((np.arange(700) >= 150) & (np.arange(700) < 450), 0.0)
    days = tb.roll(losses, "caviar-sav", 200, 0.95, refit=50).frame
    assert days["flag"][250] == "no forecast" and days["var"].iloc[-1] > 0


def test_a_horizon_is_reached_by_the_square_root_and_says_so():
    losses = simulated(330)
    with pytest.warns(SeriesWarning, match="square-root"):
        four = tb.roll(losses, "fz-garch", 300, 0.95, horizon=4, refit=50)
    one = tb.roll(losses, "fz-garch", 300, 0.95, refit=50)
    np.testing.assert_allclose(four.frame[["var", "es"]], 2 * one.frame[["var", "es"]])


def test_on_a_portfolio_the_model_is_of_its_own_losses():
    fund = tb.Portfolio.of(correlated())
    together = tb.roll_portfolio(fund, ["hs", "caviar-ig"], 300, 0.95).wide()["caviar-ig"]
    np.testing.assert_allclose(together, tb.roll(fund.losses, "caviar-ig", 300, 0.95).frame["var"])


def test_spellings():
    assert tb.roll(simulated(301), Fz("2f", 2), 300, 0.9).frame["model"][0] == "fz-2f(2)"
    for wrong, hint in [("garch+fz-1f", "takes no filter"), ("caviar", "caviar-as")]:
        with pytest.raises(tb.InputError, match=hint):
            tb.roll(simulated(), wrong, 300)


def test_the_command_takes_them_in_money(command, tmp_path):
    prices, answer = price_file(tmp_path / "x.csv", simulated(700)), tmp_path / "answer.csv"
    options = ["--model", "fz-garch(2)", "--level", 0.95, "--refit", 50, "--answer", answer]
    assert command("backtest", prices, "--value", 1e6, *options)[0] == 0
    row = pd.read_csv(answer).iloc[0]
    assert row["model"] == "fz-garch(2)" and 1e3 < row["var"] < row["es"] < 1e5
    assert "fz-hybrid" in command("models")[1]
