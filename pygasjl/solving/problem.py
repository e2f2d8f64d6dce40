"""The record by which the command line, `batch`, `verify` and `report` know a problem."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, get_type_hints

from pygasjl.errors import InputError, unknown
from pygasjl.solving.options import Flag, Options

if TYPE_CHECKING:
    from pygasjl.solving.steps import Steps


#: For each nomination of a batch, where it is what tells a hung solver from a slow one.
BATCH_SECONDS = 3600.0


@dataclass(frozen=True, eq=False)
class Problem:
    """It holds only what `--help` needs. `steps` imports the rest when there is work to do."""

    name: str  # in result files
    command: str
    purpose: str
    options: type  # a TypedDict that extends `Controls`, each key annotated with a `Flag`
    methods: Mapping[str, str]  # what each gives; the first is the default
    steps: Callable[[], "Steps[Any]"]
    defaults: Options = field(default_factory=dict)  # where they differ from the flags' own
    sections: tuple[str, ...] = ()  # of a case, that it reads beside the network
    maximises: bool = False  # its steps minimise the negative of what its results report

    @property
    def sign(self) -> float:
        return -1.0 if self.maximises else 1.0

    def __getstate__(self) -> dict[str, Any]:
        """It travels with each job of a batch, without what is cached below."""
        return {f.name: getattr(self, f.name) for f in fields(self)}

    @cached_property
    def types(self) -> dict[str, Any]:
        return get_type_hints(self.options)

    @cached_property
    def flags(self) -> dict[str, Flag]:
        hints = get_type_hints(self.options, include_extras=True)
        flags: dict[str, Flag] = {name: hint.__metadata__[0] for name, hint in hints.items()}
        listed = "; ".join(f"{name}: {gives}" for name, gives in self.methods.items())
        flags["method"] = Flag(
            next(iter(self.methods)), f"{listed}.", "METHOD", tuple(self.methods)
        )
        return flags | {name: replace(flags[name], default=v) for name, v in self.defaults.items()}

    def completed(self, given: Options) -> dict[str, Any]:
        """With a default for each option that is not given, and `stress` as the scales it sets."""
        options = {name: flag.default for name, flag in self.flags.items()} | dict(given)
        if (stress := options.get("stress", 1)) != 1:
            if not isinstance(stress, Real) or not 0 <= float(stress) < math.inf:
                raise InputError(
                    f"stress must be finite and not negative, as stress is a factor; got {stress}"
                )
            for name in ("supply_scale", "demand_scale"):
                if options[name] not in (1, stress):
                    raise InputError(f"give stress or {name}, not both")
                options[name] = stress
        return options

    def as_stored(self, recorded: Options) -> dict[str, Any]:
        """A result that lacks an option was posed as the release that wrote it posed it."""
        before = {name: f.before for name, f in self.flags.items() if f.before is not None}
        return self.completed(before | dict(recorded))

    def checked(self, given: Options) -> dict[str, Any]:
        """As `completed`, once the options are known to go together."""
        for name in given.keys() - self.flags.keys():
            raise TypeError(f"{self.command}() got an unexpected keyword argument {name!r}")
        options = self.completed(given)
        for name, flag in self.flags.items():
            if flag.choices and options[name] not in flag.choices:
                raise unknown(name, options[name], flag.choices)
        for name, flag in self.flags.items():
            if not self.applies(name, options) and options[name] != flag.default:
                subject = f"{name} are" if name.endswith("s") else f"the {name} is"
                methods = "method" + "s" * (len(flag.methods) > 1)
                raise InputError(
                    f"{subject} a choice of {methods} {', '.join(map(repr, flag.methods))}, "
                    f"not of {options['method']!r}"
                )
        if (seconds := options["time_limit"]) is not None and not seconds >= 0:
            raise InputError(f"the time limit must not be negative; got {seconds}")
        if not 0 <= options["gap"] < 1:
            raise InputError(f"the gap is a fraction, at least 0 and below 1; got {options['gap']}")
        return options

    def applies(self, name: str, options: Options) -> bool:
        methods = self.flags[name].methods
        return not methods or options["method"] in methods
