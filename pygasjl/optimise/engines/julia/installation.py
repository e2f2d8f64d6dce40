"""Finds Julia and tries it in a process of its own, since a bad start in ours can be fatal."""

import os
import shutil
import socket
import subprocess
import sys
from contextlib import redirect_stdout
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from pygasjl.errors import InputError

EXE, PROJECT = "PYTHON_JULIACALL_EXE", "PYTHON_JULIACALL_PROJECT"
OWN_JULIA = f"set {EXE} to a Julia and {PROJECT} to a project with PythonCall, JuMP and a solver"

_OLDEST = (1, 10)
_PROBE_SECONDS = 120
_SILENCE_SECONDS = 30  # of a download, after which it counts as failed
_PROBE = """
println(VERSION)
for name in ("PythonCall", "JuMP")
    id = Base.identify_package(name)
    source = id === nothing ? nothing : Base.locate_package(id)
    project = source === nothing ? "" : joinpath(dirname(dirname(source)), "Project.toml")
    println(isfile(project) ? get(Base.parsed_toml(project), "version", "") : "")
end
"""


class JuliaUnavailableError(InputError):
    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy

    def __str__(self) -> str:
        return f"the julia engine cannot start: {self.cause}. To use it, {self.remedy}"


class Installation(NamedTuple):
    executable: str
    project: str


def core_folder() -> Path:
    """The Julia package: inside the Python package in a wheel, at the top of a checkout."""
    package = Path(__file__).resolve().parents[3]
    for folder in (package / "PyGasJL", package.parent):
        if (folder / "julia_src").is_dir():
            return folder
    raise JuliaUnavailableError(f"its Julia sources are not in {package}", "reinstall pygasjl")


def working_installation(may_download: bool) -> Installation:
    """What juliacall will start. Raises `JuliaUnavailableError` if that would fail."""
    if find_spec("juliacall") is None:
        raise JuliaUnavailableError("juliacall is not installed", 'pip install "pygasjl[julia]"')
    installation = _configured() or _managed(may_download)
    _probe(installation)
    return installation


def _configured() -> Installation | None:
    executable, project = (
        sys._xoptions.get(f"juliacall-{option}", os.environ.get(variable))
        for option, variable in (("exe", EXE), ("project", PROJECT))
    )
    if executable is None and project is None:
        return None
    if executable is None or project is None:
        raise JuliaUnavailableError(f"only one of {EXE} and {PROJECT} is set", OWN_JULIA)
    if shutil.which(executable) is None:
        raise JuliaUnavailableError(f"{EXE}={executable} is not a program", OWN_JULIA)
    if not project or not Path(project).exists():
        raise JuliaUnavailableError(f"{PROJECT}={project} does not exist", OWN_JULIA)
    return Installation(executable, project)


def _managed(may_download: bool) -> Installation:
    """The Julia and the packages that juliapkg keeps, as listed in our juliapkg.json."""
    remedy = f"run `python -m juliapkg resolve` while online, or {OWN_JULIA}"
    patience = socket.getdefaulttimeout()
    socket.setdefaulttimeout(_SILENCE_SECONDS)  # juliapkg sets none, and a firewall may not answer
    try:
        import juliapkg

        with redirect_stdout(sys.stderr):
            if juliapkg.resolve(dry_run=not may_download):
                return Installation(juliapkg.executable(), juliapkg.project())
    except Exception as error:  # juliapkg raises nothing more specific
        cause = f"installing Julia and its packages failed ({first_line(error)})"
        raise JuliaUnavailableError(cause, remedy) from None
    finally:
        socket.setdefaulttimeout(patience)
    raise JuliaUnavailableError("Julia and its packages have not been downloaded yet", remedy)


def _probe(installation: Installation) -> None:
    executable, project = installation
    flags = [f"--project={project}", "--startup-file=no", "-O0", "--compile=min"]
    try:
        answer = subprocess.run(
            [executable, *flags, "-e", _PROBE],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PROBE_SECONDS,
        )
    except subprocess.TimeoutExpired:
        cause = f"{executable} did not answer within {_PROBE_SECONDS} s"
        raise JuliaUnavailableError(cause, OWN_JULIA) from None
    except OSError as error:
        raise JuliaUnavailableError(f"{executable}: {error.strerror}", OWN_JULIA) from None
    lines = answer.stdout.splitlines()
    if answer.returncode or len(lines) != 3 or not lines[0][:1].isdigit():
        said = first_line(answer.stderr) or f"exit code {answer.returncode}"
        raise JuliaUnavailableError(f"{executable} does not run as Julia ({said})", OWN_JULIA)
    _check_versions(project, *lines)


def _check_versions(project: str, julia: str, python_call: str, jump: str) -> None:
    if tuple(map(int, julia.split(".")[:2])) < _OLDEST:
        oldest = ".".join(map(str, _OLDEST))
        raise JuliaUnavailableError(f"Julia {julia} is too old", f"install Julia {oldest} or later")

    def adding(arguments: str) -> str:
        return f"run: julia --project={project} -e 'import Pkg; Pkg.add({arguments})'"

    from importlib.metadata import version  # slow to import, and the embedded engine does without

    needed = version("juliacall")
    if python_call != needed:
        has = f"PythonCall {python_call}" if python_call else "no PythonCall"
        cause = f"the Julia project {project} has {has}, and juliacall needs {needed}"
        raise JuliaUnavailableError(cause, adding(f'name="PythonCall", version="{needed}"'))
    if not jump:
        cause = f"the Julia project {project} has no JuMP"
        raise JuliaUnavailableError(cause, adding('["JuMP", "HiGHS", "SCIP"]'))


def first_line(error: object) -> str:
    return str(error).strip().partition("\n")[0]
