"""MkDocs hooks. The site mirrors the repository, so a link that works in one works in the other."""

from __future__ import annotations

import re
from importlib import import_module
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[2]
_PUBLISHED = (
    *("README.md", "docs/*.md", "docs/*.png", "notebooks/*.ipynb", "problems/**/*.toml"),
    *("results/**/*.md", "results/**/*.png", "results/**/*.csv"),
)
_MANUAL_ROW = re.compile(r"^\| \[(.+?)\]\((\S+\.md)\) \|", re.MULTILINE)
_MODULE_ROW = re.compile(r"^\| `(trajopt[\w.]*)` \|", re.MULTILINE)


def public_modules() -> list[str]:
    """Those in the table of docs/python.md."""
    return _MODULE_ROW.findall((ROOT / "docs" / "python.md").read_text(encoding="utf-8"))


def on_config(config: MkDocsConfig) -> None:
    """The pages come in the order of the README's table."""
    manual = _MANUAL_ROW.findall((ROOT / "README.md").read_text(encoding="utf-8"))
    reference = [{module: f"reference/{module}.md"} for module in public_modules()]
    config.nav = [{"Home": "README.md"}, *({title: page} for title, page in manual), {"API reference": reference}]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    of_theme = [file for file in files if file.src_dir != config.docs_dir]
    paths = [path.relative_to(ROOT).as_posix() for pattern in _PUBLISHED for path in sorted(ROOT.glob(pattern))]
    own = [File(path, str(ROOT), config.site_dir, config.use_directory_urls) for path in paths]
    reference = [File.generated(config, f"reference/{name}.md", content=_reference(name)) for name in public_modules()]
    return Files([*of_theme, *own, *reference])


def _reference(name: str) -> str:
    """A page on which mkdocstrings sets out each public name of a module."""
    module = import_module(name)
    entries = [f"::: {name}.{member}" for member in sorted(module.__all__, key=str.lower)]
    lead = (module.__doc__ or "").split("\n\n")[0]
    return "\n\n".join([f"# {name}", lead, *entries])
