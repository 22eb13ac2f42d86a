"""What a user has asked of a service, against which its answers are checked."""

import functools
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from arrowlp.api import read
from arrowlp.client_http import ServiceError
from arrowlp.client_options import READ_OPTIONS, SOLVE_OPTIONS
from arrowlp_core.changes.applying import changed
from arrowlp_core.changes.change import Change, on_top_of
from arrowlp_core.errors import InputError, ModelWarning
from arrowlp_core.model.arrow import BlockProblem
from arrowlp_core.model.base import Model
from arrowlp_core.options import Options
from arrowlp_core.results.result import Result
from arrowlp_core.structure.layout import layout_of
from arrowlp_core.verify.audit import verify


class Question:
    """The LP and the limits that the user asked for. Nothing of either is taken from the service."""

    def __init__(self, source: Model | str, given: Mapping[str, Any], changes: Sequence[Change] = ()) -> None:
        self._source, self._given, self._changes = source, dict(given), changes
        self.options = Options(**{name: value for name, value in given.items() if name in SOLVE_OPTIONS})
        self._reading = {name: value for name, value in given.items() if name in READ_OPTIONS}
        if isinstance(source, Model) and any(self._reading.values()):
            raise InputError(
                "relax, scenarios and seed say how to read a file: give them to read, or give submit a path"
            )

    def varied(self, options: Mapping[str, Any], changes: Sequence[Change]) -> "Question":
        """With these on top of its own. An option that is None goes back to its default."""
        given = {name: value for name, value in (self._given | dict(options)).items() if value is not None}
        return Question(self._source, given, on_top_of(self._changes, changes))

    @functools.cached_property
    def model(self) -> Model:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # the job's record has them
            source = self._source
            return changed(
                source if isinstance(source, Model) else read(source, dec=False, **self._reading), self._changes
            )

    def check(self, result: Result) -> Result:
        model = self.model
        if isinstance(model, BlockProblem):
            result.digest = None  # it may have travelled as one matrix, which has another digest
        verdict = verify(model, result, self.options.gap, self.options.feasibility)
        if not verdict:
            raise ServiceError(f"the service's answer is NOT VERIFIED: {'; '.join(verdict.reasons)}")
        result.digest, result.read_options = model.digest(), dict(model.read_options)
        result.changes = list(model.changes)
        result.gap_limit, result.feasibility_limit = verdict.gap_limit, verdict.feasibility_limit
        result.layout = layout_of(model)
        return result

    @property
    def has_fixed_blocks(self) -> bool:
        """Those of a stochastic program or a split folder. Any others the service may have read, found or merged."""
        return isinstance(self.model, BlockProblem)
