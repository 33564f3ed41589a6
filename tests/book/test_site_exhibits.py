"""Finding, linking and reading the tables and figures of the built book: `make check-site`."""

import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from helpers import NOTEBOOKS, ROOT, SITE
from tailbook.book.exhibits import spell_out

pytestmark = pytest.mark.site
PHONE = {"width": 390, "height": 800}
IN_THE_PAPERS = {
    "bee_miorelli": ["Tables 1 to 10", "Figures 1 to 6"],
    "jimenez_martin": ["Tables 1 to 3", "Figures 1 to 4"],
    "patton_ziegel_chen": ["Tables 6 to 11 and S5", "Figures 1 to 5"],
    "marinelli": ["Tables 1 to 4", "Figures 1 to 10"],
    "ozturk": ["Tables 4.1 to 4.9 and A.1 to A.12", "Figures 4.1 to 4.9 and A.1 to A.11"],
    "giassias": ["Tables 1 to 3, I.1 to I.3 and II.1 to II.10", "Figures 1 to 9"],
}


@pytest.fixture(scope="module")
def server():
    """Search needs one for its excerpts."""

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=SITE)) as running:
        threading.Thread(target=running.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def opened(browser, name, **options):
    page = browser.new_page(offline=True, **options)
    page.goto((SITE / "chapters" / f"{name}.html").as_uri())
    return page


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_each_exhibit_has_a_number_an_anchor_and_a_file(path):
    text = (SITE / path.relative_to(ROOT).with_suffix(".html")).read_text(encoding="utf-8")
    exhibits = text.split(' tb-exhibit" id="')[1:]
    numbers = [re.search(r'class="tb-number"[^>]*>(.+?)\.</a>', html)[1] for html in exhibits]
    for kind in ("Table", "Figure"):
        places = [int(number.rpartition(".")[2]) for number in numbers if number.startswith(kind)]
        assert places == list(range(1, len(places) + 1))
    assert all(re.search(rf'href="[./]+results/{path.stem}/', html) for html in exhibits)
    assert text.count("(original)") == 0


@pytest.mark.parametrize("slug", IN_THE_PAPERS)
def test_the_index_has_every_table_and_figure_of_the_paper(browser, slug):
    page = opened(browser, slug)
    listed = set(page.locator(".tb-index a").all_text_contents())
    assert listed == {name for names in IN_THE_PAPERS[slug] for name in spell_out(names)}
    page.close()


def test_the_index_opens_the_fold_and_the_tab(browser):
    page = opened(browser, "ozturk")
    page.locator(".tb-index").get_by_text("Table A.5", exact=True).click()
    chosen = page.locator("#table-tables-a-full label:has(:checked)")
    assert chosen.is_visible() and chosen.inner_text() == "Table A.5: right, 99%"
    page.close()


@pytest.mark.parametrize(
    ("words", "anchor"), [("Table A.5", "table-tables-a-full"), ("figure 4.1", "figures-4-1")]
)
def test_search_finds_a_papers_number(browser, server, words, anchor):
    page = browser.new_page()
    page.goto(f"{server}/search.html?q={words}")
    first = page.locator("ul.search li a").first.get_attribute("href")
    assert "ozturk.html#" in first and anchor in first
    page.close()


def test_search_excerpts_have_no_code_and_no_tex(browser, server):
    page = browser.new_page()
    page.goto(f"{server}/search.html?q=persistence")
    page.locator("ul.search li p.context").nth(2).wait_for()
    excerpts = " ".join(page.locator("ul.search li p.context").all_text_contents())
    assert re.findall(r"\\\(|\\alpha|np\.|page\.", excerpts) == []
    page.close()


def test_a_phone_keeps_the_row_labels_and_can_enlarge_a_figure(browser):
    page = opened(browser, "bee_miorelli", viewport=PHONE)
    box = page.locator("#table-tables-4-to-10 .tb-scroll").first
    assert box.evaluate("box => (box.scrollLeft = 300, box.scrollLeft)") > 100
    assert box.locator("tbody th").first.bounding_box()["x"] >= box.bounding_box()["x"] - 1
    page.locator("#figure-ratios img").click()
    page.wait_for_url("**/ratios.png")
    page.close()


def test_the_contents_drawer_closes_on_a_phone(browser):
    page = opened(browser, "methods/losses", viewport=PHONE)
    page.locator("button.secondary-toggle:visible").click()
    link = page.locator(".toc-entry a:visible", has_text="Historical simulation")
    link.click()
    link.wait_for(state="hidden", timeout=3000)
    page.close()


def test_code_prints_in_dark_ink_from_dark_mode(browser):
    page = opened(browser, "methods/losses", color_scheme="dark")
    colours = "all => [...new Set(all.map(x => getComputedStyle(x).color))]"

    def lightest():
        found = page.eval_on_selector_all(".highlight pre span", colours)
        return max(sum(map(int, re.findall(r"\d+", colour)[:3])) for colour in found)

    assert lightest() > 600
    page.evaluate("() => dispatchEvent(new Event('beforeprint'))")
    assert lightest() < 450
    page.close()
