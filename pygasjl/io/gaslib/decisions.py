"""The `.cdf` file."""

from pygasjl.errors import located, unknown
from pygasjl.io.files import File
from pygasjl.io.gaslib.xml import Element, attribute, flag, leaf, optional, parse, tag
from pygasjl.network.decisions import Decision, DecisionGroup, Setting
from pygasjl.network.elements import Arcs
from pygasjl.notes import leave_out


def read_groups(file: File, arcs: Arcs) -> list[DecisionGroup]:
    groups, limited = [], []
    for element in parse(file, "combinedDecisions"):
        name = attribute(element, "id")
        with located(f"decision group {name!r}"):
            group = DecisionGroup(name, _decisions(element))
        missing = [s.arc for s in group.settings if s.arc not in arcs.position]
        if missing:
            cause = f"it is dropped: it names {missing[0]!r}, which is not in the network"
            leave_out("decision group", [repr(name)], cause)
            continue
        if any(tag(child) == "validity" for child in element):
            limited.append(f"validity of {name!r}")
        groups.append(group)
    leave_out("", limited, "a decision group is applied at all dates and temperatures")
    return groups


def make_setting(arc: str, is_on: bool, mode: str | None, direction: str | None) -> Setting:
    """A setting from GasLib's words for it, which LANL's JSON keeps."""
    if mode not in (None, "active", "bypass"):
        raise unknown("mode", mode, ("active", "bypass"))
    spelt = "any" if direction is None else direction
    return Setting(
        arc,
        (mode or "open") if is_on else "closed",
        {"0": "forward", "1": "backward"}.get(spelt, spelt),
    )


def _decisions(group: Element) -> tuple[Decision, ...]:
    decisions = []
    for element in group:
        if tag(element) == "decision":
            settings = [
                make_setting(
                    attribute(e, "id"),
                    flag(e, "value"),
                    optional(e, "mode"),
                    optional(e, "flowDirection"),
                )
                for e in map(leaf, element)
            ]
            decisions.append(Decision(attribute(element, "id"), tuple(settings)))
        elif tag(element) not in ("validity", "sourceComment"):
            raise unknown("element", tag(element), ("decision", "validity", "sourceComment"))
    return tuple(decisions)
