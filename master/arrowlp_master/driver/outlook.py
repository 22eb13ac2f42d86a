"""What Newton's method would cost, by a symbolic factorisation that is made in the background."""

import math
import threading
from concurrent.futures import Future, wait

from arrowlp_core.files.memory import free_bytes
from arrowlp_core.model.problem import Problem
from arrowlp_master.cluster import default_workers
from arrowlp_master.driver import parameters
from arrowlp_master.driver.background import in_background
from arrowlp_master.driver.preparation import Preparer
from arrowlp_master.methods.newton.analysis import Analysis, analyse_problem
from arrowlp_workers.compiling import NEWTON_LIBRARIES


class Outlook:
    def __init__(self, preparer: Preparer) -> None:
        self._preparer, self._free_bytes = preparer, free_bytes()
        self._future: Future[Analysis | None] | None = None
        self._cores = preparer.options.workers or default_workers()
        self.abandoned = threading.Event()
        """Set it to end a wait for the compiler."""

    def is_known(self, patience: float | None = 0.0) -> bool:
        """The first call begins the work."""
        self._future = self._future or in_background(self._analysed)
        return bool(wait([self._future], patience).done)

    @property
    def analysis(self) -> Analysis | None:
        return self._future.result() if self._future and self._future.done() else None

    @property
    def is_hopeless(self) -> bool:
        """Whether the factors are known not to fit into this machine's memory."""
        if parameters.LEAST_BYTES_PER_NONZERO * self._preparer.model.nonzeros > self._free_bytes:
            return True
        return self.analysis is not None and self.analysis.bytes_by_place().sum() > self._free_bytes

    @property
    def least_seconds(self) -> float:
        """By the LP's size alone."""
        return self._solve_seconds(parameters.LEAST_SECONDS_PER_NONZERO * self._preparer.model.nonzeros)

    @property
    def seconds(self) -> float:
        return self._solve_seconds(self.analysis.elimination.seconds) if self.analysis else math.inf

    @property
    def is_heavy(self) -> bool:
        """Whether dense work leads, which grows much faster than the LP."""
        if self.analysis is None:
            return True
        elimination = self.analysis.elimination
        return elimination.dense_seconds > parameters.HEAVY_SHARE * elimination.seconds

    @property
    def calls_for_race(self) -> bool:
        """Whether Newton's method should run with simplex beside it, and not wait for HiGHS to fail."""
        is_affordable = self.seconds <= parameters.LONGEST_RACE_SECONDS and not self.is_hopeless
        return self.is_heavy and is_affordable and self._cores > 1

    def _solve_seconds(self, iteration_seconds: float) -> float:
        return parameters.NEWTON_ITERATIONS * iteration_seconds / self._cores

    def _analysed(self) -> Analysis | None:
        if self.is_hopeless or not all(library.wait(self.abandoned.is_set) for library in NEWTON_LIBRARIES):
            return None
        problem = self._preparer.for_newton("").task.planned
        assert isinstance(problem, Problem)
        return analyse_problem(problem)
