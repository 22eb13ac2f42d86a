"""Who holds the LP while Newton's method runs."""

from abc import ABC, abstractmethod

from arrowlp_core.arrays import Floats
from arrowlp_core.deadline import Deadline
from arrowlp_core.results.checkpoint import Checkpoint
from arrowlp_core.results.result import Result
from arrowlp_master.checking import scattered
from arrowlp_master.methods.newton.distributed_kkt import DistributedKkt
from arrowlp_master.pools.pool import Pool
from arrowlp_workers.kkt.part import Vector


class Custody(ABC):
    """Its other methods need the parts that `place` has made last."""

    objective_factor: float
    offset: float

    def value(self, scaled: float) -> float:
        """Of the LP that was given."""
        return scaled * self.objective_factor + self.offset

    @abstractmethod
    def place(self, pool: Pool, deadline: Deadline, seeks_feasibility: bool) -> DistributedKkt:
        """Give each of the pool's members a part."""

    @abstractmethod
    def vectors(self, name: Vector, as_rays: bool = False) -> tuple[scattered.Vector, scattered.Vector]:
        """The x and the y of the LP that was given."""

    @abstractmethod
    def take_pair(self, x: Floats, y: Floats) -> None:
        """As the point, from the LP that was given."""

    @abstractmethod
    def checkpoint(self) -> Checkpoint: ...

    @abstractmethod
    def restore(self, checkpoint: Checkpoint) -> bool:
        """False if it is of an LP that was presolved in another way."""

    @abstractmethod
    def describe(self, result: Result) -> None:
        """Add the structure."""
