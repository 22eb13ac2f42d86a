"""From a model and its cases to their results, less those that an earlier run has left."""

import copy
import re
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from arrowlp.batching.outcomes import Outcome
from arrowlp.batching.tasks import failure
from arrowlp.sweeping.cases import Case, surveyed
from arrowlp.sweeping.folder import SweepFolder
from arrowlp.sweeping.route import Route
from arrowlp.sweeping.sharing import Ending, Sharing
from arrowlp_core.changes.applying import Changer
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.highs_threads import leaving_no_threads
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result
from arrowlp_master.driver.groundwork import Groundwork
from arrowlp_master.driver.resuming import NOT_USED


class Sweep:
    def __init__(
        self, model: Model, cases: list[Case], options: Options, out: Path | None, format: str, watch: Sequence[str]
    ) -> None:
        """Refuses whatever it can before any solve."""
        self.cases, self._options, self._changer = cases, options, Changer(model)
        self._variation, self._points = surveyed(self._changer, cases)
        self.folder = SweepFolder(out, format, options, self._changer, watch) if out else None
        self.outcomes = [
            (self.folder and self.folder.finished(case)) or Outcome(case.name, "not_started") for case in cases
        ]

    def run(self, stop: threading.Event, on_end: Callable[[int, Ending], object]) -> None:
        """The summary is written however it ends."""
        route = Route(self._points, (at for at, outcome in enumerate(self.outcomes) if not outcome.skipped))
        for at, outcome in enumerate(self.outcomes):
            if outcome.status == "optimal":
                route.offer(at, partial(self._stored, outcome))
        sharing = Sharing(self._model_of, Groundwork(self._variation), self._options, stop)
        try:
            with leaving_no_threads(), warnings.catch_warnings(), closing(sharing.run(route)) as endings:
                warnings.filterwarnings("ignore", re.escape(NOT_USED), ModelWarning)  # the user has given none
                for at, ending in endings:
                    self.outcomes[at] = self._kept(self.cases[at], ending)
                    on_end(at, ending)
        finally:
            if self.folder:
                self.folder.sum_up(self.cases, self.outcomes)

    def _model_of(self, case: int) -> Model:
        model = copy.copy(self._changer.changed(self.cases[case].changes))
        model.read_seconds = 0.0  # it was read once for all
        return model

    def _stored(self, outcome: Outcome) -> Result | None:
        with suppress(InputError):
            return self.folder.result(outcome) if self.folder else None
        return None

    def _kept(self, case: Case, ending: Ending) -> Outcome:
        if isinstance(ending, Exception):
            return failure(case.name, ending)
        if "total" not in ending.seconds:  # it was stopped before its first round
            return Outcome(case.name, ending.status)
        outcome = Outcome.of(case.name, ending)
        if self.folder:
            self.folder.keep(case, outcome, ending)
        return outcome
