"""A result's tables as CSV files."""

from pathlib import Path

from pygasjl.io.csv_export import write_csv
from pygasjl.io.file_names import file_names
from pygasjl.results.answer import Answer, raw_table
from pygasjl.results.units import heading, si_unit


def write_tables(result: Answer, folder: Path) -> list[Path]:
    """In SI units, which the headers name; a row for each element, or each element and period."""
    paths = []
    for name, stem in file_names(result.table_names).items():
        table = raw_table(result, name)
        frame, columns = (
            table.frame(),
            (heading(c, si_unit(result.problem, name, c)) for c in table.columns),
        )
        header = [*map(str, frame.index.names), *columns]
        rows = frame.reset_index(allow_duplicates=True).itertuples(index=False)
        paths.append(folder / f"{stem}.csv")
        write_csv(paths[-1], header, rows)
    return paths
