"""The numbers and anchors of a page's tables and figures, and the paper's that they rebuild."""

import re
from dataclasses import dataclass

_RANGE = re.compile(r"(?P<part>\w+\.|[A-Z]?)(?P<first>\d+)(?: to (?P=part)(?P<last>\d+))?")


def spell_out(reference: str) -> list[str]:
    """Name each of the tables or figures in a reference, so that a search can find it.

    Examples
    --------
    >>> spell_out("Figures 4.1 and A.1 to A.3")
    ['Figure 4.1', 'Figure A.1', 'Figure A.2', 'Figure A.3']
    >>> spell_out("Tables 9 and S5")
    ['Table 9', 'Table S5']
    """
    if not reference:
        return []
    kind, _, numbers = reference.partition(" ")
    names = []
    for item in re.split(r", | and ", numbers):
        found = _RANGE.fullmatch(item)
        if found is None:
            raise ValueError(f"cannot read {item!r} in {reference!r} as a number or a range")
        for number in range(int(found["first"]), int(found["last"] or found["first"]) + 1):
            names.append(f"{kind.removesuffix('s')} {found['part']}{number}")
    return names


@dataclass(frozen=True)
class Exhibit:
    """A table or a figure of the book.

    Attributes
    ----------
    number : str
        Such as ``Table R4.2``. The letter keeps it apart from every paper's numbers.
    originals : list of str
        The paper's tables or figures that it corresponds to.
    shows_originals : bool
        The caption may name them, since it is not made from stand-ins or from a reader's data.
    """

    anchor: str
    number: str
    caption: str
    originals: list[str]
    shows_originals: bool

    @property
    def search_terms(self) -> list[str]:
        """The names under which the site's search finds it."""
        return [self.number] * bool(self.number) + self.originals * self.shows_originals


class Exhibits:
    """Numbers a page's exhibits in order. One that is shown again keeps its number."""

    def __init__(self, chapter: str) -> None:
        self._chapter = chapter
        self._by_kind: dict[str, dict[str, Exhibit]] = {"Table": {}, "Figure": {}}

    def add(
        self, kind: str, name: str, caption: str, original: str = "", shows_originals: bool = False
    ) -> Exhibit:
        """Register a ``Table`` or a ``Figure``."""
        known = self._by_kind[kind]
        place = [*known, name].index(name) + 1
        number = f"{kind} {self._chapter}.{place}" if self._chapter else ""
        anchor = f"{kind}-{name}".lower().replace("_", "-")
        known[name] = Exhibit(anchor, number, caption, spell_out(original), shows_originals)
        return known[name]

    def in_the_papers_order(self) -> list[Exhibit]:
        """Return those that correspond to a paper's: tables first, and appendices last."""

        def position(exhibit: Exhibit) -> tuple[bool, str, int]:
            kind, _, number = exhibit.originals[0].partition(" ")
            part = number.rstrip("0123456789")
            return kind != "Table", part, int(number.removeprefix(part))

        everything = [exhibit for known in self._by_kind.values() for exhibit in known.values()]
        return sorted((exhibit for exhibit in everything if exhibit.originals), key=position)
