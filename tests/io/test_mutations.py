"""However a valid file is damaged, the outcome is a case or one clear error."""

import os
import random
import re
import shutil
from contextlib import suppress

import pytest
from sample_files import FILES, SAMPLES, copied

import pygasjl
from pygasjl import InputError

pytestmark = pytest.mark.filterwarnings("ignore::pygasjl.InputWarning")

ROUNDS = int(os.environ.get("PYGASJL_MUTATIONS", "60"))  # for each file
_TOKEN = re.compile(rb'"[^"\n]*"|[\w.+-]+|\[[^][]*\]|\{[^{}]*\}|[^\w\s]')
_ODD = [
    *(b"0", b"-1", b"1.5", b"1e999", b"-1e999", b"1e308", b"1e-320", b"9" * 400, b"NaN", b"inf"),
    *(b"", b"null", b"true", b"[]", b"{}", b"[[1]]", b"[1, 2]", b'{"a": 1}', b"'", b"\0", b"\xff"),
    *(b"..", b"/", b"\\ud800"),
]


def mutated(content, rng):
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        tokens, lines = list(_TOKEN.finditer(content)), content.splitlines(keepends=True)
        if not tokens:
            break
        roll, token, line = rng.random(), rng.choice(tokens), rng.randrange(len(lines))
        if roll < 0.75:
            new = rng.choice(_ODD) if roll < 0.5 else rng.choice(tokens)[0]
            if token[0].startswith(b'"') and not new.startswith(b'"') and rng.random() < 0.7:
                new = b'"' + new + b'"'
            content = content[: token.start()] + new + content[token.end() :]
        elif roll < 0.97:
            lines[line] = rng.choice([b"", lines[line] * 2, rng.choice(lines)])
            content = b"".join(lines)
        else:
            content = content[: token.start()]
    return content


def refusals(path, use, mutate=mutated):
    """The messages for seeded mutations of the file. Any other exception fails the test."""
    original, messages = path.read_bytes(), []
    for seed in range(ROUNDS):
        path.write_bytes(mutate(original, random.Random(f"{path.name} {seed}")))
        try:
            use()
        except InputError as error:
            messages.append(str(error))
        except Exception as error:
            error.add_note(f"mutation {seed} of {path}")
            raise
    assert messages
    return messages


def read_all(path):
    case = pygasjl.read(path)
    for name in case.nominations:
        case.nomination(name)
    pygasjl.info(case)


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_case_file(tmp_path, name):
    path = copied(name, tmp_path)
    for message in refusals(path, lambda: read_all(path.parent)):
        assert str(path.parent) in message
        assert "\n" not in message


@pytest.mark.parametrize("name", ["storage", "dispatch"])
def test_a_damaged_section_of_an_example(tmp_path, name):
    path = pygasjl.example(name, tmp_path)
    head, horizon, rest = path.read_bytes().partition(b"\nhorizon:")

    def in_the_sections(_, rng):
        return head + horizon + mutated(rest, rng)

    assert all(path.name in m for m in refusals(path, lambda: read_all(path), in_the_sections))


def test_a_damaged_zip(tmp_path):
    path = tmp_path / "case.zip"
    shutil.make_archive(tmp_path / "case", "zip", SAMPLES / "gaslib")

    def flipped(content, rng):
        at = len(content) - 1 - rng.randrange(rng.choice([200, len(content)]))
        return content[:at] + rng.randbytes(1) + content[at + 1 :]

    def read_anew():
        os.utime(path, ns=(0, next(stamps)))  # a zip is kept open for as long as it looks unchanged
        read_all(path)

    stamps = iter(range(0, ROUNDS * 10**9, 10**9))
    assert all("case.zip" in message for message in refusals(path, read_anew, flipped))


def test_a_damaged_result_file(tmp_path):
    case = pygasjl.read(SAMPLES / "native")
    pygasjl.solve(case, headroom=0.1, supply_costs={"Liège": 2}).save(path := tmp_path / "r.json")

    def use():
        with suppress(InputError):
            pygasjl.read_result(path).to_csv(tmp_path / "csv")
        pygasjl.verify(case, path)

    assert all("r.json" in message for message in refusals(path, use))
