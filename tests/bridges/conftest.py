import pytest

from arrowlp import api


@pytest.fixture
def starts(monkeypatch):
    """The warm start of each solve, in a process that has solved nothing yet."""
    from arrowlp.bridges._linopy_solver import ArrowLP, LastSolution

    seen, solve = [], api.solve

    def watched(problem, **options):
        seen.append(options.get("warm_start"))
        return solve(problem, **options)

    monkeypatch.setattr(api, "solve", watched)
    monkeypatch.setattr(ArrowLP, "last", LastSolution())
    return seen
