"""The series that a student works on, and the check beside each exercise."""

import inspect
import json
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import pandas as pd
from IPython import get_ipython
from IPython.display import display

from tailbook.coursework import closing_chapters, funds, primers
from tailbook.coursework.judging import Judge, Mark, Reply, reply_of
from tailbook.data.datasets.markets import bundled
from tailbook.data.prices.reader import Source
from tailbook.errors import InputError, check_choice
from tailbook.notebooks.cells import SOLUTION_LABELS
from tailbook.papers.exercise import Arguments, Method
from tailbook.papers.parameters import Settings, is_unset
from tailbook.papers.registry import papers
from tailbook.papers.study import Design, load_study
from tailbook.portfolio import Portfolio

_OF_PAPERS = [exercise for paper in papers().values() for exercise in paper.exercises]
_ALL = [*primers.EXERCISES, *funds.EXERCISES, *_OF_PAPERS, *closing_chapters.EXERCISES]
EXERCISES = {exercise.solution.__name__: exercise for exercise in _ALL}
_USUAL = Design(["sp500"], ("2004-01-01", "2012-12-31"), 250, most=50)
_USUAL_ASSETS = ["jpm", "xom", "ko", "msft"]
_MOST_DAYS, _MOST_ASSETS = 2500, 10
# Eight-year periods start in any month of 1998 to 2014. The two counts have no common factor,
# so consecutive seeds change both the stock and the period, and 3,857 seeds are all different.
_MONTHS, _MONTH_STEP, _YEARS, _PORTFOLIO_SIZE = 203, 37, 8, 4


@cache
def _stocks() -> list[str]:
    shipped = bundled()
    return list(shipped.index[shipped["package"] == "skfolio"].drop(["sp500", "rrc"]))


def is_portfolio(slug: str) -> bool:
    """Tell whether a page's exercises work on several assets."""
    return slug == "dependence" or (slug in papers() and papers()[slug].is_portfolio)


def assignment(slug: str, seed: int) -> dict[str, object]:
    """Return the series and period of one student."""
    stocks = _stocks()
    count = _PORTFOLIO_SIZE if is_portfolio(slug) else 1
    year, month = divmod(1998 * 12 + seed * _MONTH_STEP % _MONTHS, 12)
    return {
        "series": [stocks[(seed + 5 * i) % len(stocks)] for i in range(count)],
        "start": f"{year}-{month + 1:02}-01",
        "end": f"{year + _YEARS}-{month + 1:02}-01",
    }


def defines(code: str, name: str) -> bool:
    """Tell whether some code, which need not be valid, sets out to define a function."""
    return bool(re.search(rf"(?m)\bdef {name}\b|^{name} *= *(?:lambda|partial)\b", code))


def _exercise_of(method: Method, names: Mapping[str, object]) -> str:
    """Return the exercise under whose name the caller holds `method`, which may be a lambda."""
    held = [name for name in EXERCISES if names.get(name) is method]
    name = held[0] if held else getattr(method, "__name__", "")
    if not callable(method) or name not in EXERCISES:
        raise InputError("give work.check the function itself, under the name in its exercise")
    return name


def _not_the_students(name: str, method: Method) -> Mark | None:
    """Refuse to judge the book's own function, or one that a failed cell has left unchanged."""
    shell = get_ipython()
    history = shell.user_ns.get("In", []) if shell else []
    latest = next((code for code in reversed(history) if defines(code, name)), "")
    is_left_by_a_solution = latest.startswith(SOLUTION_LABELS) and latest != history[-1]
    if is_left_by_a_solution or (shell and method is EXERCISES[name].solution):
        return Mark("not attempted", "This is the book's solution. Run the cell with your own.")
    try:
        compile(latest, "your cell", "exec")
    except SyntaxError as error:
        return Mark("failed", f"The cell that defines it did not run: SyntaxError: {error.msg}.")
    return None


