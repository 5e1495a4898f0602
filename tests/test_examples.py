"""Every example, and every Python block of the manual, runs."""

import re
import runpy
import sys

import pytest
from support import PROJECT, sample_size

from timeline import Model

EXAMPLES = sorted((PROJECT / "examples").glob("*.py"))
PAGES = [
    page
    for page in [PROJECT / "README.md", *sorted((PROJECT / "docs").rglob("*.md"))]
    if "```python" in page.read_text("utf-8")
]


@pytest.fixture(autouse=True)
def short_runs_in_a_scratch_folder(monkeypatch, tmp_path):
    simulate = Model.simulate

    def shortened(self, realizations, *args, **options):
        return simulate(self, sample_size(min(realizations, 20_000)), *args, **options)

    monkeypatch.setattr(Model, "simulate", shortened)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_example_runs_and_prints(example, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(example)])
    runpy.run_path(str(example), run_name="__main__")
    assert capsys.readouterr().out.strip()


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.stem)
def test_page_runs_from_top_to_bottom(page):
    blocks = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
    assert blocks
    namespace = {"__name__": page.stem}
    for block in blocks:
        exec(compile(block, str(page), "exec"), namespace)
