"""The decorator that compiles a kernel, and the array types that kernels share."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

from tailbook._paths import CACHE

Array = NDArray[Any]
Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Sums may be reordered, which lets them use vector instructions; NaN and infinity keep their rules.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


@cache
def _cache_folder() -> str:
    """Name the cache after every kernel's source: Numba alone misses a change in a callee."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        source = path.read_bytes()
        if b"@compiled" in source:
            digest.update(source)
    return str(CACHE / "compiled" / digest.hexdigest()[:16])


def compiled(function: Kernel) -> Kernel:
    """Compile on first use, release the interpreter lock, and cache outside the package."""
    config: Any = numba.config
    chosen = config.CACHE_DIR
    config.CACHE_DIR = chosen or _cache_folder()
    try:
        options = {"cache": True, "nogil": True, "error_model": "numpy", "fastmath": _FAST_MATH}
        return cast(Kernel, cast(Any, numba.njit)(**options)(function))
    finally:
        config.CACHE_DIR = chosen
