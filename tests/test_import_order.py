import ast
import subprocess
import sys

import pytest

from helpers import ROOT

LAYERS = [
    "_kernels",
    "data",
    "distributions",
    "filters",
    "tails",
    "direct",
    "portfolio",
    "rolling",
    "backtests",
    "advice",
    "display",
    "report",
    "papers",
    "analysis",
    "notebooks",
    "coursework",
    "book",
    "cli",
    "_compat",
]
LIBRARY = ROOT / "lib" / "tailbook"


@pytest.mark.parametrize("package", LAYERS)
def test_imports_point_one_way(package):
    imported = set()
    for path in (LIBRARY / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("tailbook"):
                imported |= {f"{node.module}.{alias.name}".split(".")[1] for alias in node.names}
    assert not imported & set(LAYERS[LAYERS.index(package) + 1 :])


def test_help_loads_no_numerical_library():
    program = (
        "import sys, tailbook.cli as c; c.build_parser(); print({'numpy', 'pandas'} & "
        "set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"
