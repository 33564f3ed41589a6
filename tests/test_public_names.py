"""What a user finds by guessing, and the released spellings beside the new ones."""

import inspect
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from scipy import stats

import tailbook as tb
from helpers import correlated, simulated
from tailbook.distributions import Distribution, Law
from tailbook.filters import Garch, search_orders
from tailbook.tails import Sample, Tail

NOT_METHODS = {
    *("Distribution", "Law", "Interval", "Filter", "Filtered", "GarchFit", "NoFilter"),
    *("ArchFilter", "Profile", "Sample", "Tail", "Portfolio", "Outcome", "summarise", "summarize"),
    *("FitSummary", "TailFit"),
}


def test_a_fresh_import_offers_its_functions_packages_and_version(command):
    code = "import tailbook as tb; print('roll' in dir(tb), tb.filters.Garch().name)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "True garch\n"
    assert all(hasattr(tb, name) for name in dir(tb))
    assert command("--version")[:2] == (0, f"tailbook {tb.__version__}\n")


def test_dist_and_law_are_one_setting():
    model = Garch(dist="t")
    assert model == Garch(law="t") == Garch("t") != Garch()
    assert model.law == model.dist == "t" and Law is Distribution
    assert replace(model, law="ged") == replace(model, dist="ged") == Garch("ged")
    assert replace(model, family="gjr").name == "gjr-t"
    for name in ("dist", "law"):
        fits = search_orders(simulated(), ["garch"], (0, 0), (1, 1), **{name: "t"})
        assert fits["filter"].item().dist == "t"


def test_side_and_tails_are_one_setting():
    fund = tb.Portfolio.of(correlated())
    for roll, data in [(tb.roll, simulated()), (tb.roll_portfolio, fund)]:
        both = roll(data, "normal", 300, side="both")
        old = roll(data, "normal", 300, tails=["left", "right"])
        pd.testing.assert_frame_equal(both.frame, old.frame)
        assert set(both.select(side="right").frame["tail"]) == {"right"}
        with pytest.raises(tb.InputError, match="not both"):
            roll(data, "normal", 300, side="right", tails="left")


def test_a_tail_may_have_a_field_named_distribution():
    class Own(Tail):
        distribution = stats.laplace

        def fit(self, sample):
            return self.distribution(scale=abs(sample.values).mean(axis=1))

    losses = simulated()
    last = Own().law(Sample(losses[-300:])).quantile(0.99)
    assert tb.roll(losses, Own(), 300, 0.99).next_day["var"].item() == pytest.approx(last.item())


def test_both_spellings_of_summarize_and_of_a_p_value():
    assert tb.summarise is tb.summarize
    test = tb.backtests.kupiec([0] * 95 + [1] * 5, 0.99)
    assert (test.pvalue, test.pvalue_exact) == (test.p, test.p_exact) and test.p < 0.01


@pytest.mark.parametrize(
    "package", ["distributions", "filters", "tails", "direct", "portfolio", "backtests"]
)
def test_estimators_and_tests_cite_their_sources(package):
    module = getattr(tb, package)
    texts = {name: inspect.getdoc(getattr(module, name)) for name in module.__all__}
    assert {name for name, text in texts.items() if "References\n---" not in text} <= NOT_METHODS
