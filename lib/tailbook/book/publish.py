"""Writing results so that a failure leaves the earlier ones whole."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tailbook.errors import InputError

_MANIFEST = ".tailbook-files"


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """Yield an empty folder whose files move to `target` only if the block succeeds.

    Files from an earlier run that are no longer produced are removed; the user's are kept.
    """
    target = target.expanduser().resolve()
    nearest = next(folder for folder in (target, *target.parents) if folder.exists())
    try:
        scratch = tempfile.TemporaryDirectory(prefix=".tailbook-", dir=nearest)
    except OSError as error:
        raise InputError(f"cannot write to {target}: {error.strerror}") from None
    with scratch as name:
        stage = Path(name)
        yield stage
        files = sorted(
            path.relative_to(stage).as_posix() for path in stage.rglob("*") if path.is_file()
        )
        manifest = target / _MANIFEST
        earlier = json.loads(manifest.read_text()) if manifest.is_file() else []
        for file in files:
            (target / file).parent.mkdir(parents=True, exist_ok=True)
        for file in files:
            (stage / file).replace(target / file)
        for file in set(earlier) - set(files):
            if (target / file).resolve().is_relative_to(target):
                (target / file).unlink(missing_ok=True)
        manifest.write_text(json.dumps(files, indent=0))
