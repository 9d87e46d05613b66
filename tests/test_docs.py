"""The code in the README and the manual runs, and prints what the pages say that it prints.

The ``python`` blocks of a page run in order, in one namespace. To show what a block prints,
follow it directly with a block in the language ``output``::

    ```python
    print(f"d = {model.d_:.3f}")
    ```

    ```output
    d = 0.402
    ```

The two are compared word by word, whatever the spacing. A number must agree to the digits that
are shown, so a page may round it further than the code does. ``...`` stands for any words that
are left out. No comment in a block may give a decimal, since nothing would check it.

skfima's warnings count as output, in the form "Class: message", and the page must name each class.
"""

import contextlib
import io
import re
import runpy
import warnings
from decimal import Decimal
from pathlib import Path

import pytest
from matplotlib import pyplot

from skfima.exceptions import SkfimaWarning

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"^```python\n(.*?)^```\n+(?:```output\n(.*?)^```)?", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
WORD = re.compile(rf"{NUMBER.pattern}|\.\.\.|[^\W\d]+|\S")
DOCS = sorted(ROOT.glob("docs/*.md"))
PAGES = [page for page in [ROOT / "README.md", *DOCS] if BLOCK.search(page.read_text())]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def same_word(shown, printed):
    if not (NUMBER.fullmatch(shown) and NUMBER.fullmatch(printed)):
        return shown == printed
    # A little over half of the last digit, so that a value midway may round either way.
    tolerance = Decimal("0.55").scaleb(Decimal(shown).as_tuple().exponent)
    return abs(Decimal(shown) - Decimal(printed)) <= tolerance


def agrees(shown, printed):
    words = WORD.findall(printed)
    reached = {0}  # how many of the printed words the shown ones so far can account for
    for word in WORD.findall(shown):
        if word == "..." and reached:
            reached = set(range(min(reached), len(words) + 1))
        else:
            reached = {i + 1 for i in reached if i < len(words) and same_word(word, words[i])}
    return len(words) in reached


def run_block(code, namespace):
    """Return what the code prints, with each of skfima's warnings once, and their classes."""
    lines = set()

    def show(message, category, *_):
        line = f"{category.__name__}: {message}"
        if issubclass(category, SkfimaWarning) and line not in lines:
            lines.add(line)
            print(line)

    with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        warnings.simplefilter("always", SkfimaWarning)
        warnings.showwarning = show
        exec(code, namespace)
    return printed.getvalue(), {line.partition(":")[0] for line in lines}


def is_shown(shown, printed, classes):
    if shown is None:
        return not classes
    return agrees(shown, printed) and all(name in shown for name in classes)


@each_page
def test_page_prints_what_it_shows(page):
    namespace, text, wrong = {}, page.read_text(), []
    for block in BLOCK.finditer(text):
        code, shown = block.groups()
        line = text.count("\n", 0, block.start(1))
        printed, classes = run_block(compile("\n" * line + code, page, "exec"), namespace)
        if not is_shown(shown, printed, classes):
            wrong.append(f"{page.name}:{line} shows\n{shown}but prints\n{printed}")
    pyplot.close("all")
    if wrong:
        pytest.fail("\n".join(wrong), pytrace=False)


@each_page
def test_no_result_escapes_the_check(page):
    text = page.read_text()
    blocks = list(BLOCK.finditer(text))
    assert text.count("```output") == sum(block[2] is not None for block in blocks)
    assert [found for block in blocks for found in re.findall(r"# .*\d\.\d.*", block[1])] == []


@pytest.mark.parametrize(
    ("shown", "printed", "expected"),
    [
        ("d = 0.40", "d =  0.4023\n", True),
        ("d = 0.41", "d = 0.4023", False),
        ("0.4", "-0.4", False),
        ("1285 1134", "1285 1134.2", True),
        ("1285", "1286", False),
        ("1.2e-05", "0.00001234", True),
        ("1.2e-05", "0.00001334", False),
        ("0.4", "nan", False),
        ("a ... b 2 ...", "a b 1 b 2 c", True),
        ("a ... b 3 ...", "a b 1 b 2 c", False),
        ("a", "a b", False),
        ("a b", "a", False),
    ],
)
def test_the_comparison(shown, printed, expected):
    assert agrees(shown, printed) == expected


def test_a_warning_that_is_not_shown_fails():
    code = "from skfima import ARFIMA; ARFIMA().fit([0, 1, 0, 2, 1, 0, 1] * 9 + [999]); print(1)"
    printed, classes = run_block(code, {})
    assert is_shown("OutlierWarning: ... 1", printed, classes)
    assert not is_shown("... 1", printed, classes)
    assert not is_shown(None, printed, classes)


@pytest.mark.parametrize("page", [ROOT / "README.md", *DOCS], ids=lambda page: page.name)
def test_links_work_in_a_checkout(page):
    for path, anchor in re.findall(r"\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in slugs, f"{path}#{anchor}"


def test_a_visitor_to_a_checkout_can_reach_every_page():
    text = "".join((ROOT / f"docs/{name}.md").read_text() for name in ("guide", "reference"))
    listed = set(re.findall(r"\]\(([\w-]+)\.md", text))
    assert {page.stem for page in DOCS} - listed <= {"index", "guide", "reference"}


def test_the_nile_command(capsys):
    runpy.run_module("skfima", run_name="__main__")
    printed = capsys.readouterr().out
    for part in ("0.4023", "d_max = 1.5", "1285", "lower"):
        assert part in printed
