"""A result's tables as CSV files."""

import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from pygasjl.errors import InputError
from pygasjl.io.csv_export import write_csv
from pygasjl.io.csv_table import split_header
from pygasjl.io.file_names import file_names
from pygasjl.io.files import refuse_inputs
from pygasjl.io.text import marked_encoding
from pygasjl.results.answer import Answer, raw_table
from pygasjl.results.units import heading, si_unit

#: A case's table has one of these, and a result's table of the same name has none.
_OF_A_CASE = {"pressure_max", "flow_max", "power_max", "level_max", "reactance", "node", "bus"}


def write_tables(result: Answer, folder: Path, inputs: Collection[Path]) -> list[Path]:
    """In SI units, which the headers name; a row for each element, or each element and period."""
    paths = {name: folder / f"{stem}.csv" for name, stem in file_names(result.table_names).items()}
    refuse_inputs(paths.values(), inputs)
    for name, path in paths.items():  # a result that was read from a file does not know its case
        if (_columns_of(path) & _OF_A_CASE) - raw_table(result, name).columns.keys():
            raise InputError(
                f"{path} is a table of a case, and would be overwritten; choose another folder"
            )
    for name, path in paths.items():
        table = raw_table(result, name)
        frame, columns = (
            table.frame(),
            (heading(c, si_unit(result.problem, name, c)) for c in table.columns),
        )
        header = [*map(str, frame.index.names), *columns]
        write_csv(path, header, frame.reset_index(allow_duplicates=True).itertuples(index=False))
    return list(paths.values())


def _columns_of(path: Path) -> set[str]:
    """Roughly: the cells of its first lines, unless it starts as a result's table does."""
    with suppress(OSError), path.open("rb") as stream:
        start = stream.read(4096)
        lines = start.decode(marked_encoding(start) or "utf-8", "replace").splitlines()
        head = lines[:1] if lines and lines[0].startswith("id,") else lines[:20]
        return {split_header(c.strip('" '))[0] for line in head for c in re.split("[,;\t|]", line)}
    return set()
