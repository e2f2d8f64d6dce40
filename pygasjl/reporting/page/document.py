"""The page's frame. All data goes in as JSON, and the script shows it only ever as text."""

import html
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from typing import Any

from plotly.offline import get_plotlyjs

from pygasjl.reporting.figures.style import CONFIG, STATUS_COLOURS, Figures
from pygasjl.version import __version__

# The browser itself then refuses any request. Plotly compiles its WebGL code with eval.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:"
)
_FOOTNOTE = "Pressures are absolute unless their unit ends in g; costs are in the case's currency."


@dataclass(frozen=True)
class Listing:
    """A table that can be filtered and sorted. With a map, a click on a row goes to its element."""

    title: str
    header: Sequence[str]
    rows: Iterable[Sequence[object]]
    spots: Sequence[Sequence[float] | None] = ()  # by row
    wide: bool | None = None  # by default, if it has many columns


@dataclass(frozen=True)
class Page:
    title: str
    badges: Mapping[str, str]  # the text, by status
    remarks: Sequence[str]
    facts: Mapping[str, str]
    figures: Figures
    findings: Sequence[Listing] = field(default_factory=list)  # before the figures
    tables: Sequence[Listing] = field(default_factory=list)  # after them
    folded: Sequence[str] = ()  # figures that are drawn only on a click

    def html(self) -> str:
        text, assets = html.escape, files(__package__)
        badges = "".join(
            f'<span class="badge" style="background:{STATUS_COLOURS[status]}">{text(word)}</span>'
            for status, word in self.badges.items()
        )
        facts = (f"<div><dt>{text(k)}</dt><dd>{text(v)}</dd></div>" for k, v in self.facts.items())
        data = {
            "config": CONFIG,
            "figures": [[name, json.loads(f.to_json())] for name, f in self.figures.items()],
            "folded": list(self.folded),
            "findings": [_listing(listing) for listing in self.findings],
            "tables": [_listing(listing) for listing in self.tables],
        }
        as_json = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{text(self.title)}</title>
<style>{(assets / "page.css").read_text(encoding="utf-8")}</style>
</head>
<body>
<header>
<h1>{text(self.title)} {badges}</h1>
{"".join(f"<p>{text(remark)}</p>" for remark in self.remarks if remark)}
<dl>{"".join(facts)}</dl>
</header>
<noscript>The figures and tables need JavaScript.</noscript>
<div id="findings"></div>
<div id="figures"></div>
<details id="more" hidden><summary></summary><div id="folded"></div></details>
<div id="tables"></div>
<footer>pygasjl {__version__}. {_FOOTNOTE}</footer>
<script type="application/json" id="data">{as_json}</script>
<script>{get_plotlyjs()}</script>
<script>{(assets / "page.js").read_text(encoding="utf-8")}</script>
</body>
</html>
"""


def _listing(listing: Listing) -> dict[str, Any]:
    """Without the columns that are empty."""
    rows = [[_cell(value) for value in row] for row in listing.rows]
    used = [k for k in range(len(listing.header)) if any(row[k] not in (None, "") for row in rows)]
    header, rows = [listing.header[k] for k in used], [[row[k] for k in used] for row in rows]
    return {**vars(listing), "header": header, "rows": rows}


def _cell(value: object) -> object:
    if isinstance(value, float):
        return float(f"{value:.7g}") if math.isfinite(value) else None
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if value is None or isinstance(value, str | int) else str(value)
