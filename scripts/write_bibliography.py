"""Write chapters/bibliography.md from references.bib, in Markdown that JupyterLab can show too."""

from pathlib import Path

from pybtex.database import Entry, Person, parse_file

CHAPTERS = Path(__file__).resolve().parents[1] / "chapters"
_HEAD = """# Bibliography

The six replicated studies are Bee and Miorelli (2010), Jiménez-Martín et al. (2013), Marinelli et
al. (2006), Ozturk (2015), Giassias (2006) and Patton et al. (2019). The other works are the sources
of the methods. The same list is in <a href="../notebooks/references.bib">BibTeX form</a>.

## Works
"""
_DETAILS = ("volume", "pages", "publisher", "howpublished", "note")


def _plain(text: str) -> str:
    return text.replace("{", "").replace("}", "").replace("--", "–").replace(r"\&", "&")


def _surname(person: Person) -> str:
    return _plain(" ".join(person.prelast_names + person.last_names))


def _name(person: Person) -> str:
    """Return the surname and initials, or the whole name of an institution."""
    initials = "".join(f" {name[0]}." for name in person.bibtex_first_names)
    return f"{_surname(person)},{initials}" if initials else _surname(person)


def _heading(entry: Entry) -> str:
    """Return the first author's surname, or the `shortauthor` field if any, and the year."""
    author = entry.fields.get("shortauthor", _surname(entry.persons["author"][0]))
    return f"{author} {entry.fields['year']}"


def _reference(entry: Entry) -> str:
    fields = {name: _plain(value) for name, value in entry.fields.items()}
    *others, last = [_name(person) for person in entry.persons["author"]]
    authors = f"{', '.join(others)} and {last}" if others else last
    place = [f"*{fields[name]}*" for name in ("journal", "booktitle") if name in fields]
    place += [f"{fields['edition']} edition"] if "edition" in fields else []
    place += [fields[name] for name in _DETAILS if name in fields]
    title = fields["title"] if fields["title"].endswith("?") else f"{fields['title']}."
    address = f"https://doi.org/{fields['doi']}" if "doi" in fields else fields.get("url")
    link = f" <{address.replace('<', '%3C').replace('>', '%3E')}>" if address else ""
    return f"{authors} ({fields['year']}). {title} {', '.join(place)}.{link}"


def bibliography() -> str:
    """Return the page, with a heading for each work that citations can link to."""
    entries = parse_file(CHAPTERS / "references.bib").entries.values()
    works = {_heading(entry): entry for entry in entries}
    parts = [f"### {heading}\n\n{_reference(works[heading])}\n" for heading in sorted(works)]
    return "\n".join([_HEAD, *parts])


if __name__ == "__main__":
    (CHAPTERS / "bibliography.md").write_text(bibliography(), encoding="utf-8")
