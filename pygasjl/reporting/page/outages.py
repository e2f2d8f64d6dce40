"""The page of an N-1 study."""

from dataclasses import replace

import pandas as pd

from pygasjl.errors import InputError
from pygasjl.network.network import Network
from pygasjl.network.outage import element_named
from pygasjl.notes import some
from pygasjl.reporting.figures.batch_charts import run_names
from pygasjl.reporting.figures.outage_charts import outage_map, ranking
from pygasjl.reporting.figures.scene import Scene
from pygasjl.reporting.figures.style import Figures
from pygasjl.reporting.outages import exits_of, is_open, ranked
from pygasjl.reporting.page.document import Listing, Page
from pygasjl.results.answer import Answer
from pygasjl.results.units import Shown, heading

_NO_RESULT = Answer("steady", "", "unknown", None, None, None, 0.0)
_FLOWS = ("shortfall", "shortfall_bound")
_HEADS = {"shortfall_bound": "proved at least", "exits": "exits that lose gas"}


def with_outages(page: Page, rows: pd.DataFrame, network: Network | None, flow: Shown) -> Page:
    """A batch's `page`, led by the worst outages. Without the `network` it has no map."""
    rows = ranked(rows.assign(run=run_names(rows)))
    losses = [{name: flow(short) for name, short in exits_of(text)} for text in rows["exits"]]
    rows = rows.assign(
        kind=rows["kind"].str.replace("_", " "),
        seconds=rows["seconds"].round(2),
        rank=range(1, len(rows) + 1),
        shortfall=flow(rows["shortfall"]),
        shortfall_bound=flow(rows["shortfall_bound"]),
        exits=[_in_short(exits) for exits in losses],
    )
    told_apart = [name for name in ("nomination", "run") if rows[name].nunique() > 1]
    names = [", ".join(parts) for parts in rows[["outage", *told_apart]].itertuples(index=False)]
    scene = None if network is None else Scene(network, _NO_RESULT)
    spots = [_spot(scene, name) if scene else None for name in rows["outage"]]
    figures = Figures({"map": outage_map(scene, rows, spots, flow.name)} if scene else {})
    is_short, facts = rows["shortfall"] > 0, {"outages": str(len(rows))}
    if "nomination" not in told_apart:
        facts = {"nomination": rows["nomination"].iloc[0], **facts}
    if is_short.any():
        short = pd.Series(rows["shortfall"].to_numpy(), names)[is_short.to_numpy()]
        figures["shortfall"] = ranking("Least shortfall", "shortfall", flow.name, short)
        most = pd.DataFrame(losses, dtype=float).max()
        figures["exits"] = ranking("Most lost by an exit", "shortfall", flow.name, most)
        facts |= {"gas is lost in": str(len(short))}
        facts["worst"] = f"{short.index[0]}: {short.iloc[0]:.5g} {flow.name}"
    if (still_open := is_open(rows)).any():
        facts["not settled"] = str(still_open.sum())

    def listing(title: str, chosen: "pd.Series[bool]", *columns: str) -> list[Listing]:
        keys = ["rank", "outage", "kind", *told_apart, *columns]
        header = [
            heading(_HEADS.get(k, k.replace("_", " ")), flow.name if k in _FLOWS else "")
            for k in keys
        ]
        places = [spot for spot, is_in in zip(spots, chosen, strict=True) if is_in]
        cells = list(rows[chosen][keys].itertuples(index=False))
        return [Listing(title, header, cells, places, wide=True)] if cells else []

    is_worst = is_short | (rows["status"] == "infeasible")
    of_solve = ("objective", "worse_by", "seconds", "message")
    return replace(
        page,
        title=f"{page.title}: outages",
        facts=facts | {"solving time": page.facts["solving time"]},
        figures=figures,
        findings=listing("Worst outages", is_worst, *_FLOWS, "exits"),
        tables=[
            *listing("Not settled", still_open, "status", *_FLOWS, "message"),
            *listing("All outages", rows["rank"] > 0, "status", "shortfall", *of_solve),
            *(table for table in page.tables if table.title == "Nominations"),
        ],
    )


def _in_short(exits: dict[str, float]) -> str:
    return some((f"{name} ({short:.4g})" for name, short in exits.items()), 4)


def _spot(scene: Scene, name: str) -> list[float] | None:
    """None for an element of another of a study's cases."""
    try:
        table, element = element_named(scene.network, name)
    except InputError:
        return None
    return scene.spots[table].get(element)
