"""What a notebook shows, and saves when it has an output folder."""

import base64
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from html import escape
from pathlib import Path
from urllib.parse import quote

import pandas as pd
from IPython import get_ipython
from IPython.display import display
from markupsafe import Markup
from matplotlib.figure import Figure
from matplotlib.text import Text

from tailbook.book import formats, prose
from tailbook.book.exhibits import Exhibits
from tailbook.display import charts, style
from tailbook.display.csv_files import file_name, write_csv
from tailbook.display.labels import value_label
from tailbook.display.markup import CSS, from_template
from tailbook.display.moving.figure import MovingFigure, script
from tailbook.display.tables import html_table
from tailbook.display.verdicts import claim_boxes, verdict_list
from tailbook.errors import check_choice
from tailbook.notebooks.cells import assigned_names
from tailbook.papers import scorecard
from tailbook.papers.claims import Basis, Claim
from tailbook.papers.claims.basis import Data
from tailbook.papers.claims.verdicts import claims_table
from tailbook.papers.parameters import is_unset
from tailbook.papers.record import NOTICE, Record
from tailbook.papers.study import Study

_DOTS_PER_INCH = 130
_COMMAND = re.compile(r"`((?:make|tailbook) [a-z ]+)`")
# Saved notebooks name the paper's table or figure inside the caption.
_EXHIBIT_IN_BRACKETS = re.compile(r" \((?:Appendix|Tables?|Figures?) [^)]*\)")
_PRINTED_BELOW = Markup("<small>The printed value is in italics under ours.</small>")
Names = str | Sequence[str]


def _names(names: Names) -> list[str]:
    return names.split() if isinstance(names, str) else list(names)


def _prose(text: str) -> Markup:
    """Escape text; only the book's own commands, in backticks, become code."""
    return Markup(_COMMAND.sub(r"<code>\1</code>", escape(text)))


def _as_png(figure: Figure) -> bytes:
    """Lay the figure out and then save it. Left to do both, `savefig` would draw it twice."""
    figure.set_dpi(_DOTS_PER_INCH)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return png.getvalue()


def _check_injected_parameters() -> None:
    """Refuse a misspelt parameter, about which papermill only warns."""
    cells = [cell.lstrip() for cell in getattr(get_ipython(), "user_ns", {}).get("In", [])]
    for declared, injected in zip(cells, cells[1:], strict=False):
        if injected.startswith("# Parameters\n") and "output_dir" in declared:
            for name in assigned_names(injected):
                check_choice("parameter", name, assigned_names(declared))


