"""The tutorials' commands work from the wheel, and print what the tutorials show."""

import os
import subprocess

import pytest

from tests.docs.tutorial import AS_A_USER, BLOCK, PAGES, Reader, page_of, starting_folder, without_figures
from tests.wheel import install_wheel


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    return install_wheel(tmp_path_factory.mktemp("wheel"))[0].parent


@pytest.mark.parametrize("name", PAGES)
def test_a_reader_sees_what_is_shown(name, scripts, tmp_path):
    reader = Reader(starting_folder(tmp_path))
    reader.env["PATH"] = f"{scripts}{os.pathsep}{reader.env['PATH']}"
    blocks = list(BLOCK.finditer(page_of(name).read_text(encoding="utf-8")))
    assert len(blocks) > 3
    for block in blocks:
        real, shown = (list(map(without_figures, text.splitlines())) for text in (reader.follow(block), block[0]))
        assert real == shown, "If this change is meant, run `python -m tests.docs.refresh`."
    if name == "scheduler":
        assert not (reader.folder / "project/data/record").exists()
        if os.geteuid() == 0 and not AS_A_USER:
            pytest.skip("root cannot drop its privileges here, so the project was not read-only for it")
        assert subprocess.run([*AS_A_USER, "touch", reader.folder / "project/data/new"], capture_output=True).returncode
