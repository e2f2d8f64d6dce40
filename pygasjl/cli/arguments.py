"""Arguments that several commands take. A problem's options are stated with the problem."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

CasePath = Annotated[Path, Argument(metavar="CASE", help="A case: a file, a folder or a zip.")]
ResultPath = Annotated[Path, Argument(metavar="RESULT", help="A result file.")]
Nomination = Annotated[
    str | None, Option("--nomination", "-n", metavar="NAME", help="Needed if the case has several.")
]
Nominations = Annotated[
    list[str] | None,
    Option(
        "--nomination", "-n", metavar="GLOB", help="Only the nominations that match; repeatable."
    ),
]
Output = Annotated[
    Path | None, Option("--output", "-o", metavar="RESULT.json", help="Write the result.")
]
Verbose = Annotated[bool, Option("--verbose", "-v", help="Show each new point and bound.")]
