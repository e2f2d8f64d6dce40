"""`doctor`: which engines and solvers can be used here, and what to do about the rest."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pygasjl.optimise.engines.select import ENGINES, engine_name


def doctor() -> dict[str, Any]:
    """Try every engine and solver on a small program. Downloads nothing.

    Returns:
        "default", the engine that is used if none is named, and "engines". For each of those:
        "usable", "versions", "solvers", and a "problem" and "remedy" that are None if there is
        nothing to say. Each solver has "usable", "version", "classes" and "problem".
    """
    return {"default": engine_name(None), "engines": {name: _examine(name) for name in ENGINES}}


def _examine(engine: str) -> dict[str, Any]:
    """In another process, which a broken library may crash, and where Julia may stay running."""
    with TemporaryDirectory() as folder:
        findings = Path(folder, "findings.json")
        options = [
            f"-X{name}={value}" for name, value in sys._xoptions.items() if name.startswith("julia")
        ]
        ended = subprocess.run(
            [
                sys.executable,
                *options,
                "-m",
                "pygasjl.optimise.engines.checkup",
                engine,
                str(findings),
            ],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,  # solvers' banners
        )
        if findings.exists():
            return dict(json.loads(findings.read_text()))
    return {
        "usable": False,
        "versions": {},
        "solvers": {},
        "problem": f"trying it ended a process, with code {ended.returncode}",
        "remedy": "reinstall its solvers",
    }