class Coursework:
    """The data for the exercises, from a notebook's parameters.

    By default that is the S&P 500 from 2004 to 2012. At most the last 2,500 days are used.

    Attributes
    ----------
    losses : Series
        Those of the first series.
    assets : DataFrame
        Those of the first ten on one calendar, or of four US stocks if there is only one series.
    """

    def __init__(
        self,
        series: object = None,
        start: object = None,
        end: object = None,
        data: Source | None = None,
        read_options: object = None,
    ) -> None:
        own_dates = not (is_unset(start) and is_unset(end))
        design = replace(_USUAL, dates=("1990-01-01", None)) if own_dates else _USUAL
        settings = Settings(
            data=data, series=series, read_options=read_options, start=start, end=end
        )
        study = load_study(design, settings)
        named = {market.title: market.losses for market in study.markets.values()}
        title = next(iter(named))
        self.losses: pd.Series = named[title].iloc[-_MOST_DAYS:].rename(title)
        if len(named) == 1:
            stocks = load_study(replace(_USUAL, ids=_USUAL_ASSETS), Settings())
            named = {market.title: market.losses for market in stocks.markets.values()}
        held = Portfolio.of(dict(list(named.items())[:_MOST_ASSETS]), calendar="trading")
        self.assets: pd.DataFrame = held.assets.iloc[-_MOST_DAYS:]

    def table(self, of_assets: bool = False) -> pd.DataFrame:
        """Describe the series, or the assets."""
        frame = self.assets if of_assets else self.losses.to_frame()
        days = {"first_day": frame.index[0], "last_day": frame.index[-1], "days": len(frame)}
        return pd.DataFrame({"series": frame.columns, **days})

    def _calls(self, name: str) -> list[Arguments]:
        check_choice("exercise", name, EXERCISES)
        return Judge(EXERCISES[name]).calls(self.losses, self.assets)

    def replies(self, name: str, method: Method) -> list[Reply]:
        """Put a function through the trials of the exercise `name`."""
        return [reply_of(method, arguments) for arguments in self._calls(name)]

    def mark(self, name: str, replies: list[Reply]) -> Mark:
        """Judge the replies to those trials."""
        return Judge(EXERCISES[name]).mark(self._calls(name), replies)

    def check(self, method: Method) -> None:
        """Try your function on your series, and say whether it is right. Its name says which."""
        caller = inspect.currentframe().f_back  # type: ignore[union-attr]
        name = _exercise_of(method, {**caller.f_globals, **caller.f_locals} if caller else {})
        waiting = {"text/plain": "Preparing the trials…"}
        line = display(waiting, raw=True, display_id=True) if get_ipython() else None

        def show(text: str, **marks: object) -> None:
            if line is None:  # outside a notebook
                print(text)
            else:
                line.update({"text/plain": text}, raw=True, metadata={"tailbook": marks})

        mark = _not_the_students(name, method)
        if mark is None:
            calls, replies = self._calls(name), []
            for number, arguments in enumerate(calls, 1):
                show(f"Running your function, trial {number} of {len(calls)}…")
                replies.append(reply_of(method, arguments))
            show("Working out the right answer, and comparing…")
            mark = Judge(EXERCISES[name]).mark(calls, replies)
        record = {
            "kind": "exercise",
            "name": name,
            "required": True,
            "holds": mark.grade == "right",
        }
        marks = {} if mark.grade == "not attempted" else {"check": record}
        show(f"{mark.grade.capitalize()}. {mark.reason}", **marks)

    def solution(self, page: str, exercise: int) -> None:
        """Show the solution of an exercise on your data, as in ``work.solution("tails", 2)``."""
        from tailbook.coursework.solutions import show_solution

        show_solution(self, page, exercise)


def collect(name: str, parameters: Mapping[str, object], names: Mapping[str, Method]) -> str:
    """Return as JSON the replies of a notebook's function; the marker calls this in its kernel."""
    if name not in names or names[name] is EXERCISES[name].solution:
        return "null"
    return json.dumps(Coursework(**parameters).replies(name, names[name]))
