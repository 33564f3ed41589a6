"""Where the book's sources, the reader's data and the cache live."""

import os
from pathlib import Path

from platformdirs import user_cache_path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the sources inside the package; a checkout has them at its top.
SOURCES = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parents[1]
CACHE = user_cache_path("tailbook")


def data_folder() -> Path:
    """Return ``$TAILBOOK_DATA`` if it is set, else a folder in the user's cache."""
    chosen = os.environ.get("TAILBOOK_DATA")
    return Path(chosen).expanduser().resolve() if chosen else CACHE / "data"