class Page:
    """Shows tables, figures and computed sentences. Text is always escaped, never parsed.

    Parameters
    ----------
    output_dir : path, optional
        Also save each table under ``tables/`` and each figure under ``figures/``.
    chapter : str, optional
        Starts the numbers of the tables and figures, as ``"P1"`` does in Figure P1.2.
    """

    def __init__(self, output_dir: str | Path | None = None, chapter: str = "") -> None:
        _check_injected_parameters()
        style.use_style()
        self._folder = None if is_unset(output_dir) else Path(str(output_dir))
        self._exhibits = Exhibits(chapter)
        self._study: Study | None = None
        self._uses_record = False
        self._show(from_template("style.html", css=CSS), "", style=True)
        if shell := get_ipython():
            for name in ("paper", "compared"):
                shell.register_magic_function(partial(self._conditional_prose, name), "cell", name)

    def _conditional_prose(self, condition: str, line: str, text: str) -> None:
        """Show the Markdown of a ``%%paper`` or ``%%compared`` cell, if it is true of this run."""
        study = self._study
        if study is None or not study.replicates:
            return
        if condition == "paper" or study.compares or self._uses_record:
            display({"text/markdown": text}, raw=True)

    @property
    def _in_currency(self) -> bool:
        return self._study is not None and self._study.in_currency

    def _shortened(self, text: str) -> str:
        """Leave out the label of an original, which the table of data has given once."""
        markets = self._study.markets.values() if self._study else []
        is_readers = any(market.match == "yours" for market in markets)
        return text if is_readers else text.replace(" (original)", "")

    def _show(self, html: Markup, plain: str, **marks: object) -> None:
        bundle = {"text/html": self._shortened(str(html)), "text/plain": plain}
        display(bundle, raw=True, metadata={"tailbook": marks})

    def _path(self, *parts: str) -> Path:
        path = Path(str(self._folder), *parts)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def _save_table(self, name: str, caption: str, frame: pd.DataFrame) -> None:
        if self._folder:
            path = self._path("tables", f"{name}.csv")
            write_csv(frame, path)
            formats.save_table(frame, path, caption)

    def _tabs(self, panes: Mapping[str, Markup]) -> Markup:
        if list(panes) == [""]:
            return panes[""]
        return from_template("tabs.html", panes=panes)

    def _exhibit(
        self,
        kind: str,
        name: str,
        caption: str,
        body: Markup,
        *,
        fold: bool = False,
        paper: bool = False,
        original: str = "",
        has_csv: bool = False,
        summary: str = "",
    ) -> None:
        """Show a table or a figure with its number, its caption and the link to its numbers."""
        is_recorded, study = paper and self._uses_record, self._study
        markets = study.markets.values() if study and not is_recorded else []
        has_stand_ins = any(market.match == "stand-in" for market in markets)
        if has_stand_ins:
            caption = _EXHIBIT_IN_BRACKETS.sub("", caption)
        is_the_papers = study is not None and study.replicates and not has_stand_ins
        html = from_template(
            "captioned.html",
            exhibit=self._exhibits.add(kind, name, caption, original, is_the_papers),
            caption=_prose(caption),
            body=body,
            fold=fold,
            below=kind == "Figure",
            is_recorded=is_recorded,
            csv=f"tables/{name}.csv" if has_csv and self._folder else "",
        )
        self._show(html, caption, summary=summary)

    def _image(self, stem: str, description: str, png: bytes) -> Markup:
        file = f"figures/{stem}.png" if self._folder else ""
        if file:
            self._path(file).write_bytes(png)
        encoded = base64.b64encode(png).decode()
        return from_template("image.html", description=description, png=encoded, file=quote(file))

    def index(self) -> None:
        """List the paper's tables and figures, each with a link to ours."""
        exhibits = self._exhibits.in_the_papers_order()
        plain = "\n".join(f"{', '.join(e.originals)}: {e.number}" for e in exhibits)
        self._show(from_template("index.html", exhibits=exhibits), plain)

    def recorded(self, is_used: bool) -> None:
        """Say, if so, that parts of the page come from the record. `data` does it for a chapter."""
        self._uses_record = bool(is_used)
        if is_used:
            self._show(
                from_template("notes.html", notes=[_prose(NOTICE)], warnings=[]),
                NOTICE,
                summary="data",
            )

    def say(self, text: str) -> None:
        """Show a paragraph."""
        self._show(from_template("paragraph.html", text=_prose(text)), text)

    def links(self, text: str, addresses: Mapping[str, str]) -> None:
        """Show a sentence that ends in a list of links, given by their titles."""
        anchor = Markup('<a href="{1}">{0}</a>')
        anchors = Markup(", ").join(anchor.format(*link) for link in addresses.items())
        self._show(from_template("paragraph.html", text=_prose(f"{text} ") + anchors + "."), text)

    def finding(
        self,
        name: str,
        holds: object,
        text: str,
        otherwise: str = "",
        /,
        *,
        paper: bool = False,
        **values: object,
    ) -> None:
        """Show an interpretation while its guard `holds`, and a plainer one otherwise.

        Parameters
        ----------
        name : str
            Names the guard in ``checks.csv``.
        holds : bool
            Everything that `text` takes for granted about the results.
        text, otherwise : str
            Markdown with fields, as for `prose.fill`. `text` is never used on a reader's data.
        paper : bool
            `text` speaks of the paper's own series, so it needs all that can be had, or the
            record. Its values then come from the `Record`'s tables alone.
        **values
            The fields.
        """
        complete = self._study is None or self._study.is_complete
        complete = complete or (paper and self._uses_record)
        suits = complete or (not paper and self._study is not None and self._study.replicates)
        values = {k: self._shortened(v) if isinstance(v, str) else v for k, v in values.items()}
        record = prose.Finding(name, bool(holds) and suits, self._in_currency, values)
        check = {"kind": "guard", "name": name, "required": complete, "holds": bool(holds)}
        marks = {"tailbook": {"finding": record.to_json(), "check": check}}
        display(record.bundle(text, otherwise), raw=True, metadata=marks)

    def table(
        self,
        name: str,
        caption: str,
        frame: pd.DataFrame,
        values: Names = (),
        *,
        rows: Names = (),
        across: Names = (),
        tabs: Names = (),
        printed: scorecard.Printed | None = None,
        transpose: bool = False,
        fold: bool = False,
        losses: Names = (),
        paper: bool | None = None,
        original: str = "",
        summary: str = "",
    ) -> None:
        """Show `values` by `rows`, `across` and `tabs`; `printed` adds the paper's.

        The columns named in `losses` are shown in percent, unless they are money. `paper` says
        that the frame came from the `Record`, as by default any with `printed` does. `original`
        names the paper's own tables, such as ``"Tables A.1 to A.6"``. With ``summary="table"``,
        the single page opens with this table.
        """
        if frame.empty:
            return
        frame = frame.reset_index(drop=True)
        rows, across, tabs = (
            _names(rows) or ([] if transpose else [frame.columns[0]]),
            _names(across),
            _names(tabs),
        )
        keys = [*tabs, *across, *rows]
        values = [v for v in _names(values) or list(frame.columns) if v not in keys and v in frame]
        theirs = (
            pd.DataFrame("", frame.index, frame.columns)
            if printed is None
            else printed.beside(frame)
        )
        panes, in_percent = {}, [] if self._in_currency else _names(losses)
        for key, part in frame.groupby(tabs, sort=False) if tabs else [((), frame)]:
            title = ", ".join(value_label(*pair) for pair in zip(tabs, key, strict=True))
            beside = theirs.loc[part.index]
            panes[title] = html_table(part, beside, rows, across, values, transpose, in_percent)
        compared = [value for value in values if (theirs[value] != "").any()]
        body = self._tabs(panes)
        if compared:
            body += from_template("paragraph.html", text=_PRINTED_BELOW)
        self._exhibit(
            "Table",
            name,
            caption,
            body,
            fold=fold,
            paper=printed is not None if paper is None else paper,
            original=original,
            has_csv=True,
            summary=summary,
        )
        if self._folder:
            labels = [
                key for key in scorecard.KEYS[1:6] if key in frame and key not in keys + values
            ]
            saved = frame[labels + keys + values].join(theirs[compared].add_prefix("printed_"))
            self._save_table(name, caption, saved)

    def figure(
        self,
        name: str,
        caption: str,
        figures: Figure | Mapping[str, Figure],
        fold: bool = False,
        paper: bool = False,
        original: str = "",
    ) -> None:
        """Show a figure, or several as tabs. The caption is also the alternative text."""
        if not figures:
            return
        panes = {}
        by_title = {"": figures} if isinstance(figures, Figure) else figures
        for i, (title, figure) in enumerate(by_title.items(), 1):
            for text in figure.findobj(Text):
                text.set_text(self._shortened(text.get_text()))
            stem = f"{name}_{i}_{file_name(title)}" if title else name
            panes[title] = self._image(stem, f"{caption} {title}".strip(), _as_png(figure))
            if self._folder:
                formats.save_figure(figure, self._path("figures", f"{stem}.png"))
            figure.clear()  # frees its arrays now, not at the next garbage collection
        body = self._tabs(panes)
        self._exhibit("Figure", name, caption, body, fold=fold, paper=paper, original=original)

    def moving(self, name: str, caption: str, figure: MovingFigure) -> None:
        """Show a figure with controls. Its first state is also saved, and is the one to print."""
        body = from_template(
            "moving.html",
            controls=figure.controls,
            description=caption,
            image=self._image(name, caption, figure.as_png()),
            settings=" ".join(f"{control.label}: {control.first}." for control in figure.controls),
            reading=figure.first.reading,
            content=figure.for_the_browser(),
        )
        self._exhibit("Figure", name, caption, body, has_csv=True)
        # The site drops this output, and loads the same script from one file.
        self._show(from_template("script.html", script=script()), "", script=True)
        if self._folder:
            write_csv(figure.numbers(), self._path("tables", f"{name}.csv"))

    def data(
        self,
        study: Study,
        table: pd.DataFrame | None = None,
        fold: bool = False,
        record: Record | None = None,
    ) -> None:
        """Show which data the page runs on, with the reader's notes and warnings."""
        self._study, table = study, study.table() if table is None else table
        self.table("data", "The data on which this page runs.", table, fold=fold, summary="data")
        self.recorded(record is not None and record.is_used)
        html = from_template(
            "notes.html",
            notes=[_prose(line) for line in study.notes],
            warnings=[_prose(line) for line in study.warnings],
        )
        text = "\n".join(study.notes + study.warnings)
        compares = study.compares or self._uses_record
        self._show(html, text, replicates=study.replicates, compares=compares, summary="data")
        if self._folder:  # replaced further down if there is anything to compare
            write_csv(
                pd.DataFrame(columns=scorecard.SCORECARD_COLUMNS), self._path("scorecard.csv")
            )

    def flags(self, counts: pd.DataFrame) -> None:
        """Show how many windows were flagged."""
        flagged = counts[counts.iloc[:, 1:].any(axis=1)].reset_index()
        if flagged.empty:
            return self.say("Every window converged inside its bounds.")
        caption = "Flagged windows. All are kept in the backtests, except any with no forecast."
        return self.table("flags", caption, flagged, fold=True)

    def _with_basis(self, claim: Claim) -> Claim:
        """Name the data behind a claim that was judged on all the page's series."""
        if claim.basis or self._study is None:
            return claim
        basis = Basis.of(self._study)
        matches = {market.match for market in self._study.markets.values()}
        if basis.data == "original" and matches != {"original"}:
            data: Data = "stand-in" if "stand-in" in matches else "proxy"
            basis = Basis(data, f"series that include a {data}")
        return replace(claim, basis=basis)

    def claims(
        self,
        claims: Iterable[Claim] | pd.DataFrame,
        save: bool = True,
        earlier: Iterable[Claim] = (),
        caveat: str = "",
    ) -> None:
        """Show each claim, or row of a table of claims, with its evidence and its verdict.

        The `earlier` ones have been shown already, and are only saved with these. A `caveat`
        stands beside each claim that holds.
        """
        is_table = isinstance(claims, pd.DataFrame)
        table = claims if is_table else claims_table(map(self._with_basis, claims))
        for html, plain in claim_boxes(table, caveat):
            self._show(html, plain, summary="verdicts")
        if self._folder and save:
            both = pd.concat([claims_table(earlier), table]) if earlier else table
            write_csv(both, self._path("verdicts.csv"))

    def conventions(self, table: pd.DataFrame) -> None:
        """Draw under which conventions the main claim holds, from `Judgement.conventions`."""
        live = None if self._uses_record else self._study
        is_untested = live is not None and Basis.of(live).data == "stand-in"
        if len(table.dropna(subset="support")) < 2 or is_untested:
            return
        caption = (
            "The main claim under each combination of conventions. A black dot marks a switch "
            "that is on. Inside the grey band, the evidence is inconclusive."
        )
        self.figure("conventions", caption, charts.specification_curve(table), paper=True)
        self._save_table("conventions", "The main claim under each set of conventions.", table)

    def verdicts(self, name: str, table: pd.DataFrame, caption: str = "The verdicts.") -> None:
        """Show several papers' verdicts at a glance, each paper under the data that it rests on."""
        self._exhibit("Table", name, caption, verdict_list(table), has_csv=True, summary="verdicts")
        self._save_table(name, caption, table)

    def scorecard(self, card: pd.DataFrame) -> None:
        """Show how every printed cell fared, and save the full list."""
        if self._folder:
            write_csv(card, self._path("scorecard.csv"))
        self.table(
            "score_cells",
            "Every printed cell, by verdict.",
            scorecard.count_verdicts(card),
            rows="variant data",
            fold=True,
            paper=True,
        )
        caption = (
            "The backtests: how often we reach the printed decision at 5%, and the rank "
            "correlation of our values with the printed ones."
        )
        decisions = scorecard.decision_scores(card)
        self.table("score_decisions", caption, decisions, rows="variant data statistic", paper=True)
        counts = scorecard.counts(card)
        if counts.empty:
            return
        caption = (
            "The violation counts alone. The mean miss is in violations. The baseline is how often "
            "another model's printed count would pass as close."
        )
        scores = scorecard.count_scores(card)
        self.table("score_counts", caption, scores, rows="variant data", paper=True)
        groups = {
            f"{value_label('variant', v)}, {data}": rows
            for (v, data), rows in counts.groupby(["variant", "data"])
        }
        self.figure(
            "score_counts",
            "Our violation counts against the printed ones.",
            charts.printed_against_ours(groups),
            fold=True,
            paper=True,
        )
