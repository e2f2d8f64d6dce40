"""A batch's hold on its folder while it runs, and its record of what was asked for there.

Each run keeps a lock that is named after its settings. The system frees it however the run ends,
so a claim never has to be cleared by hand. From then on, the results speak for the folder.
"""

import json
import uuid
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from locket import LockError, lock_file

from pygasjl.batching.folder import Folder
from pygasjl.batching.job import digest
from pygasjl.errors import InputError
from pygasjl.io.batch_plan import STATE, Plan, Task, read_plan, write_plan
from pygasjl.notes import warn


@contextmanager
def claimed(
    folder: Folder, nominations: Collection[str], outages: Collection[str] = ()
) -> Iterator[None]:
    """Runs with the same settings, such as shards, share the folder. Any other is refused."""
    state = folder.path.absolute() / STATE
    key = digest(json.dumps(folder.identity, sort_keys=True))
    own = state / f"{key}-{uuid.uuid4().hex}.lock"
    folder.refresh()  # a folder that is refused for its results stays untouched
    with ExitStack() as held:
        try:
            state.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{folder.path}: cannot be written ({error.strerror})") from None
        with ExitStack() as gate:
            try:
                gate.enter_context(lock_file(str(state / "gate")))
                _refuse_others(folder, state, key)
                held.callback(_remove, own)
                held.enter_context(lock_file(str(own)))
            except OSError as error:
                warn(f"{folder.path} cannot be locked ({error}); start no other batch in it")
            folder.refresh()
            before = read_plan(folder.path)
            asked = {Task(name, outage) for name in nominations for outage in outages or [""]}
            asked |= before.tasks if before and before.key == key else set()
            tasks = sorted(task for task in asked if task.nomination in folder.case.loaders)
            whole = [task.nomination for task in tasks if not task.outage]
            write_plan(folder.path, Plan(key, folder.label, whole, [t for t in tasks if t.outage]))
            if outages:
                folder.save_network()
        yield


def _refuse_others(folder: Folder, state: Path, key: str) -> None:
    for path in state.glob("*.lock"):
        try:
            with lock_file(str(path), timeout=0):
                pass
        except LockError:
            if not path.name.startswith(key):
                raise InputError(
                    f"{folder.path} is in use by a batch with other options or data; "
                    "choose another output folder"
                ) from None
        else:
            _remove(path)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
