"""The manual's links lead somewhere, and so do the code's pointers to it."""

import re

import pytest

from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.+)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.is_file() and (not anchor or anchor in anchors(target)), (path, anchor)


def test_the_readme_lists_every_page_and_the_code_names_no_other():
    sources = [ROOT / "params.yaml", *(ROOT / "thief").rglob("*.py")]
    named, listed = (
        {*re.findall(r"docs/([\w-]+\.md)", "".join(f.read_text("utf-8") for f in files))}
        for files in (sources, PAGES[:1])
    )
    assert named <= listed == {page.name for page in PAGES[1:]}
