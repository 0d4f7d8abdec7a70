"""The tutorials' commands work, and print what the tutorials show."""

import pytest

from tests.docs.tutorial import BLOCK, PAGES, Reader, page_of, starting_folder, without_figures


@pytest.mark.parametrize("name", PAGES)
def test_a_reader_sees_what_is_shown(name, tmp_path):
    reader = Reader(starting_folder(name, tmp_path))
    blocks = list(BLOCK.finditer(page_of(name).read_text(encoding="utf-8")))
    assert len(blocks) > 5
    for block in blocks:
        real, shown = (list(map(without_figures, text.splitlines())) for text in (reader.follow(block), block[0]))
        assert real == shown, "If this change is meant, run `python -m tests.docs.refresh`."
