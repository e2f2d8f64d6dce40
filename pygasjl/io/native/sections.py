"""The top-level keys that hold the data of the problems over time."""

from collections.abc import Mapping
from typing import Any, Protocol

from pygasjl.io.files import File
from pygasjl.io.native import horizon, operation, power, storage
from pygasjl.io.units import Units
from pygasjl.network.network import Network


class SectionFormat(Protocol):
    def read_section(
        self, given: Any, network: Network, earlier: Mapping[str, object], units: Units, file: File
    ) -> object: ...

    def write_section(self, section: Any) -> Any:
        """Plain lists and mappings, numbers in SI units."""


#: In reading order.
SECTIONS: dict[str, SectionFormat] = {
    "horizon": horizon,
    "storage": storage,
    "power": power,
    "operation": operation,
}
