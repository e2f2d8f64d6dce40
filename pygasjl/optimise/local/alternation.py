"""Binaries found without a search of the whole, by a penalty alternating direction method.

The rows that tie the switches to the state may be broken, at a price. In turn, the state takes a
step on the laws' tangents, and each switch takes the setting that fits the state best. A row that
stays broken grows dearer. After Geissler, Morsi, Schewe and Schmidt (2015).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pygasjl.arrays import Floats, Mask
from pygasjl.clock import Clock
from pygasjl.optimise.engines.base import Engine
from pygasjl.optimise.local.linearise import Linearisation
from pygasjl.optimise.local.recovery import EXACT
from pygasjl.optimise.local.refit import Refit
from pygasjl.optimise.program.builder import Builder
from pygasjl.optimise.program.program import Program
from pygasjl.optimise.relaxations.outer import outer

# Prices are in units of the largest cost.
_FIRST_PRICE, _HIGHEST_PRICE, _LAW_PRICE, _STEP_PRICE = 0.1, 1e3, 1e4, 0.1
_LOWEST_PRICE, _HOLDING_PRICE = 1e-3, 10.0
_GROWTH = (1.5, 4.5)  # drawn for each row, since equal factors let two settings take turns for ever
_STREAK, _GRUDGE = 3, 4.0
_DRIFT = 1.2  # of all prices, so that the cost gives way in the end
_INERTIA = 1e-4  # the price of changing a binary
_BROKEN, _CLOSE = 1e-4, 1e-2  # for a row, and for a law
_CALM_STEPS = 3


class Alternation:
    """`is_state` marks the variables that no switch owns, such as flows and pressures."""

    def __init__(self, program: Program, is_state: Mask, engine: Engine) -> None:
        self._size, self._session = program.size, engine.session().for_a_network()
        is_state, rows = _with_dependants(program, is_state), program.rows
        has_own, has_state = (rows.total(m[rows.matrix.indices]) > 0 for m in (~is_state, is_state))
        unit = float(np.abs(program.cost).max(initial=0)) or 1.0
        builder, breaches = Builder(replace(program, cost=program.cost / unit, offset=0.0)), []
        for name, sign, side in (("breach_under", 1, rows.lower), ("breach_over", -1, rows.upper)):
            soft = np.flatnonzero(has_own & has_state & np.isfinite(side))
            breaches.append(builder.variables(name, np.zeros(len(soft)), np.inf, 1.0))
            builder.add(soft, (sign, breaches[-1]))
        paid = np.flatnonzero(program.cost)
        self._total = builder.variables("total_cost", -np.inf, np.inf)
        self._offset, self._unit = program.offset, unit
        builder.add(
            builder.equal("total_cost", [(-1, self._total)]), (program.cost[paid] / unit, paid)
        )
        self._breach, self._elastic = np.concatenate(breaches), builder.build()
        self._is_own = np.concatenate([~is_state, np.ones(len(self._breach), dtype=bool), [False]])
        self._linear = Linearisation(self._elastic)
        own_laws = {name: law.take(~is_state[law.y]) for name, law in program.laws.items()}
        own_laws = {name: law for name, law in own_laws.items() if len(law)}
        own_rows = self._elastic.rows.take(np.append(has_own, False))
        switches = outer(replace(self._elastic, rows=own_rows, laws=own_laws))
        self._refit = Refit(switches, self._is_own, self._breach, engine)
        self._switch = self._refit.switch
        #: By variable: whether its switch has a cost.
        self.has_cost = np.isin(self._switch, self._switch[np.flatnonzero(program.cost)])
        self._random, self._has_any_cost = np.random.default_rng(0), bool(program.cost.any())
        self.strain: Floats = np.zeros(program.size)  # as an attempt's, with older steps fading
        self.bound_prices: Floats = np.zeros(program.size)  # the last step's reduced costs

    def settings(
        self,
        clock: Clock,
        start: Floats | None = None,
        upper: Floats | None = None,
        ceiling: float = np.inf,
    ) -> Iterator[Floats | None]:
        """An item for each step: a point whose binaries are new and worth a descent, or None.

        After each such point, the prices start afresh. `upper` may rule out binaries, and
        `ceiling` limits the cost; with either, as little else as possible is changed.
        """
        breach, highest = self._breach, self._elastic.upper.copy()
        highest[: self._size] = highest[: self._size] if upper is None else upper
        highest[self._total] = (ceiling - self._offset) / self._unit
        elastic = self._elastic.within(self._elastic.lower, highest)
        first = _FIRST_PRICE if upper is None and ceiling == np.inf else _HOLDING_PRICE
        price, tried, calm = np.full(len(breach), first), set(), 0
        streak = np.zeros(self._switch.max() + 1)  # steps for which a switch has kept a bad setting
        x = self._first_point(elastic, start, price, clock)
        while x is not None:
            if (x := self._step(elastic.with_binaries_of(x), x, price, clock)) is None:
                return
            broken, before = x[breach] > _BROKEN, x
            is_bad = np.bincount(self._switch[breach], broken, len(streak)) > 0
            streak = is_bad * (streak + 1)
            # A breach may move among a switch's rows faster than their prices rise.
            grudge = _GRUDGE ** (broken * (streak[self._switch[breach]] - _STREAK).clip(0, 10))
            free = is_bad[self._switch] | self.has_cost
            x = self._refitted(elastic, x, grudge * price, free, clock)
            streak[self._switch[elastic.binary & (np.abs(x - before) > 0.5)]] = 0
            price = self._raised(price, broken := x[breach] > _BROKEN)
            calm = 0 if broken.any() else calm + 1
            if calm < _CALM_STEPS and not (calm and elastic.law_error(x) < _CLOSE):
                yield None
                continue
            key = np.packbits(x[elastic.binary] > 0.5).tobytes()
            yield None if key in tried else self._polished(elastic, x, clock)[: self._size]
            if key in tried and calm > 2 * _CALM_STEPS:  # no row is worth breaking
                return
            tried.add(key)
            price = first * self._random.lognormal(0, 1, len(breach))

    def switch_costs(self, x: Floats) -> Floats:
        """By variable: what its whole switch costs at `x`."""
        switch = self._switch[: self._size]
        return np.bincount(switch, self._elastic.cost[: self._size] * x)[switch].astype(float)

    def _first_point(
        self, box: Program, start: Floats | None, price: Floats, clock: Clock
    ) -> Floats | None:
        """Without a `start`, a relaxed step from rest gives a flow of little friction."""
        x: Floats = np.zeros(box.size)
        x[: self._size] = 0.0 if start is None else start[: self._size]
        if start is None:
            # A tangent at the least pressure is nearly flat, and would mislead the next steps.
            positive = box.is_law_input & (box.lower > 0) & np.isfinite(box.upper)
            x[positive] = (box.lower[positive] + box.upper[positive]) / 2
            if (moved := self._step(box, x, price, clock)) is None:
                return None
            x = moved
        return self._refitted(box, x.clip(box.lower, box.upper), price, self._is_own, clock)

    def _polished(self, box: Program, x: Floats, clock: Clock) -> Floats:
        """While the steps converge fast, they are cheaper than a descent, which has no basis."""
        box, price = box.with_binaries_of(x), np.full(len(self._breach), _HIGHEST_PRICE)
        while (error := box.law_error(x)) > EXACT:
            moved = self._step(box, x, price, clock)
            if moved is None or box.law_error(moved) > error / 3:
                break
            x = moved
        return x

    def _raised(self, price: Floats, broken: Mask) -> Floats:
        """Each switch's prices are scaled back on their own, which disturbs nothing far away."""
        if not broken.any():
            return price
        price = price * self._random.uniform(*_GROWTH, len(price)) ** broken
        if self._has_any_cost:
            price = np.where(price < _HOLDING_PRICE, _DRIFT * price, price)
        switch = self._switch[self._breach]
        excess = np.ones(switch.max() + 1)
        np.maximum.at(excess, switch, price / _HIGHEST_PRICE)
        return (price / excess[switch]).clip(min=_LOWEST_PRICE)

    def _cost(self, price: Floats) -> Floats:
        return np.concatenate([self._elastic.cost[: self._size], price, [0.0]])

    def _step(self, box: Program, x: Floats, price: Floats, clock: Clock) -> Floats | None:
        lp = self._linear.around(x.clip(box.lower, box.upper), _LAW_PRICE, _STEP_PRICE)
        lower, upper, cost = (
            np.append(own, whole[box.size :])
            for own, whole in (
                (box.lower, lp.lower),
                (box.upper, lp.upper),
                (self._cost(price), lp.cost),
            )
        )
        found = self._session.solve(replace(lp, lower=lower, upper=upper, cost=cost), clock)
        if found.x is None or found.reduced_costs is None:
            return None
        self.bound_prices = found.reduced_costs[: self._size]
        self.strain = np.maximum(self.strain / 2, self._linear.strain(found)[: self._size])
        return found.x[: box.size].clip(box.lower, box.upper)

    def _refitted(self, box: Program, x: Floats, price: Floats, free: Mask, clock: Clock) -> Floats:
        """`x` with the best setting of the switches whose variables are `free`."""
        if not (free := free & self._is_own).any():
            return x
        cost = self._cost(price) + _INERTIA * box.binary * (1 - 2 * x)
        held = box.within(np.where(free, box.lower, x), np.where(free, box.upper, x))
        if (fitted := self._refit.best(held, x, cost, clock)) is None:
            return x
        # Where nothing changes, the relaxation's values would only spoil those on the laws.
        changed = self._switch[box.binary & (np.abs(fitted - x) > _BROKEN)]
        return np.where(np.isin(self._switch, changed), fitted, x)


def _with_dependants(program: Program, is_state: Mask) -> Mask:
    """And with those that a law works out from them."""
    is_state = is_state & ~program.binary
    for law in program.laws.values():
        follows = is_state[law.x].all(axis=0) | (is_state[law.y] & (len(law.x) == 1))
        is_state[law.y[follows]] = is_state[law.x[:, follows]] = True
    return is_state
