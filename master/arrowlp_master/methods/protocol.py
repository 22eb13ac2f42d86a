"""All that the loop knows of a method.

A method works on the planned LP as a minimisation, without its offset. It never grants a status: it proposes vectors,
and the loop takes them to the verifier.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from arrowlp_core.deadline import Deadline
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Phase, Result, Workload
from arrowlp_master.checking.checker import Candidate, Pair, SolutionChecker
from arrowlp_master.pools.pool import Pool
from arrowlp_master.task import Task


class Step(NamedTuple):
    """The figures of one round. Those that are not known are infinite."""

    lower: float = -math.inf
    upper: float = math.inf
    resolution: float = math.inf
    phase: Phase = "optimality"
    objectives: tuple[float, float] = (math.inf, math.inf)
    """The primal and the dual one of an iterate that need not be feasible; `residuals` likewise."""
    residuals: tuple[float, float] = (math.inf, math.inf)


class Stalled(Exception):
    """The method can get no further, for the reason in the message. It may have a last candidate."""

    def __init__(self, message: str, candidate: Candidate | None = None) -> None:
        super().__init__(message)
        self.candidate = candidate


class UselessStart(Exception):
    """The message says why a method does without a warm start."""


TOO_FAR = "it lies too far from this model's optimum"


@dataclass(eq=False)
class Method(ABC):
    """`step`, `candidate` and `best` may raise `Interrupted`, `Stalled` or `WorkerLost`."""

    task: Task
    pool: Pool
    checker: SolutionChecker
    deadline: Deadline
    has_pairs_at_hand: ClassVar[bool] = False
    """Whether `best` costs much less than a round."""

    def __post_init__(self) -> None:
        self.reset()

    @abstractmethod
    def reset(self) -> None:
        """Take up the state before the first round. This calls no worker."""

    @abstractmethod
    def step(self) -> Step:
        """Do one round."""

    @abstractmethod
    def candidate(self) -> Candidate | None:
        """What the last round has given the method reason to believe in, if anything."""

    @abstractmethod
    def rejected(self, errors: Result) -> None:
        """The verifier has refused the last candidate. Of a pair, `errors` has the figures and the `shortfalls`.

        Its status is "optimal" if the pair keeps the limits, but is not yet exact to rounding. Should the method stall
        or stop improving, the loop falls back on that pair.
        """

    @abstractmethod
    def best(self) -> Pair | None:
        """The best pair so far, for a stream or for a solve that must end."""

    def work(self, rounds: int) -> int:
        """What counts towards the task's budget, after so many rounds."""
        return rounds

    def workers_lost(self) -> None:
        self.reset()

    def checkpoint(self, is_last: bool) -> Checkpoint | None:
        """Asked for after each round, and once more if the solve ends unfinished."""
        return None

    def describe(self, result: Result) -> None:
        """Add the workload, and the structure if the method has cut the LP itself."""
        result.workload = Workload(self.pool.meter.worker_seconds.tolist())

    def close(self) -> None:
        self.pool.load(None, Deadline(0))

    @staticmethod  # noqa: B027
    def require_suitable(task: Task) -> None:
        """Raise `InputError` for blocks, or a start, that the method cannot take."""

    @staticmethod
    def start_from(task: Task, earlier: Result) -> Checkpoint:
        """A warm start, from a result with a finite pair. It may raise `UselessStart`."""
        raise UselessStart(f"the method is {task.method}")
