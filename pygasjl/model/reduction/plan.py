"""The topology work of a reduction: which steps apply, and in what order."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from pygasjl.arrays import Indices, Mask
from pygasjl.model.circuit.circuit import Circuit
from pygasjl.model.circuit.modes import State
from pygasjl.model.reduction.steps import (
    Combine,
    FoldPipe,
    FoldSwitch,
    Idle,
    Merge,
    Pipe,
    Probe,
    Step,
)


class Role(IntEnum):
    """What a reduction may do with an edge."""

    KEEP = 0
    SHUT = 1  # always closed, whatever the pressures
    TIE = 2  # equal pressures, and limits too wide to matter
    PIPE = 3
    SWITCH = 4
    CLOSABLE = 5  # a switch that can be closed whatever the pressures


@dataclass(frozen=True)
class Plan:
    steps: list[Step]
    edge_count: int  # the merged edges follow the original ones
    nodes: Indices  # those that remain
    stand_in: Indices  # for each node, the one it was merged into, or itself
    edges: list[Pipe]  # those that remain, in order; a switch's constants mean nothing


def make_plan(circuit: Circuit, role: Indices, flexible: Mask, loaded: Mask) -> Plan:
    """`flexible` marks nodes with an injection that can vary; `loaded`, those with any at all."""
    return _Planner(circuit, role, flexible, loaded).plan()


class _Planner:
    def __init__(self, circuit: Circuit, role: Indices, flexible: Mask, loaded: Mask) -> None:
        edges = circuit.edges
        columns = (edges.tail, edges.head, edges.resistance, edges.gain)
        rows = zip(*(column.tolist() for column in columns), strict=True)
        self.edges = {edge: Pipe(edge, 1, *row) for edge, row in enumerate(rows)}
        self.role: list[int] = role.tolist()
        self.flexible: list[bool] = flexible.tolist()
        self.loaded: list[bool] = loaded.tolist()
        self.members = [[node] for node in range(circuit.node_count)]
        self.at: dict[int, set[int]] = {node: set() for node in range(circuit.node_count)}
        self.mode_rows: dict[int, list[int]] = {}
        self.steps: list[Step] = []
        for edge in self.edges.values():
            self._attach(edge)
        for row, owner in enumerate(circuit.modes.edge.tolist()):
            self.mode_rows.setdefault(owner, []).append(row)

    def plan(self) -> Plan:
        for edge in list(self.edges):
            if self.role[edge] == Role.SHUT:
                self.steps.append(Idle(self._detach(edge).edge, State.CLOSED))
        for edge in list(self.edges):
            if self.role[edge] == Role.TIE:
                self._merge_ends(edge)
        for loop in [e for e in self.edges.values() if e.tail == e.head]:
            if self.role[loop.edge] == Role.CLOSABLE:
                self.steps.append(Idle(self._detach(loop.edge).edge, State.CLOSED))
            elif self.role[loop.edge] == Role.PIPE and loop.gain == 1 and loop.resistance > 0:
                self.steps.append(Idle(self._detach(loop.edge).edge, 0))
        for rules in ((self._fold,), (self._fold, self._join_parallel, self._join_series)):
            waiting = list(self.at)
            while waiting:
                node = waiting.pop()
                if node in self.at:
                    waiting += next(filter(None, (rule(node) for rule in rules)), [])
        stand_in = np.arange(len(self.members))
        for node, members in enumerate(self.members):
            stand_in[members] = node
        nodes = np.array(sorted(self.at), dtype=np.intp)
        return Plan(self.steps, len(self.role), nodes, stand_in, sorted(self.edges.values()))

    def _attach(self, edge: Pipe) -> None:
        self.edges[edge.edge] = edge
        self.at[edge.tail].add(edge.edge)
        self.at[edge.head].add(edge.edge)

    def _detach(self, number: int) -> Pipe:
        edge = self.edges.pop(number)
        self.at[edge.tail].discard(number)
        self.at[edge.head].discard(number)
        return edge

    def _merge_ends(self, number: int) -> None:
        tie = self._detach(number)
        if tie.tail == tie.head:
            self.steps.append(Idle(number, 0))
            return
        gone, kept = sorted(
            (tie.tail, tie.head), key=lambda n: len(self.at[n]) + len(self.members[n])
        )
        others = [self._detach(other) for other in sorted(self.at[gone])]
        signs = tuple((e.edge, (e.head == gone) - (e.tail == gone)) for e in others)
        sign = 1 if tie.head == gone else -1
        self.steps.append(Merge(number, sign, gone, kept, signs, tuple(self.members[gone])))
        for edge in others:
            tail, head = (kept if end == gone else end for end in (edge.tail, edge.head))
            self._attach(edge._replace(tail=tail, head=head))
        self.members[kept] += self.members[gone]
        self.members[gone] = []
        self.flexible[kept] |= self.flexible[gone]
        self.loaded[kept] |= self.loaded[gone]
        del self.at[gone]

    def _fold(self, leaf: int) -> list[int]:
        if len(self.at[leaf]) != 1 or self.flexible[leaf]:
            return []
        edge = self.edges[next(iter(self.at[leaf]))]
        if edge.tail == edge.head or self.role[edge.edge] == Role.KEEP:
            return []
        root = edge.tail + edge.head - leaf
        pipe = self._detach(edge.edge).leaving(root)
        if self.role[edge.edge] == Role.PIPE:
            self.steps.append(FoldPipe(pipe))
        else:
            rows = tuple(self.mode_rows.get(edge.edge, ()))
            self.steps.append(FoldSwitch(edge.edge, pipe.sign, root, leaf, rows))
        self.loaded[root] |= self.loaded[leaf]
        del self.at[leaf]
        return [root]

    def _pipes_leaving(self, node: int) -> list[Pipe]:
        edges = (self.edges[e] for e in sorted(self.at[node]) if self.role[e] == Role.PIPE)
        return [e.leaving(node) for e in edges if e.resistance > 0 and e.tail != e.head]

    def _join_parallel(self, node: int) -> list[int]:
        towards: dict[int, Pipe] = {}
        for b in self._pipes_leaving(node):
            a = towards.setdefault(b.head, b)
            if a is not b and math.isclose(a.gain, b.gain, rel_tol=1e-13):
                share = 1 / (1 + math.sqrt(a.resistance / b.resistance))
                merged = a._replace(resistance=a.resistance * share**2, probes=a.probes + b.probes)
                return self._combine(merged, ((a, share), (b, 1 - share)), None)
        return []

    def _join_series(self, node: int) -> list[int]:
        if self.loaded[node] or len(self.at[node]) != 2:
            return []
        pipes = self._pipes_leaving(node)
        if len(pipes) != 2 or pipes[0].head == pipes[1].head:
            return []
        a, b = pipes[0].leaving(pipes[0].head), pipes[1]
        resistance = a.resistance + a.gain * b.resistance
        near, far = b.resistance / resistance, a.resistance * b.gain / resistance
        middle = Probe(node, near, far)
        probes = (
            *(Probe(n, tail + head * near, head * far) for n, tail, head in a.probes),
            middle,
            *(Probe(n, tail * near, tail * far + head) for n, tail, head in b.probes),
        )
        merged = a._replace(head=b.head, resistance=resistance, gain=a.gain * b.gain, probes=probes)
        ends = self._combine(merged, ((a, 1.0), (b, 1.0)), middle)
        del self.at[node]
        return ends

    def _combine(
        self, merged: Pipe, parts: tuple[tuple[Pipe, float], ...], middle: Probe | None
    ) -> list[int]:
        for part, _ in parts:
            self._detach(part.edge)
        number = len(self.role)
        self.role.append(Role.PIPE)
        self._attach(merged._replace(edge=number, sign=1))
        self.steps.append(Combine(number, parts, merged.tail, merged.head, middle))
        return [merged.tail, merged.head]
