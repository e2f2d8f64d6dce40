"""A case as users get it: one that can also show its tables and make changed copies."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from pygasjl.io.case_tables import case_table, editable_tables
from pygasjl.io.changes import changed_case
from pygasjl.io.detect import noted
from pygasjl.network import case
from pygasjl.notes import some
from pygasjl.reporting.notebook import card

if TYPE_CHECKING:
    import pandas as pd


class Case(case.Case):
    """What `read` and `from_frames` return. Its public attributes are `name` and `nominations`."""

    def table(self, name: str, nomination: str | None = None) -> "pd.DataFrame":
        """A copy of one table, indexed by id and in SI units.

        Args:
            name: as in the YAML format, such as "nodes", "pipes", "demands" or "generators";
                or "arcs" for all kinds together.
            nomination: whose flows and prices to show. By default the only one, or else the
                network's own.
        """
        return case_table(self, name, nomination)

    def edit(
        self,
        *,
        gas: Mapping[str, Any] | None = None,
        out_of_service: str | Iterable[str] = (),
        **tables: "Mapping[str, Mapping[str, Any]] | pd.DataFrame",
    ) -> "Case":
        """A validated copy, in all of whose nominations these changes hold.

        Args:
            gas: the keys to change. Flows and prices keep their figures in the case's own units.
            out_of_service: the arcs, supplies and demands to remove.
            tables: by id the columns to change, as in `pipes={"P1": {"diameter": "700 mm"}}`, or
                a DataFrame. A bare number is in SI units. A new id adds an element.

        Raises:
            InputError: a name is unknown, or the changed case makes no sense.
        """
        changed = noted(partial(changed_case, self, tables, gas, out_of_service))
        if len(changed.loaders) == 1:  # of thousands, each is checked when it is used
            changed.nomination()
        return Case(**vars(replace(changed, units=self.units)))

    def _repr_html_(self) -> str:
        counts = {name: len(table) for name, table in editable_tables(self).items() if len(table)}
        facts = {
            **{name.replace("_", " "): str(count) for name, count in counts.items()},
            "nominations": some(self.nominations, 5) or "none",
            **({"sections": ", ".join(self.sections)} if self.sections else {}),
        }
        left_out = [f"Left out: {some(self.left_out, 5)}."] if self.left_out else []
        return card(f"Case {self.name}", facts, [*left_out, *self.warnings[:5]])
