"""Compile a kernel's steps only as far as the kernel needs them.

Numba optimises every function and makes machine code of it. A step is never run by itself, and is
optimised again inside its kernel, so that work, a fifth of all compilation, serves nothing. No
public option leaves it out. This module overrides two private methods instead, and only in the
versions of Numba on which the tests have passed. Later ones compile steps in the usual way.
"""

from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_LAST_TESTED_VERSION = (0, 68)


class _StepLibrary(JITCodeLibrary):
    """A step's code, which is only ever linked into its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> SimpleNamespace:
        """Take no environment: with no machine code, there is no address to write it to."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class _StepCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _StepLibrary(self.state.targetctx.codegen(), "step")


STEP_COMPILER = _StepCompiler if numba.version_info.short <= _LAST_TESTED_VERSION else Compiler
