"""For tests that need a real Julia. None is ever downloaded for them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from pygasjl.optimise.engines.julia.installation import JuliaUnavailableError, working_installation

ROOT = Path(__file__).parent.parent


def installation_or_skip():
    try:
        return working_installation(may_download=False)
    except JuliaUnavailableError as error:
        pytest.skip(f"no Julia is configured: {error.cause}")


def python(*arguments, **environment):
    """Runs another interpreter. A variable given as None is unset."""
    path = os.pathsep.join([str(ROOT), str(ROOT / "tests"), *sys.path])
    merged = {**os.environ, "PYTHONPATH": path, **environment}
    return subprocess.run(
        [sys.executable, *map(str, arguments)],
        env={name: str(value) for name, value in merged.items() if value is not None},
        capture_output=True,
        text=True,
        timeout=1800,
    )
