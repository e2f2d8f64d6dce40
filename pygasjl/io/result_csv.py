"""A result's tables as CSV files."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from pygasjl.errors import InputError
from pygasjl.io.csv_export import write_csv
from pygasjl.io.csv_table import split_header
from pygasjl.io.file_names import file_names
from pygasjl.io.files import refuse_inputs
from pygasjl.results.answer import Answer, raw_table
from pygasjl.results.units import heading, si_unit

#: A case's table may share its first column with a result's, but then has one of these too.
_OF_A_CASE = {"flow_max", "power_max", "level_max", "reactance", "node", "bus"}


def write_tables(result: Answer, folder: Path, inputs: Collection[Path]) -> list[Path]:
    """In SI units, which the headers name; a row for each element, or each element and period."""
    paths = {name: folder / f"{stem}.csv" for name, stem in file_names(result.table_names).items()}
    refuse_inputs(paths.values(), inputs)
    for name, path in paths.items():  # a result that was read from a file does not know its inputs
        if not _may_replace(path, _headings(result, name)):
            raise InputError(
                f"{path} is no table of a result, and would be overwritten; choose another folder"
            )
    for name, path in paths.items():
        frame = raw_table(result, name).frame()
        header = [*map(str, frame.index.names), *_headings(result, name)]
        write_csv(path, header, frame.reset_index(allow_duplicates=True).itertuples(index=False))
    return list(paths.values())


def _headings(result: Answer, table: str) -> list[str]:
    columns = raw_table(result, table).columns
    return [heading(column, si_unit(result.problem, table, column)) for column in columns]


def _may_replace(path: Path, headings: list[str]) -> bool:
    """Only an empty file, or one whose header is much like the one that it would get."""
    with suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as stream:
        if line := stream.readline(10_000):
            found = set(line.strip().split(",")) - {"id", "period"}
            others = {split_header(name)[0] for name in found.difference(headings)}
            is_like = not found or not headings or headings[0] in found
            return "id" in line.strip().split(",")[:2] and is_like and others.isdisjoint(_OF_A_CASE)
    return True
