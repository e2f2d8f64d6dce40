"""File names from names in the data, which must never steer a path."""

import hashlib
import re
from collections import Counter
from collections.abc import Collection

_LONGEST = 120  # bytes
_UNSAFE = re.compile(r'[\x00-\x1f\x7f%/\\:*?"<>|\ud800-\udfff]|^[. ]|[. ]\Z')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|\Z)", re.IGNORECASE)


def file_names(names: Collection[str]) -> dict[str, str]:
    """A distinct stem for each name, on any file system; an ordinary name stays as it is."""
    namesakes = Counter(name.casefold() for name in names)
    return {name: _stem(name, namesakes[name.casefold()] > 1) for name in names}


def _stem(name: str, has_namesake: bool) -> str:
    stem = _UNSAFE.sub(lambda match: f"%{ord(match[0]):02X}", name)
    if has_namesake or not 0 < len(stem.encode()) <= _LONGEST or _WINDOWS_DEVICE.match(stem):
        start = stem.encode()[:_LONGEST].decode(errors="ignore").replace(".", "%2E")[:_LONGEST]
        return f"{start}%~{hashlib.sha256(stem.encode()).hexdigest()[:12]}"
    return stem
