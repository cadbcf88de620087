"""The manual builds as a site, with no broken link, and its pages load nothing from a network."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import trajopt

ROOT = Path(__file__).parents[2]
WITHOUT_NETWORK = """
import sys
from mkdocs.__main__ import cli

def refuse(event, _):
    if event in ("socket.connect", "socket.getaddrinfo"):
        raise SystemExit("the build asked for the network")

sys.addaudithook(refuse)
cli()
"""


@pytest.mark.slow
def test_the_site_has_every_page_and_every_public_name(tmp_path):
    command = [sys.executable, "-c", WITHOUT_NETWORK, "build", "--site-dir", tmp_path]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")

    home = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert [page.name for page in (ROOT / "docs").glob("*.md") if f'href="docs/{page.stem}.html"' not in home] == []
    reference = (tmp_path / "reference" / "trajopt.html").read_text(encoding="utf-8")
    assert [name for name in trajopt.__all__ if f'id="trajopt.{name}"' not in reference] == []
    assert "How long the orbit coasts, in s." in reference
    for page in tmp_path.rglob("*.html"):
        assert not re.findall(r'<(?:script|link|img|iframe)\b[^>]*"(?:https?:)?//', page.read_text(encoding="utf-8"))
