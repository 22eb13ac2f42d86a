import pytest

from arrowlp_core.errors import InputError
from arrowlp_master.pools.parties import VARIABLE, actors_per_machine, parties_of


def test_each_machine_of_a_cluster_is_one_party_unless_more_are_asked_for():
    machines = dict(enumerate("abaabb"))
    assert parties_of(machines, None) == [[0, 2, 3], [1, 4, 5]]
    assert parties_of(machines, 2) == [[0, 3], [2], [1, 5], [4]]


def test_a_lone_machine_has_a_few_processes():
    assert parties_of(dict.fromkeys(range(3), "a"), None) == [[0], [1], [2]]
    assert [len(seats) for seats in parties_of(dict.fromkeys(range(32), "a"), None)] == [4] * 8


@pytest.mark.parametrize("text", ["0", "-1", "two", "1.5"])
def test_a_bad_number_is_refused(text, monkeypatch):
    monkeypatch.setenv(VARIABLE, text)
    with pytest.raises(InputError, match=f"{VARIABLE} must be a positive whole number"):
        actors_per_machine()
