"""The figures with controls, in a browser with no network: `make check-site`."""

import numpy as np
import pytest
from arch import arch_model
from scipy import stats

import tailbook as tb
from helpers import NOTEBOOKS, ROOT, SITE
from tailbook.distributions import StudentT, StudentTCopula
from tailbook.filters import Garch
from tailbook.tails import Pot, Sample

pytestmark = pytest.mark.site


def after_one_step(name):
    """What the library gives once the first control has moved on by one option."""
    losses = tb.load("sp500").losses
    if name == "intro":
        days = tb.roll(losses[:"2009"], "gjr+pot", 1000, 0.99, start="2007").frame
        count = (days["loss"] > days["var"])[days["date"].dt.year == 2009].sum()
        return [f"{count} in 2009", f"{days['var'].mean():.2%}"]
    if name == "losses":
        return [f"VaR is {StudentT(4).quantile(0.975):.2f}%", f"{StudentT(4).shortfall(0.975):.2f}"]
    if name == "volatility":
        percent = 100 * losses["2004":"2011-08"]
        omega = Garch().fit(percent).parameters.at["omega", "estimate"]
        variance = arch_model(percent, mean="Zero").fix([omega, 0.11, 0.9]).forecast().variance
        return [f"volatility is {variance.iloc[-1, 0] ** 0.5:.2f}%", "not stationary"]
    if name == "tails":
        fit = Pot(0.925).fit(Sample(100 * losses))
        return [f"ξ is {fit.gpd.shape[0]:.2f}", f"VaR is {fit.quantile(0.999)[0]:.2f}%"]
    if name == "dependence":
        return [f"tail dependence is {StudentTCopula(0.5, 8).tail_dependence[0, 1]:.2f}"]
    passing = [x for x in range(40) if tb.backtests.kupiec(np.arange(500) < x, 0.99).pvalue >= 0.05]
    return [f"passes {stats.binom.pmf(passing, 500, 0.025).sum():.1%} of the time"]


PAGES = {
    path.stem: SITE / path.relative_to(ROOT).with_suffix(".html")
    for path in NOTEBOOKS
    if "page.moving(" in path.read_text(encoding="utf-8")
}


@pytest.mark.parametrize("name", PAGES)
def test_a_key_moves_the_figure_to_the_librarys_numbers(browser, name):
    page = browser.new_page(
        offline=True, color_scheme="dark", viewport={"width": 390, "height": 800}
    )
    page.goto(PAGES[name].as_uri())
    live, still = page.locator(".tb-live"), page.locator(".tb-still")
    live.wait_for()
    page.wait_for_function("() => document.querySelector('.tb-live svg').width.baseVal.value < 390")
    first, drawn = live.locator(".tb-reading").inner_text(), live.locator(".tb-panels").inner_html()
    ink = live.locator("svg text").first.evaluate("text => getComputedStyle(text).fill")
    assert ink == live.evaluate("box => getComputedStyle(box).color") != "rgb(0, 0, 0)"

    live.locator("input, select").first.press("ArrowDown" if name == "intro" else "ArrowRight")
    page.wait_for_function(
        "old => document.querySelector('.tb-panels').innerHTML != old", arg=drawn
    )
    reading = live.locator(".tb-reading").inner_text()
    assert [words for words in after_one_step(name) if words not in reading] == []

    assert not still.locator("img").is_visible()
    page.emulate_media(media="print")
    assert still.locator("img").is_visible() and not live.is_visible()
    assert still.locator(".tb-reading").inner_text().endswith(first)
    page.close()


def test_only_the_pages_that_need_the_script_load_it():
    texts = {
        path.stem: path.read_text(encoding="utf-8") for path in SITE.glob("chapters/**/*.html")
    }
    loading = {name: text.count("moving.js") for name, text in texts.items() if "moving.js" in text}
    assert len(PAGES) >= 5 and loading == dict.fromkeys(PAGES, 1)
    assert not any("tailbookEmbed" in text for text in texts.values())
