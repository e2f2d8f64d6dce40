"""`example`: the cases that ship with the package."""

import os
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from pygasjl.errors import InputError, unknown
from pygasjl.io.files import File, write_atomically
from pygasjl.io.yaml_tree import read_yaml

_PACKAGE = Path(__file__).parents[1]
# Inside the package in a wheel, and beside it in a checkout.
_ROOT = _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "examples"


def examples() -> dict[str, Path]:
    """By name, the file to give to a command."""
    return {path.stem: path for path in sorted(_ROOT.rglob("*")) if path.suffix in (".yaml", ".m")}


def example(name: str, folder: str | PathLike[str] = ".") -> Path:
    """Write a shipped example, and the files that it names, into `folder`; return its path.

    A file that is already there with other content is never replaced.
    """
    known = examples()
    if name not in known:
        raise unknown("example", name, known)
    sources = list(dict.fromkeys(_with_companions(known[name])))
    base = os.path.commonpath([source.parent for source in sources])
    texts = {
        Path(folder) / source.relative_to(base): source.read_text(encoding="utf-8")
        for source in sources
    }
    for path, text in texts.items():
        if path.exists() and (path.is_dir() or path.read_text("utf-8", "replace") != text):
            raise InputError(f"{path} exists and differs from the example; choose another folder")
    for path, text in texts.items():
        write_atomically(path, [text])
    return next(iter(texts))


def _with_companions(path: Path) -> Iterator[Path]:
    yield path
    if path.suffix == ".yaml":
        for text in _texts(read_yaml(File(path))):
            named = Path(os.path.normpath(path.parent / text))
            if named.suffix in (".yaml", ".csv", ".m", ".json") and " " not in text:
                yield from _with_companions(named)


def _texts(tree: Any) -> Iterator[str]:
    if isinstance(tree, str):
        yield tree
    elif tree:
        for branch in tree.values() if isinstance(tree, dict) else tree:
            yield from _texts(branch)
