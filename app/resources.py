"""Finds the folders: those that are shipped, and the one with an installation's data."""

import os
from collections.abc import Mapping
from pathlib import Path

_PACKAGE = Path(__file__).parent


def shipped_folder(name: str) -> Path:
    """`migrations`, `fixtures` and `docs` are in the installed package, or beside a checkout's."""
    installed = _PACKAGE / name
    return installed if installed.is_dir() else _PACKAGE.parent / name


def data_folder(environ: Mapping[str, str] = os.environ) -> Path:
    return Path(os.path.expanduser(environ.get("TIELINE_DATA") or "tieline-data")).resolve()


def rulebook_folder(data: Path) -> Path:
    return data / "rulebooks"
