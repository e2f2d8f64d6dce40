"""Named columns as one string and one array: all that crosses the bridge, either way.

julia_src/packet.jl describes the layout. Converting two plain objects costs the same for a network
of any size, and leaves Julia nothing of Python's to hold.
"""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from pygasjl.arrays import Floats
from pygasjl.errors import InputError

#: A list or an array of objects holds texts; anything else but a string holds numbers.
Packet: TypeAlias = Mapping[str, Any]

_SEPARATOR = "\0"


def pack(packet: Packet) -> tuple[str, Floats]:
    words: list[str] = []
    numbers = [np.zeros(0)]
    for name, column in packet.items():
        if isinstance(column, str):
            column = [column]
        if isinstance(column, list) or (
            isinstance(column, np.ndarray) and column.dtype.kind in "OU"
        ):
            words += [name, "texts", str(len(column)), *column]
        else:
            numbers.append(np.asarray(column, dtype=float).ravel())
            words += [name, "numbers", str(len(numbers[-1]))]
    header = _SEPARATOR.join(words)
    if header.count(_SEPARATOR) >= max(len(words), 1):
        culprit = next(word for word in words if _SEPARATOR in word)
        raise InputError(f"{culprit!r}: the julia engine takes no name with a NUL character")
    return header, np.concatenate(numbers)


def unpack(header: str, body: Floats) -> dict[str, Any]:
    words, packet = header.split(_SEPARATOR), dict[str, Any]()
    word = number = 0
    while word + 1 < len(words):
        name, kind, count = words[word], words[word + 1], int(words[word + 2])
        word += 3
        if kind == "texts":
            packet[name] = words[word : word + count]
            word += count
        else:
            packet[name] = body[number : number + count]
            number += count
    return packet
