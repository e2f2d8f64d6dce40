"""An answer as users get it: one that can also write and draw itself."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from pygasjl.io.detect import CaseLike, as_case
from pygasjl.io.result_csv import write_tables
from pygasjl.io.result_file import check_result_path, write_result
from pygasjl.network.network import Network
from pygasjl.reporting.notebook import result_card
from pygasjl.results.answer import Answer


@dataclass(frozen=True, eq=False, repr=False)
class Result(Answer):
    """In SI units. A figure that does not exist is None."""

    _network: Network | None = None  # for the map; a result file does not hold it
    _inputs: frozenset[Path] = frozenset()  # the files that it answers

    def _repr_html_(self) -> str:
        return result_card(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the result file, atomically. A file of the case is never replaced."""
        check_result_path(Path(path), self._inputs)
        write_result(self, Path(path))

    def to_csv(self, folder: str | PathLike[str]) -> list[Path]:
        """Write each table to `folder/<table>.csv`, with its SI units in the header."""
        return list(write_tables(self, Path(folder), self._inputs))

    def plot(self, case: CaseLike | None = None) -> Mapping[str, Any]:
        """The report's Plotly figures by name; a notebook shows them all.

        A result that was read from a file needs its `case` for the map.
        """
        from pygasjl.reporting.figures.charts import figures_of  # Plotly is slow to import

        return figures_of(self, self._network if case is None else as_case(case).network)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `result` holds the best point and bound found until then."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
