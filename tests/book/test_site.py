"""The built book in a browser with no network, and the installed wheel: `make check-site`."""

import html
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from urllib.parse import unquote, urlparse

import pandas as pd
import pytest

from helpers import ROOT, SITE, price_file, simulated
from tailbook.book import execution
from tailbook.papers.registry import papers

pytestmark = pytest.mark.site
PAGES = [
    f"{name}.html"
    for name in re.findall(r"(?:file|root): (\S+)", (ROOT / "_toc.yml").read_text(encoding="utf-8"))
]
RAW = re.compile(
    r"\$\$|\\\(|\\\[|\\frac|```|:::|:math:|\{(?:cite|ref|doc|glue)[^}]*\}"
    r"|<[\w.]+ (?:object )?at 0x|it/s|windows/s|\bnan\b|\w+Warning:|10\^|n01_|\{\w+(?::\S+)?\}"
)
# The text that a reader can reach, folded or not, apart from code and typeset maths.
TEXT = """() => {
    const copy = (document.querySelector('article') || document.body).cloneNode(true);
    copy.querySelectorAll('mjx-container, script, style, .cell_input, details.code, .sig, '
        + '.highlight-bash, .highlight-python, .tb-solution .highlight')
        .forEach(node => node.remove());
    return copy.textContent;
}"""
CLIPPED = """all => all.filter(box => box.scrollWidth > box.clientWidth + 2)
    .map(box => `cut by ${box.scrollWidth - box.clientWidth}: ${box.textContent.slice(0, 70)}`)"""


def problems_of(browser, path):
    page, found = browser.new_page(offline=True, viewport={"width": 1366, "height": 768}), []
    page.on("console", lambda message: message.type == "error" and found.append(message.text))
    page.on("pageerror", lambda error: found.append(str(error)))
    page.on("requestfailed", lambda request: found.append(f"cannot load {request.url[:100]}"))
    page.goto(path.as_uri())
    page.evaluate("() => window.MathJax?.startup?.promise")
    found += RAW.findall(page.evaluate(TEXT))
    found += page.locator(
        "mjx-merror, [data-mml-node=merror], mjx-mtext[style*=red], .problematic"
    ).all_text_contents()
    found += page.eval_on_selector_all(
        "img", "all => all.filter(i => !i.naturalWidth || !i.alt).map(i => 'image ' + i.alt)"
    )
    for link in set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")):
        address = urlparse(link)
        target, anchor = Path(unquote(address.path)), unquote(address.fragment)
        if address.scheme == "file" and not (
            target.is_file() and (not anchor or f'id="{anchor}"' in target.read_text("utf-8"))
        ):
            found.append(f"broken link {link}")
    found += page.eval_on_selector_all(
        "mjx-container[tabindex='0']", "all => all.map(x => 'tab stop')"
    )
    page.add_style_tag(content=".tb-tabs > div { display: block !important }")
    page.eval_on_selector_all("details", "all => all.forEach(fold => fold.open = true)")
    found += page.eval_on_selector_all(".tb-scroll", CLIPPED)
    page.set_viewport_size({"width": 390, "height": 800})
    found += page.eval_on_selector_all("section > div.math, section > div.math > *", CLIPPED)
    if page.evaluate("() => document.documentElement.scrollWidth") > 391:
        found.append("wider than a phone")
    page.close()
    return found


