import sys

import pytest

import arrowlp
from tests import commands


def test_windows_is_sent_to_wsl(monkeypatch):
    problem = arrowlp.example("flow", 2)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        outcome = commands.arrowlp("verify", "plan.mps", "plan.json")
        with pytest.raises(arrowlp.InputError, match="WSL"):
            arrowlp.solve(problem)
    assert (outcome.code, "WSL" in outcome.err) == (2, True)
