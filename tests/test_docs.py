"""The code in the README and the manual runs, and so does the README's main command."""

import re
import runpy
from pathlib import Path

import pytest
from matplotlib import pyplot

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
PAGES = [
    p for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if BLOCK.search(p.read_text())
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page_runs(page):
    exec(compile("\n".join(BLOCK.findall(page.read_text())), page.name, "exec"), {})
    pyplot.close("all")


def test_the_nile_command(capsys):
    runpy.run_module("skfima", run_name="__main__")
    printed = capsys.readouterr().out
    for part in ("0.4023", "d_max = 1.5", "1285", "lower"):
        assert part in printed
