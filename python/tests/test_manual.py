"""Runs the manual's Python examples. The blocks of a page share their names, as the cells of a notebook do.

A `minibex` or a `csv` block is saved under the name in its first line. A `pycon` block is also held to its output.
"""

import doctest
import re
from pathlib import Path

import boxwood
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if "```py" in page.read_text()], ids=lambda page: page.name)
def test_the_examples_run_and_print_what_is_shown(page):
    names = {}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for language, block in BLOCK.findall(page.read_text()):
        if language in ("minibex", "csv"):
            Path(block.splitlines()[0].lstrip("/# ")).write_text(block)
        elif language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert runner.run(test, clear_globs=False).failed == 0
            names.update(test.globs)
    assert len(names) > 1


def test_the_package_has_a_true_example():
    assert doctest.testmod(boxwood) == (0, 5)


def test_every_public_name_is_in_the_manual():
    manual = (ROOT / "docs/python.md").read_text()
    assert [name for name in boxwood.__all__ if not re.search(rf"[`.]{name}\b", manual)] == []
