"""Reading files, folders and zips within stated limits, and writing files atomically."""

import os
import posixpath
import re
import unicodedata
import uuid
import zipfile
import zlib
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice
from pathlib import Path, PurePosixPath

from pygasjl.errors import InputError
from pygasjl.notes import note_file

MAX_FILE_BYTES = 512 << 20
MAX_UNPACKED_BYTES = 16 << 30
MAX_FILES = 500_000
MAX_COMPRESSION, _SMALL_BYTES = 200, 4 << 20  # the ratio, for all but small members; XML has 20
WORKBOOKS = (".xlsx", ".xlsm")
_WITH_SHEET = re.compile(r"(.+\.xls[xm]):([^:/\\]+)", re.IGNORECASE)
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


@dataclass(frozen=True)
class File:
    """A file on disk, or a member of a zip. Holds no handle, so it can go to another process."""

    path: Path
    member: str | None = None
    content: bytes | None = field(default=None, repr=False, compare=False)
    sheet: str | None = None  # of a workbook

    @classmethod
    def named(cls, path: str | os.PathLike[str]) -> "File":
        """A path, which for a workbook may end in `:SHEET`."""
        match = _WITH_SHEET.fullmatch(str(path))
        return cls(Path(match[1]), sheet=match[2]) if match else cls(Path(path))

    def __str__(self) -> str:
        whole = str(self.path) if self.member is None else f"{self.path}/{self.member}"
        return whole if self.sheet is None else f"{whole}:{self.sheet}"

    @property
    def name(self) -> PurePosixPath:
        name = self.member or self.path.as_posix()
        if self.member:
            with suppress(UnicodeError):  # many tools write UTF-8 into a zip without saying so
                name = name.encode("cp437").decode("utf-8")
        return PurePosixPath(unicodedata.normalize("NFC", name).replace("\\", "/"))

    @property
    def suffix(self) -> str:
        return self.name.suffix.lower()

    def sibling(self, relative: str) -> "File":
        """The file that this one refers to; as on Windows, letter case need not match."""
        if match := _WITH_SHEET.fullmatch(relative):
            return replace(self.sibling(match[1]), sheet=match[2])
        relative = relative.replace("\\", "/")
        try:
            if self.member is None:
                named = File(self.path.parent / relative)
                if named.path.exists() or not named.path.parent.is_dir():
                    return named
                others = [File(path) for path in named.path.parent.iterdir()]
            else:
                named = File(self.path, posixpath.normpath(self.name.parent / relative))
                others = list_files(self.path)
        except OSError as error:
            raise InputError(f"{relative:.80}: cannot be read ({error.strerror})") from None
        alike = [f for f in others if str(f.name).casefold() == str(named.name).casefold()]
        return alike[0] if len(alike) == 1 else named

    def in_memory(self) -> "File":
        """With its content, for a machine that cannot see the path."""
        return replace(self, content=self.read())

    def read(self) -> bytes:
        """The content. As with every parser, the caller's `located` names the file."""
        if self.content is not None:
            return self.content
        note_file(self.path)
        try:
            if self.member is None:
                _check_size(self.path.stat().st_size)
                with self.path.open("rb") as stream:
                    content = stream.read(MAX_FILE_BYTES + 1)
                _check_size(len(content))
                return content
            return _unpacked(_archive(self.path), self.member)
        except InputError:
            raise
        except KeyError:
            raise InputError("no such file in the zip") from None
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror or error})") from None
        except _ZIP_ERRORS as error:
            raise InputError(f"cannot be unpacked ({error})") from None


def check_member(entry: zipfile.ZipInfo) -> None:
    _check_size(entry.file_size)
    if entry.file_size > max(_SMALL_BYTES, MAX_COMPRESSION * entry.compress_size):
        raise InputError(f"unpacks to more than the limit of {MAX_COMPRESSION} times its size")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError("only plain and deflated members are read; unpack the zip first")


def _unpacked(archive: zipfile.ZipFile, member: str) -> bytes:
    check_member(entry := archive.getinfo(member))
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)  # the stated size may be false


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"larger than the limit of {MAX_FILE_BYTES >> 20} MiB for one file")


def _archive(path: Path) -> zipfile.ZipFile:
    stat = path.stat()
    return _open_archive(path.absolute(), stat.st_ino, stat.st_mtime_ns, stat.st_size, os.getpid())


@lru_cache(maxsize=4)
def _open_archive(path: Path, *_identity: int) -> zipfile.ZipFile:
    # The process id is in the key because a forked child must not share the file position.
    return zipfile.ZipFile(path)


def list_files(path: Path) -> list[File]:
    """The files in a folder or a zip, at any depth, without hidden ones and macOS's extras."""
    if path.is_dir():
        found = islice((p for p in path.rglob("*") if p.is_file()), MAX_FILES + 1)
        names = [p.relative_to(path).as_posix() for p in found]
    else:
        try:
            members = _archive(path).infolist()
        except (OSError, *_ZIP_ERRORS) as error:
            raise InputError(f"not a readable zip ({error})") from None
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB")
        names = [member.filename for member in members if not member.filename.endswith(("/", "\\"))]
    if len(names) > MAX_FILES:
        raise InputError(f"holds more than the limit of {MAX_FILES} files")
    visible = sorted(name for name in names if not _is_hidden(name))
    if path.is_dir():
        return [File(path / name) for name in visible]
    return [File(path, name) for name in visible]


def _is_hidden(name: str) -> bool:
    parts = name.replace("\\", "/").split("/")
    return any(part == "__MACOSX" or (part.startswith(".") and part != ".") for part in parts)


def refuse_inputs(paths: Iterable[Path], inputs: Collection[Path]) -> None:
    """Under any of its names, a file that was read is never written."""
    existing = {identity: path for path in paths if (identity := _identity(path))}
    for source in inputs if existing else ():
        if (identity := _identity(source)) in existing:
            raise InputError(
                f"{existing[identity]} is part of the input, and would be overwritten; "
                "choose another name or folder"
            )


def _identity(path: Path) -> object:
    try:
        stat = path.stat()
    except (OSError, ValueError):
        return None
    return (stat.st_dev, stat.st_ino) if stat.st_ino else path.resolve()


def write_atomically(path: Path, chunks: Iterable[str | bytes]) -> None:
    """Afterwards `path` holds either all of the text or what it held before."""
    scratch = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with scratch.open("wb") as stream:
                stream.writelines(c.encode() if isinstance(c, str) else c for c in chunks)
                stream.flush()
                os.fsync(stream.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error})") from None
