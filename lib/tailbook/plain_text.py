"""Paragraphs and tables as plain text, for a terminal."""

import re
import textwrap
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_NUMBER = re.compile(r"-?([$€£¥]|[A-Z]{3} (?=\d))?[-+<\d.,%e]*\*?|inf")
_WIDTH = 100


def paragraph(text: str) -> str:
    """Wrap text; control characters are shown as spaces."""
    return textwrap.fill(
        _CONTROL.sub(" ", text), _WIDTH, break_long_words=False, break_on_hyphens=False
    )


def aligned(table: "pd.DataFrame") -> str:
    """Line up text on the left and numbers on the right; control characters are shown as spaces."""
    columns = []
    for name, values in table.items():
        texts = [_CONTROL.sub(" ", str(value)) for value in [name, *values]]
        numeric = all(_NUMBER.fullmatch(text) for text in texts[1:])
        if numeric and any(text.endswith("*") for text in texts):  # keep the digits in line
            texts = [text if text.endswith("*") else f"{text} " for text in texts]
        width = max(map(len, texts))
        columns.append([text.rjust(width) if numeric else text.ljust(width) for text in texts])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
