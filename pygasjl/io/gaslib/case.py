"""A set of GasLib files as one case."""

from collections import defaultdict
from dataclasses import replace

from pygasjl.errors import InputError, located
from pygasjl.io.files import File
from pygasjl.io.gaslib.decisions import read_groups
from pygasjl.io.gaslib.machines import read_stations
from pygasjl.io.gaslib.network import read_network
from pygasjl.io.gaslib.scenario import ScenarioLoader
from pygasjl.io.gaslib.xml import parse, tag
from pygasjl.network.case import HEAT, Case
from pygasjl.network.network import Network
from pygasjl.notes import is_first_edition, note_file, warn


def read_gaslib(net: File, companions: list[File], source: str) -> Case:
    with located(str(net)):
        network, sources = read_network(net)
    for file in (f for f in companions if f.suffix == ".cdf"):
        with located(str(file)):
            groups = (*network.groups, *read_groups(file, network.arcs))
            network = replace(network, groups=groups).validated()
    network = _with_machines(network, [f for f in companions if f.suffix == ".cs"])
    scenarios = [f for f in companions if f.suffix == ".scn"]
    for path in {file.path for file in scenarios}:
        note_file(path)
    loaders = {
        name: ScenarioLoader(file, name, network, () if is_first_edition() else sources)
        for name, file in _name_scenarios(scenarios).items()
    }
    not_modelled = (HEAT, *filter(None, [network.machine_fault]))
    return Case(net.name.stem, network, loaders, source, not_modelled)


def _with_machines(network: Network, files: list[File]) -> Network:
    """A fault in them stops only the work that needs them, since the network is sound without."""
    equipped = network
    try:
        for file in files:
            with located(str(file)):
                stations = dict.fromkeys((*equipped.machines, *read_stations(file)))  # copies
                equipped = replace(network, machines=tuple(stations)).validated()
    except InputError as fault:
        warn(f"the machines cannot be used: {fault}")
        return replace(network, machine_fault=str(fault))
    return equipped


def _name_scenarios(files: list[File]) -> dict[str, File]:
    """By stem. Copies count once; different files with one stem are named by their folders."""
    by_stem = defaultdict(list)
    for file in files:
        by_stem[file.name.stem].append(file)
    named = {}
    for stem, namesakes in sorted(by_stem.items()):
        if len(namesakes) == 1 or _are_copies(namesakes):
            named[stem] = namesakes[0]
        else:
            named.update(_named_by_folder(namesakes))
    return named


def _are_copies(files: list[File]) -> bool:
    """Whether the scenarios say the same; headers and layout may differ."""
    bodies, meanings = set(), set()
    for file in files:
        with located(str(file)):
            content = file.read()
        bodies.add(content[max(0, content.find(b"<scenario")) :])
    if len(bodies) == 1:
        return True
    for file in files:
        with located(str(file)):
            elements = parse(file, "boundaryValue").iterdescendants()
            meanings.add(tuple((tag(e), frozenset(e.items())) for e in elements))
    return len(meanings) == 1


def _named_by_folder(namesakes: list[File]) -> dict[str, File]:
    paths = [file.name.with_suffix("").parts for file in namesakes]
    for depth in range(2, max(map(len, paths)) + 1):
        names = ["/".join(path[-depth:]) for path in paths]
        if len(set(names)) == len(names):
            return dict(zip(names, namesakes, strict=True))
    raise InputError(f"{namesakes[0]} and {namesakes[1]} differ but have the same name")