# It takes as long as all the others together, so it comes first.
def test_the_wheel_works_outside_the_checkout(browser, tmp_path):
    def call(*arguments):
        return subprocess.run(
            [*map(str, arguments)], cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    call(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "--no-build-isolation", ROOT)
    call(sys.executable, "-m", "venv", "new")
    python = tmp_path / "new" / "bin" / "python"
    call(python, "-m", "pip", "install", "-q", "--no-deps", "--no-index", *tmp_path.glob("*.whl"))
    package = Path(call(python, "-c", "import tailbook; print(tailbook.__path__[0])").strip())
    assert package.is_relative_to(tmp_path)
    # Dependencies are borrowed from this environment; its link to the checkout is not followed.
    (package.parent / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    before, tailbook = set(package.rglob("*")), python.with_name("tailbook")
    call(
        tailbook,
        "run",
        "bee_miorelli",
        "--data",
        price_file(tmp_path / "mine.csv", simulated(600)),
        "--out",
        "out",
    )
    assert problems_of(browser, tmp_path / "out" / "bee_miorelli.html") == []
    call(tailbook, "build", "--out", "book")
    assert set(package.rglob("*")) == before
    check_the_book_without_downloads(browser, tmp_path / "book")


def check_the_book_without_downloads(browser, site):
    for name in PAGES:
        assert problems_of(browser, site / name) == [], name
    for slug in papers():
        is_bundled = slug == "jimenez_martin"
        verdicts, card = (
            pd.read_csv(site / "results" / slug / name)
            for name in ("verdicts.csv", "scorecard.csv")
        )
        if slug == "patton_ziegel_chen":  # its one original series is bundled
            assert ((card["source"] == "computed") == (card["series"] == "sp500")).all()
            assert ((verdicts["source"] == "computed") == (verdicts["data"] == "original")).all()
        else:
            sources = {*verdicts["source"], *card["source"]}
            assert sources == {"computed" if is_bundled else "recorded"}
        assert "not tested" not in set(verdicts["verdict"])
        assert card["replicated"].notna().mean() > 0.7
        page = text_of(site / "chapters" / f"{slug}.html")
        assert page.count("recompute them, run") == (0 if is_bundled else 1)
        assert page.index("The result.") < page.index('id="the-data"') < page.index('id="how-close')
        checks = pd.read_csv(site / "results" / slug / "checks.csv")
        assert checks["holds"][checks["required"]].all()
    for name in ("intro", "scoreboard", "findings"):
        assert pd.read_csv(site / "results" / name / "checks.csv")["holds"].all()
        # SITE was built on whatever data are at hand, which in CI is all the downloads.
        here, there = (
            pd.read_csv(s / "results" / name / "tables/verdicts.csv") for s in (site, SITE)
        )
        same = [column for column in here if column == "claim" or column.endswith("rests_on")]
        assert here[same].equals(there[same]) and (here["verdict"] != there["verdict"]).sum() <= 1


@pytest.mark.parametrize("name", PAGES)
def test_every_page(browser, name):
    assert (SITE / name).is_file(), "run `make book` first"
    assert problems_of(browser, SITE / name) == []


@pytest.mark.parametrize("name", PAGES)
def test_every_page_prints_with_its_folds_open(browser, name):
    page = browser.new_page(offline=True, viewport={"width": 720, "height": 1000})
    page.goto((SITE / name).as_uri())
    page.emulate_media(media="print")
    page.evaluate("() => dispatchEvent(new Event('beforeprint'))")
    unseen = "all => all.filter(x => !x.checkVisibility()).map(x => x.textContent.slice(0, 50))"
    assert page.eval_on_selector_all(".tb table, .tb img, .tb-solution p", unseen) == []
    assert page.eval_on_selector_all(".tb-scroll, article pre", CLIPPED) == []
    page.close()


def test_a_downloaded_notebook_runs_in_any_folder(tmp_path, monkeypatch):
    for path in (ROOT / "chapters").glob("**/[!.]*.ipynb"):
        if ".ipynb_checkpoints" not in path.parts:
            page = SITE / path.relative_to(ROOT).with_suffix(".html")
            assert f'notebooks/{path.name}" download' in page.read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    copy = Path(shutil.copy(SITE / "notebooks" / "losses.ipynb", tmp_path))
    assert '"solution"' not in copy.read_text(encoding="utf-8")
    marks = execution.marks_in(execution.execute(copy, {}))
    assert sum(mark["check"]["holds"] for mark in marks if "check" in mark) > 10


def test_the_reference_links_to_the_source():
    assert "_modules/tailbook/rolling/engine.html#roll" in text_of(
        SITE / "chapters" / "library.html"
    )


def test_the_check_finds_what_it_looks_for(browser, tmp_path):
    (tmp_path / "bad.html").write_text(
        '<a href="gone.html">$$x$$</a><img src="gone.png"><script>oops()</script>'
    )
    found = " ".join(problems_of(browser, tmp_path / "bad.html"))
    assert all(words in found for words in ("broken link", "$$", "image", "oops", "cannot load"))


def text_of(path):
    return html.unescape(path.read_text(encoding="utf-8")).replace("'", "’")
