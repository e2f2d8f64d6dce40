"""From a path to a case: find out which format it holds, and call its reader."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from pygasjl.errors import InputError, located
from pygasjl.io.files import WORKBOOKS, File, list_files
from pygasjl.io.gaslib.case import read_gaslib
from pygasjl.io.lanl_json import read_lanl
from pygasjl.io.links import is_link_file, read_linked
from pygasjl.io.matgas.read import read_case as read_matgas
from pygasjl.io.native.read import read_case as read_native
from pygasjl.network.case import Case
from pygasjl.network.doubts import warn_of_doubts
from pygasjl.notes import EDITION, leave_out, noting, some, warn

CaseLike: TypeAlias = Case | str | os.PathLike[str]

_SINGLE_FILE = (".yaml", ".yml", ".m")
_GASLIB = (".net", ".scn", ".cdf", ".cs")
_EXPECTED = (
    "GasLib's .net, LANL's network.json, matgas .m, a GasPowerModels link file, .yaml or .xlsx, "
    "or a folder or zip with one"
)


def as_case(case: CaseLike) -> Case:
    return case if isinstance(case, Case) else read_path(Path(case))


def read_path(path: Path, edition: int = EDITION) -> Case:
    case = noted(partial(_read_path, path, is_whole=True), edition)
    return replace(case, read_again=partial(read_path, path.absolute()))


def noted(read: Callable[[], Case], edition: int = EDITION) -> Case:
    """The case that `read` gives, with the record of that reading."""
    with noting(edition, quiet=edition != EDITION) as notes:
        case = read()
        with located(case.source):
            warn_of_doubts(case)
    return replace(case.with_notes(notes), edition=edition)


def _read_path(path: Path, is_whole: bool = False) -> Case:
    """`is_whole`: it is the case itself, and not the network that a native case names."""
    if not os.path.exists(path):  # noqa: PTH110 (the method raises on an overlong name)
        raise InputError(f"{path}: no such file or folder")
    if path.is_dir() or path.suffix.lower() == ".zip":
        with located(str(path)):
            files = list_files(path)
            main = _main_file(files)
            others = [f.name.name for f in files if f.suffix in _SINGLE_FILE and f != main]
            if is_whole and others and not is_link_file(main):
                warn(f"{some(others)}: not read with {main.name.name}; to read one, give its path")
        return _read(main, files, str(path))
    return read_file(File(path))


def read_file(file: File) -> Case:
    """One named file, with the companions that lie beside it."""
    if file.suffix in (*_SINGLE_FILE, *WORKBOOKS):
        return _read(file, [], str(file))
    if file.suffix not in (".net", ".scn", ".json"):
        raise InputError(f"{file}: unknown format; expected {_EXPECTED}")
    with located(str(file)):
        files = _companions(file)
        main = file if file.suffix == ".net" or is_link_file(file) else _main_file(files)
    if file.suffix == ".scn":
        files = [f for f in files if f.suffix != ".scn"] + [file]
    return _read(main, files, str(file))


def _companions(file: File) -> list[File]:
    """The files beside `file`; where several networks share the folder, those named like it."""
    folder = file.name.parent
    if file.member is None:
        beside = [File(p) for p in sorted(file.path.parent.iterdir()) if p.is_file()]
        beside = [f for f in beside if not f.name.name.startswith(".")]
    else:
        beside = [f for f in list_files(file.path) if f.name.parent == folder]
    if file.suffix == ".json":
        return [f for f in beside if f.suffix in (".json", ".m")]
    beside = [f for f in beside if f.suffix in _GASLIB or _is_misnamed(f)]
    if len(nets := [f.name.stem for f in beside if f.suffix == ".net"]) > 1:
        strays = [f for f in beside if f.name.stem not in nets]
        why = f"with several .net files in the folder, only those named {file.name.stem}.* are read"
        leave_out("file", (f.name.name for f in strays if f.suffix != ".scn"), why)
        if unread := [f.name.name for f in strays if f.suffix == ".scn"]:
            warn(f"{some(unread)}: not read ({why})")
        return [f for f in beside if f.name.stem == file.name.stem]
    if not any(f.suffix == ".scn" for f in beside):  # GasLib ships large sets in a subfolder
        below = list_files(file.path if file.member else file.path.parent)
        beside += [f for f in below if f.suffix == ".scn" and f.name.parent.parent == folder]
    return beside


def _is_misnamed(file: File) -> bool:
    """As a browser or an editor saves it: `rules.cdf.xml`."""
    inner = PurePosixPath(file.name.stem).suffix.lower()
    return file.suffix in (".xml", ".txt") and inner in (".scn", ".cdf", ".cs")


def _main_file(files: list[File]) -> File:
    has_matlab = any(f.suffix == ".m" for f in files)
    has_yaml = any(f.suffix in (".yaml", ".yml") for f in files)
    for found in (
        [f for f in files if f.suffix == ".net" or f.name.name.lower() == "network.json"],
        [f for f in files if has_matlab and not has_yaml and is_link_file(f)],
        [f for f in files if f.suffix in _SINGLE_FILE],
        [f for f in files if f.suffix in WORKBOOKS and not f.name.name.startswith("~$")],
    ):
        if len(found) > 1:
            names = ", ".join(f.name.name for f in found[:4])
            raise InputError(f"it holds {len(found)} cases ({names}); give the path of one")
        if found:
            return found[0]
    raise InputError(f"no case found; expected {_EXPECTED}")


def _read(main: File, companions: list[File], source: str) -> Case:
    if main.suffix == ".net":
        with located(source):
            misnamed = (f.name.name for f in companions if _is_misnamed(f))
            leave_out("file", misnamed, "to be read, a name must end in .scn, .cdf or .cs")
        return read_gaslib(main, companions, source)
    if main.name.name.lower() == "network.json":
        return read_lanl(main, source, [f for f in companions if f.suffix != ".m"])
    if main.suffix == ".json":
        return read_linked(main, companions, source)
    return read_matgas(main) if main.suffix == ".m" else read_native(main, _read_named)


def _read_named(file: File) -> Case:
    """What a native case names as its network: a member of its zip, or any path."""
    return read_file(file) if file.member else _read_path(file.path)
