"""Follow the tutorials, write their real output into them, and draw their pictures again.

python -m tests.docs.refresh [NAME ...]
"""

import base64
import re
import shutil
import sys
import tempfile

from tests.docs.tutorial import BLOCK, PAGES, Reader, page_of, starting_folder
from tests.helpers import ROOT

PICTURES = ROOT / "docs" / "pictures"


def keep_operators_pictures(project):
    for name in ("forecast.png", "orders.png"):
        shutil.copyfile(project / name, PICTURES / name)
    page = (project / "reports/track/demo.html").read_text(encoding="utf-8")
    (PICTURES / "track.png").write_bytes(base64.b64decode(re.search(r"base64,([\w+/=]+)", page)[1]))


def main():
    for name in sys.argv[1:] or PAGES:
        with tempfile.TemporaryDirectory() as parent:
            project, page = starting_folder(parent), page_of(name)
            reader = Reader(project)
            page.write_text(BLOCK.sub(reader.follow, page.read_text(encoding="utf-8")), encoding="utf-8")
            if name == "operator":
                keep_operators_pictures(reader.folder)


if __name__ == "__main__":
    main()
