"""What the manual points to exists."""

import re

import pytest
from support import PROJECT


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [PROJECT / "README.md", *(PROJECT / "docs").rglob("*.md")], ids=lambda page: page.stem)
def test_the_manuals_links_and_tests_exist(page):
    text = page.read_text("utf-8")
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), (file, anchor)
    for file, test in re.findall(r"([\w/]+\.py)::(\w+)", text):
        assert f"def {test}(" in (PROJECT / "tests" / file).read_text("utf-8"), (file, test)
