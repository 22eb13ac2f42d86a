"""Solve large block-structured linear programs by decomposition, with a proof for every answer.

    problem = arrowlp.read("model.mps")
    result = arrowlp.solve(problem, gap=1e-4)
    assert arrowlp.verify(problem, result)

Names load on first use, so importing the package costs nothing.
"""

import importlib
from typing import TYPE_CHECKING, Any

# A public name stands twice: here for type checkers, and in _HOMES for the interpreter.
if TYPE_CHECKING:
    from arrowlp.api import changed as changed
    from arrowlp.api import example as example
    from arrowlp.api import explain as explain
    from arrowlp.api import read as read
    from arrowlp.api import solve as solve
    from arrowlp.api import verify as verify
    from arrowlp.bridges.scipy import linprog as linprog
    from arrowlp.client import Client as Client
    from arrowlp.client_http import ServiceError as ServiceError
    from arrowlp.client_job import Event as Event
    from arrowlp.client_job import Job as Job
    from arrowlp.inspection import Inspection as Inspection
    from arrowlp.inspection import inspect as inspect
    from arrowlp.scenarios.answers import ScenarioAnswer as ScenarioAnswer
    from arrowlp.scenarios.assessment import Assessment as Assessment
    from arrowlp.stochastic import assess as assess
    from arrowlp.stochastic import by_scenario as by_scenario
    from arrowlp.stochastic import evaluate as evaluate
    from arrowlp.stochastic import two_stage as two_stage
    from arrowlp.studies import sweep as sweep
    from arrowlp_core.errors import InputError as InputError
    from arrowlp_core.errors import ModelWarning as ModelWarning
    from arrowlp_core.explain.explanation import Explanation as Explanation
    from arrowlp_core.files.limits import Limits as Limits
    from arrowlp_core.formats.result_files import read_result as read_result
    from arrowlp_core.formats.result_files import write_result as write_result
    from arrowlp_core.formats.split import SplitWriter as SplitWriter
    from arrowlp_core.formats.split import write_split as write_split
    from arrowlp_core.model.base import Model as Model
    from arrowlp_core.model.problem import Problem as Problem
    from arrowlp_core.results.result import Fault as Fault
    from arrowlp_core.results.result import Result as Result
    from arrowlp_core.results.result import Round as Round
    from arrowlp_core.verify.audit import Verdict as Verdict

    __version__: str

_HOMES = {
    "Assessment": "arrowlp.scenarios.assessment",
    "Client": "arrowlp.client",
    "Event": "arrowlp.client_job",
    "Explanation": "arrowlp_core.explain.explanation",
    "Fault": "arrowlp_core.results.result",
    "InputError": "arrowlp_core.errors",
    "Inspection": "arrowlp.inspection",
    "Job": "arrowlp.client_job",
    "Limits": "arrowlp_core.files.limits",
    "Model": "arrowlp_core.model.base",
    "ModelWarning": "arrowlp_core.errors",
    "Problem": "arrowlp_core.model.problem",
    "Result": "arrowlp_core.results.result",
    "Round": "arrowlp_core.results.result",
    "ScenarioAnswer": "arrowlp.scenarios.answers",
    "ServiceError": "arrowlp.client_http",
    "SplitWriter": "arrowlp_core.formats.split",
    "Verdict": "arrowlp_core.verify.audit",
    "assess": "arrowlp.stochastic",
    "by_scenario": "arrowlp.stochastic",
    "changed": "arrowlp.api",
    "evaluate": "arrowlp.stochastic",
    "example": "arrowlp.api",
    "explain": "arrowlp.api",
    "inspect": "arrowlp.inspection",
    "linprog": "arrowlp.bridges.scipy",
    "read": "arrowlp.api",
    "read_result": "arrowlp_core.formats.result_files",
    "solve": "arrowlp.api",
    "sweep": "arrowlp.studies",
    "two_stage": "arrowlp.stochastic",
    "verify": "arrowlp.api",
    "write_result": "arrowlp_core.formats.result_files",
    "write_split": "arrowlp_core.formats.split",
}
_MODULES = ("bridges", "certificates")

if not TYPE_CHECKING:  # hidden, so that a type checker still catches a misspelt name
    __all__ = list(_HOMES)

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(importlib.import_module(_HOMES[name]), name)
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version(__name__)
        if name in _MODULES:
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
