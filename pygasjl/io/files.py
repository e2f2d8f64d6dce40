"""Reading files, folders and zips within stated limits, and writing files atomically."""

import os
import uuid
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath

from pygasjl.errors import InputError

MAX_FILE_BYTES = 1 << 30
MAX_UNPACKED_BYTES = 16 << 30
MAX_FILES = 500_000
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


@dataclass(frozen=True)
class File:
    """A file on disk, or a member of a zip. Holds no handle, so it can go to another process."""

    path: Path
    member: str | None = None
    content: bytes | None = field(default=None, repr=False, compare=False)

    def __str__(self) -> str:
        return str(self.path) if self.member is None else f"{self.path}/{self.member}"

    @property
    def name(self) -> PurePosixPath:
        return PurePosixPath((self.member or self.path.as_posix()).replace("\\", "/"))

    @property
    def suffix(self) -> str:
        return self.name.suffix.lower()

    def sibling(self, relative: str) -> "File":
        """The file that this one refers to by a relative path."""
        relative = relative.replace("\\", "/")
        if self.member is None:
            return File(self.path.parent / relative)
        return File(self.path, os.path.normpath(self.name.parent / relative).replace("\\", "/"))

    def in_memory(self) -> "File":
        """With its content, for a machine that cannot see the path."""
        return replace(self, content=self.read())

    def read(self) -> bytes:
        """The content. As with every parser, the caller's `located` names the file."""
        if self.content is not None:
            return self.content
        try:
            if self.member is None:
                _check_size(self.path.stat().st_size)
                with self.path.open("rb") as stream:
                    content = stream.read(MAX_FILE_BYTES + 1)
                _check_size(len(content))
                return content
            archive = _archive(self.path)
            _check_size(archive.getinfo(self.member).file_size)
            return archive.read(self.member)
        except InputError:
            raise
        except KeyError:
            raise InputError("no such file in the zip") from None
        except OSError as error:
            raise InputError(f"cannot be read ({error.strerror or error})") from None
        except _ZIP_ERRORS as error:
            raise InputError(f"cannot be unpacked ({error})") from None


def _check_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"larger than the limit of {MAX_FILE_BYTES >> 20} MiB for one file")


def _archive(path: Path) -> zipfile.ZipFile:
    stat = path.stat()
    return _open_archive(path.resolve(), stat.st_mtime_ns, stat.st_size, os.getpid())


@lru_cache(maxsize=4)
def _open_archive(path: Path, *_identity: int) -> zipfile.ZipFile:
    # The process id is in the key because a forked child must not share the file position.
    return zipfile.ZipFile(path)


def list_files(path: Path) -> list[File]:
    """The files in a folder or a zip, at any depth, without hidden ones and macOS's extras."""
    if path.is_dir():
        names = [p.relative_to(path).as_posix() for p in path.rglob("*") if p.is_file()]
    else:
        try:
            members = _archive(path).infolist()
        except (OSError, *_ZIP_ERRORS) as error:
            raise InputError(f"not a readable zip ({error})") from None
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(f"unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 30} GiB")
        names = [member.filename for member in members if not member.is_dir()]
    if len(names) > MAX_FILES:
        raise InputError(f"holds more than the limit of {MAX_FILES} files")
    visible = sorted(name for name in names if not _is_hidden(name))
    if path.is_dir():
        return [File(path / name) for name in visible]
    return [File(path, name) for name in visible]


def _is_hidden(name: str) -> bool:
    parts = name.replace("\\", "/").split("/")
    return any(part == "__MACOSX" or (part.startswith(".") and part != ".") for part in parts)


def write_atomically(path: Path, chunks: Iterable[str]) -> None:
    """Afterwards `path` holds either all of the text or what it held before."""
    scratch = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with scratch.open("w", encoding="utf-8", newline="\n") as stream:
                stream.writelines(chunks)
                stream.flush()
                os.fsync(stream.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror or error})") from None
