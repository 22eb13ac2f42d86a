import socket

import numpy as np

import arrowlp
from tests.service.samples import FORM, assert_verified, fetched


def test_every_round_is_streamed_and_solutions_only_improve(served):
    job_id = served.example("capacity", 4)
    events = list(served.events(job_id))
    assert [number for number, _, _ in events] == list(range(1, len(events) + 1))
    assert (events[0][1], events[-1][1], events[-1][2]["status"]) == ("state", "end", "optimal")
    result = fetched(served, job_id)
    assert [data["round"] for _, kind, data in events if kind == "round"] == list(range(1, result.rounds + 1))
    pairs = [data for _, kind, data in events if kind == "solution"]
    errors = [max(pair["gap"], pair["primal_residual"], pair["dual_residual"]) for pair in pairs[:-1]]
    assert errors == sorted(set(errors), reverse=True)
    assert (pairs[-1]["status"], pairs[-1]["objective"]) == ("optimal", result.objective)


def test_a_stream_resumes_after_any_event(served):
    job_id = served.accepted(files=FORM)
    events = list(served.events(job_id))
    for after in (1, len(events) // 2, len(events) - 1):
        assert list(served.events(job_id, after)) == events[after:]
    done = served.http.get(f"/v1/jobs/{job_id}/events", headers={"Last-Event-ID": str(len(events))})
    assert done.status_code == 204


def test_a_pair_fetched_in_mid_run_verifies_and_cancel_keeps_one_as_good(served):
    model = arrowlp.example("capacity")
    with served.held("capacity", method="ellipsoid") as job_id:  # too many rounds to end before the cancel arrives
        early = fetched(served, job_id)
        assert served.http.post(f"/v1/jobs/{job_id}/cancel").json()["cancel_requested"]
    assert_verified(model, early, "running")
    job = served.wait(job_id)
    last = fetched(served, job_id)
    assert job["state"] == "cancelled"
    assert_verified(model, last, "cancelled")
    errors = [max(pair.gap, pair.primal_residual, pair.dual_residual) for pair in (early, last)]
    assert errors[1] <= errors[0]

    pairs = [data for _, kind, data in served.events(job_id, vectors=True) if kind == "solution"]
    assert len(pairs) >= 2
    for pair in pairs:
        x, y = np.array(pair["columns"]["values"]), np.array(pair["rows"]["duals"])
        stated = arrowlp.Result(pair["status"], pair["objective"], pair["dual_objective"], pair["gap"], x=x, y=y)
        stated.primal_residual, stated.dual_residual = pair["primal_residual"], pair["dual_residual"]
        assert_verified(model, stated, pair["status"])


def test_a_reader_that_never_reads_holds_up_nothing(served):
    job_id = served.example("stochastic", 600)  # its vectors are more than the sockets can buffer
    with socket.socket() as stuck:
        stuck.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stuck.connect(("127.0.0.1", served.port))
        stuck.sendall(f"GET /v1/jobs/{job_id}/events?vectors=true HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        assert list(served.events(job_id))[-1][2]["status"] == "optimal"
        assert stuck.recv(12) == b"HTTP/1.1 200"


def test_newtons_method_streams_a_feasible_pair_in_the_first_half(served):
    events = list(served.events(served.example("capacity", 30, method="newton")))
    pairs = [data for _, kind, data in events if kind == "solution"]
    first = next(pair for pair in pairs if max(pair["primal_residual"], pair["dual_residual"]) <= 1e-6)
    assert first["rounds"] < pairs[-1]["rounds"] / 2
    assert first["dual_objective"] < pairs[-1]["objective"] < first["objective"]
