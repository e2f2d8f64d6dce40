"""The commands and snippets of the README and of docs/ work.

A page's sh and python blocks run in order, in a folder with a copy of examples/. Only lines that
start with `pygasjl` are run; each must exit 0, or as its trailing `# exit 3` says. A comment just
above a block changes that:

    <!-- not run: the reason -->    commands are only parsed, and Python only compiled
    <!-- file: name.yaml -->        the block is written to that file
"""

import re
import shlex
import shutil
import textwrap
from pathlib import Path

import pytest
import typer

from pygasjl.cli.main import app

ROOT = Path(__file__).parent.parent
PAGES = [path.relative_to(ROOT) for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))]
_BLOCK = re.compile(
    r"(?:<!-- *(?P<mark>not run|file): *(?P<detail>[^\n]+?) *-->\s*)?"
    r"^ *```(?P<language>\w*)\n(?P<body>.*?)^ *```",
    re.MULTILINE | re.DOTALL,
)
_PROGRAM = re.compile(r"(\w+=\S+ +)*(\S*/)?pygasjl ")


def commands(body):
    """The arguments of each call of pygasjl, and its exit code."""
    for line in body.replace("\\\n", " ").splitlines():
        code = re.search(r"#.*\bexit (\d+)", line)
        for part in line.split("&&"):
            if program := _PROGRAM.match(part.strip()):
                arguments = shlex.split(part.strip()[program.end() :], comments=True)
                yield arguments, int(code[1]) if code else 0


def parse(arguments):
    name, *rest = arguments
    if not name.startswith("-") and "--help" not in rest:
        typer.main.get_command(app).commands[name].make_context(name, rest)


@pytest.mark.parametrize("page", PAGES, ids=str)
def test_commands_and_snippets(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in _BLOCK.finditer((ROOT / page).read_text(encoding="utf-8")):
        body, is_run = textwrap.dedent(block["body"]), block["mark"] is None
        if block["mark"] == "file":
            Path(block["detail"]).write_text(body, encoding="utf-8")
        elif block["language"] == "python":
            code = compile(body, str(page), "exec")
            if is_run:
                exec(code, namespace)
        elif block["language"] in ("sh", "bash"):
            for arguments, expected in commands(body):
                if is_run:
                    found, _, error = cli(*arguments)
                    assert found == expected, f"pygasjl {shlex.join(arguments)}\n{error}"
                else:
                    parse(arguments)


def test_the_blocks_are_recognised():
    page = (
        "<!-- not run: slow -->\n```sh\npip x && .venv/bin/pygasjl info \\\n 'a b'  # exit 2\n```"
    )
    block = _BLOCK.search(page)
    assert (block["mark"], list(commands(block["body"]))) == ("not run", [(["info", "a b"], 2)])
    with pytest.raises(Exception, match="No such option"):
        parse(["solve", "case", "--no-such-flag"])
