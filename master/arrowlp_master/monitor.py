"""How a caller follows a solve, and stops it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Fault, Result, Round
from arrowlp_master.prepared import Prepared


class Stop(threading.Event):
    """Ends one method of a solve. It is also set while the user's is."""

    def __init__(self, users: threading.Event) -> None:
        super().__init__()
        self._users = users

    def is_set(self) -> bool:
        return self._users.is_set() or super().is_set()


@dataclass(frozen=True)
class Monitor:
    """The callbacks run in the thread that called `solve`."""

    on_round: Callable[[Round], object] | None = None
    on_solution: Callable[[Result], object] | None = None
    """Gets each better pair, measured by the verifier, with the status "running". Pairs are recovered mid-run only
    where this is given, and then for at most a twentieth of the time."""
    stop: threading.Event = field(default_factory=threading.Event)
    """Set it, from any thread or a signal handler, to end with "cancelled" and the best pair so far."""
    seconds_elsewhere: Callable[[], float] = float
    """Set by the master actor: the time that `on_solution` has taken in the caller's process."""
    on_prepared: Callable[[Prepared], object] | None = None
    """Called before each method's first round, with the model and the blocks that it will be solved by."""
    on_fault: Callable[[Fault], object] | None = None
    on_resume: Callable[[Checkpoint], object] | None = None
    """Called before the first round, if the checkpoint folder held one."""
    on_note: Callable[[str], object] | None = None
    """Told of compiling, of the factor's size, and of each change of method. This one may run in another thread."""
    on_checkpoint: Callable[[Checkpoint], object] | None = None
