"""Decision groups: sets of valves and stations that may only be switched in listed ways."""

from dataclasses import dataclass

from pygasjl.errors import unknown

#: `open` leaves a station the choice between `active` and `bypass`.
STATES = ("closed", "open", "active", "bypass")
DIRECTIONS = ("any", "forward", "backward")


@dataclass(frozen=True)
class Setting:
    arc: str
    state: str
    direction: str = "any"

    def __post_init__(self) -> None:
        if self.state not in STATES:
            raise unknown("state", self.state, STATES)
        if self.direction not in DIRECTIONS:
            raise unknown("direction", self.direction, DIRECTIONS)


@dataclass(frozen=True)
class Decision:
    id: str
    settings: tuple[Setting, ...]


@dataclass(frozen=True)
class DecisionGroup:
    """Exactly one of its decisions is followed."""

    id: str
    decisions: tuple[Decision, ...]

    @property
    def settings(self) -> list[Setting]:
        return [setting for decision in self.decisions for setting in decision.settings]
