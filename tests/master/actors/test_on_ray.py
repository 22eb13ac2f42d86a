"""Real actors, killed and stopped by signals. The signals are sent from within the master, so no moment is missed."""

import math
import os
import signal
import socket
import threading
import time
from contextlib import ExitStack, closing, suppress

import psutil
import pytest

import arrowlp
from arrowlp import ModelWarning
from arrowlp_core.options import Options
from arrowlp_core.structure import planning
from arrowlp_master.actors import actor_group
from arrowlp_master.actors.actor_group import ActorGroup
from arrowlp_master.cluster import capacity
from arrowlp_master.driver import executor, plan, solving
from arrowlp_master.methods.whole.method import WholeMethod
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.pool import ActorsLost
from tests import commands
from tests.master.losing import LosingPool, never, solve_on
from tests.master.models import (
    INFEASIBLE,
    UNBOUNDED,
    assert_proven,
    dawdle,
    many_scenarios,
    unlabelled,
    without_structure,
)

MODEL = arrowlp.example("stochastic", 6)
MID_RUN = ["evaluate"] * 6


def process_of(actor):
    import ray

    return psutil.Process(ray.get(actor.__ray_call__.remote(lambda _: os.getpid())))


def strike(actors, victims, moment, how=signal.SIGKILL):
    """Signal the workers in these seats, or the "master", as the master comes to the last call of `moment`."""
    import ray

    def install(master):
        pool, call, load, awaited = master._pool, master._pool.call, master._pool.load, list(moment)

        def watched(requests):
            function, arguments = requests[0] if requests else (call, ())
            reach(f"open {arguments[1]}" if function.__name__ == "open" else function.__name__)
            return call(requests)

        def watched_asking(requests, relays, work, ask=pool.ask):
            reach(work)
            return ask(requests, relays, work)

        def reach(name):
            if awaited and awaited[0] == name:
                del awaited[0]
                if not awaited:
                    send()

        def send():
            for _ in range(2):  # until the caller has taken all that happened so far
                master._callers_seconds = -1e-9
                while master._callers_seconds < 0:
                    time.sleep(0.01)
            for pid in pids:
                os.kill(pid, how)

        pool.call, pool.ask, pool.load = watched, watched_asking, lambda *state: reach("load") or load(*state)

    actors.wait_ready()
    chosen = [actors._master] if victims == "master" else [actors._workers[seat] for seat in victims]
    processes = [process_of(actor) for actor in chosen]
    pids = [process.pid for process in processes]
    ray.get(actors._master.__ray_call__.remote(install))
    return processes


def until(condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end
        time.sleep(0.02)


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.fixture
def new_actors(ray_cluster):
    with ExitStack() as stack:
        yield lambda workers=2, **options: stack.enter_context(closing(ActorGroup(workers, **options)))


@pytest.mark.parametrize(
    ("problem", "status", "victims", "moment"),
    [
        pytest.param(MODEL, "optimal", [1], MID_RUN, id="a worker"),
        pytest.param(MODEL, "optimal", [0, 1], MID_RUN, id="both workers"),
        pytest.param(MODEL, "optimal", [0], ["load"], id="a worker as it loads"),
        pytest.param(MODEL, "optimal", [0], ["recover"], id="a worker in the recovery"),
        pytest.param(many_scenarios(), "optimal", [0], ["evaluate"] * 2, id="a worker in the sampled start"),
        pytest.param(INFEASIBLE, "infeasible", [1], ["open feasibility", "evaluate"], id="a worker in feasibility"),
        pytest.param(UNBOUNDED, "unbounded", [1], ["open ray", "evaluate"], id="a worker in the ray phase"),
        pytest.param(MODEL, "optimal", "master", ["load"], id="the master as it loads"),
        pytest.param(MODEL, "optimal", "master", ["recover"], id="the master in the recovery"),
        pytest.param(UNBOUNDED, "unbounded", "master", ["open ray", "evaluate"], id="the master in the ray phase"),
    ],
)
def test_a_kill_costs_no_answer(new_actors, problem, status, victims, moment):
    strike(actors := new_actors(), victims, moment)
    told = []
    result = solving.solve(problem, monitor=Monitor(on_fault=told.append), actors=actors)
    assert_proven(problem, result, status)
    assert told == result.faults
    assert {fault.kind for fault in told} == {"master" if victims == "master" else "worker"}
    assert [entry.round for entry in result.history] == list(range(1, result.rounds + 1))


def test_a_new_master_keeps_the_bounds_and_the_actors_serve_again(new_actors):
    strike(actors := new_actors(), "master", MID_RUN)
    result = solving.solve(MODEL, actors=actors)
    assert_proven(MODEL, result)
    (fault,) = result.faults
    assert (fault.round, fault.message) == (5, "the master died; a new one goes on from the last checkpoint")
    assert result.history[5].gap <= result.history[4].gap * (1 + 1e-9)
    assert result.seconds["solve"] >= result.history[-1].seconds - result.history[0].seconds
    assert solving.solve(MODEL, actors=actors).faults == []


@pytest.mark.parametrize("victims", [[0], "master"])
@pytest.mark.long
def test_a_hung_process_is_replaced_and_ended(new_actors, victims, monkeypatch):
    monkeypatch.setenv("ARROWLP_PATIENCE", "1")
    (process,) = strike(actors := new_actors(), victims, MID_RUN, signal.SIGSTOP)
    try:
        result = solving.solve(MODEL, actors=actors)
        until(lambda: is_gone(process))
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    assert_proven(MODEL, result)
    assert any("stopped answering" in fault.message for fault in result.faults)


@pytest.mark.parametrize(
    ("victim", "how"), [(0, signal.SIGKILL), (1, signal.SIGKILL), (1, signal.SIGSTOP)], ids=["first", "other", "hung"]
)
def test_workers_that_are_called_in_teams_outlive_one_of_them(new_actors, victim, how, monkeypatch):
    import ray

    def call_in_teams(_):
        from arrowlp_master.pools import ray_pool

        ray_pool.MOST_DIRECT_CALLS = 0

    monkeypatch.setenv("ARROWLP_PATIENCE", "2" if how == signal.SIGSTOP else "10")
    (process,) = strike(actors := new_actors(3, reserve=False), [victim], MID_RUN, how)
    ray.get(actors._master.__ray_call__.remote(call_in_teams))
    try:
        result = solving.solve(MODEL, actors=actors)
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    assert_proven(MODEL, result)
    assert f"worker {victim + 1} " in result.faults[0].message and min(result.workload.worker_seconds) > 0
    assert ray.get(actors._master.__ray_call__.remote(lambda master: len(master._pool._teams[1]))) >= 1


@pytest.mark.parametrize(("victims", "moment"), [([0], ["check_blocks"]), ("master", ["check_blocks"])])
def test_with_a_split_folder(new_actors, victims, moment, tmp_path):
    arrowlp.write_split(MODEL, tmp_path)
    before = sorted(tmp_path.iterdir())
    strike(actors := new_actors(), victims, moment)
    result = solving.solve(arrowlp.read(tmp_path), actors=actors)
    assert result.faults
    assert_proven(MODEL, result)
    assert sorted(tmp_path.iterdir()) == before


@pytest.mark.parametrize("victim", ["worker", "master"])
def test_a_kill_before_the_solve_begins(new_actors, victim):
    actors = new_actors()
    process_of(actors._master if victim == "master" else actors._workers[0]).kill()
    result = solving.solve(MODEL, actors=actors)
    assert_proven(MODEL, result)


def test_a_master_is_revived_only_so_often(new_actors):
    strike(actors := new_actors(1, revivals=0), "master", MID_RUN)
    with pytest.raises(ActorsLost, match="the master died"):
        solving.solve(MODEL, actors=actors)


def test_replacements_that_die_as_they_start_end_the_solve(new_actors):
    import ray

    def spoil_replacements(_):
        from arrowlp_master.pools import ray_pool

        ray_pool.new_worker, ray_pool.MOST_FAILED_STARTS = lambda _: dead, 3

    strike(actors := new_actors(1), [0], MID_RUN)
    dead = actors._workers[0]
    ray.get(actors._master.__ray_call__.remote(spoil_replacements))
    with pytest.raises(ActorsLost, match="keep dying as they start"):
        solving.solve(MODEL, actors=actors)


def test_a_stop_ends_the_wait_for_the_last_workers_replacement_and_keeps_the_streamed_pair(new_actors):
    import ray

    def stream_often_and_replace_nobody(_):
        from arrowlp_master.pools import ray_pool
        from arrowlp_master.rounds import progress
        from arrowlp_workers.actor import Worker

        ray_pool.new_worker = lambda _: ray.remote(num_cpus=1000)(Worker).remote()
        progress.RECOVERY_SHARE = 1000

    (process,) = strike(actors := new_actors(1), [0], MID_RUN)
    ray.get(actors._master.__ray_call__.remote(stream_often_and_replace_nobody))
    stop, pairs = threading.Event(), []
    threading.Thread(target=lambda: (until(lambda: is_gone(process)), stop.set()), daemon=True).start()
    result = solving.solve(MODEL, monitor=Monitor(on_solution=pairs.append, stop=stop), actors=actors)
    assert (result.status, result.objective, result.rounds) == ("cancelled", pairs[-1].objective, 5)
    assert "0 of 1 workers" in result.faults[0].message
    assert arrowlp.verify(MODEL, result)


def test_a_time_limit_that_passes_while_a_worker_hangs(new_actors, monkeypatch):
    monkeypatch.setenv("ARROWLP_PATIENCE", "1")
    (process,) = strike(actors := new_actors(), [0], ["load"], signal.SIGSTOP)
    try:
        result = solving.solve(MODEL, Options(time_limit=0.5), actors=actors)
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    assert (result.status, result.x) == ("time_limit", None)


def pending_workers():
    from ray._private.state import actors

    return sum(actor["State"] == "PENDING_CREATION" for actor in actors().values())


@pytest.fixture
def occupy(ray_cluster):
    """Takes CPUs, as another user of the cluster would."""
    import ray

    @ray.remote
    class Tenant:
        pass

    def take(cpus):
        tenant = Tenant.options(num_cpus=cpus).remote()
        stack.callback(ray.kill, tenant)
        ray.get(tenant.__ray_ready__.remote())
        until(lambda: ray.available_resources().get("CPU", 0) == ray_cluster.cpus - sum(taken) - cpus)
        taken.append(cpus)

    with ExitStack() as stack:
        taken = []
        yield take
    until(lambda: ray.available_resources().get("CPU") == ray_cluster.cpus)


@pytest.mark.filterwarnings("error")
def test_by_default_a_solve_takes_the_free_cpus_also_straight_after_another(ray_cluster, occupy, monkeypatch):
    monkeypatch.setattr(capacity, "SETTLING_SECONDS", 1.5)  # for a busy machine
    occupy(ray_cluster.cpus - 2)
    assert [arrowlp.solve(MODEL, executor="ray", max_rounds=1).workers for _ in range(2)] == [2, 2]


def test_workers_beyond_the_clusters_size_stay_pending_and_hold_up_nothing(ray_cluster, occupy, monkeypatch):
    monkeypatch.setattr(actor_group, "WORKERS_WAIT_SECONDS", math.inf)
    occupy(ray_cluster.cpus - 1)
    pending = set()
    with pytest.warns(ModelWarning, match="room for 1 of 12 workers"):
        result = arrowlp.solve(MODEL, workers=12, executor="ray", on_round=lambda _: pending.add(pending_workers()))
    assert (result.workers, pending) == (1, {11})
    assert_proven(MODEL, result)
    until(lambda: not pending_workers())


def test_a_cluster_with_no_free_cpu_is_waited_for_until_a_limit(ray_cluster, occupy, monkeypatch):
    monkeypatch.setattr(actor_group, "WORKERS_WAIT_SECONDS", 0.2)
    occupy(ray_cluster.cpus)
    stop = threading.Event()
    monkeypatch.setattr(actor_group.warnings, "warn", lambda text, *_, **__: "free CPU" in str(text) and stop.set())
    result = arrowlp.solve(MODEL, executor="ray", stop=stop)
    assert (result.status, result.message) == ("cancelled", "no worker had started")
    assert arrowlp.solve(MODEL, executor="ray", workers=1, time_limit=0.1).status == "time_limit"


@pytest.mark.parametrize(("winner", "where"), [("newton", "ray"), ("highs", "inline")])
def test_simplex_here_races_newtons_method_on_the_cluster(new_actors, winner, where, monkeypatch):
    import ray

    def hold_up(master):
        master._pool.ask = lambda *given, ask=master._pool.ask: time.sleep(1) or ask(*given)

    monkeypatch.setattr(planning, "MANY_ROWS", 0)
    monkeypatch.setattr(plan, "QUICK_SECONDS", 0.0)
    monkeypatch.setattr(plan, "LEAST_RIVAL_SECONDS", 600.0)
    problem, actors = without_structure(), new_actors()
    actors.wait_ready()
    if winner == "newton":
        dawdle(monkeypatch, WholeMethod)
    else:
        ray.get(actors._master.__ray_call__.remote(hold_up))
    result = solving.solve(problem, Options(workers=2), actors=actors)
    assert (result.status, result.method, result.executor) == ("optimal", winner, where)
    assert "race" in result.method_reason and arrowlp.verify(problem, result)


def test_the_command_tells_of_a_fault(ray_cluster, tmp_path, monkeypatch):
    def doomed_actors(workers):
        strike(actors := ActorGroup(workers), [0], MID_RUN)
        return actors

    monkeypatch.setattr(executor, "ActorGroup", doomed_actors)
    model, output = commands.write_example(tmp_path, "stochastic", 6), tmp_path / "result.npz"
    done = commands.arrowlp("solve", model, "--executor", "ray", "--workers", 2, "--output", output)
    assert done.code == 0
    assert "fault after round 5: worker 1 died; the solve goes on with" in done.err
    assert "1, the last after round 5: worker 1 died" in done.out
    assert [fault.kind for fault in arrowlp.read_result(output).faults] == ["worker"]


@pytest.mark.parametrize("listening", [False, True])
def test_an_address_without_a_ray_is_bad_input(listening, tmp_path):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listening:
            port.listen()
        address = f"127.0.0.1:{port.getsockname()[1]}"
        done = commands.arrowlp_process("solve", commands.write_example(tmp_path), "--address", address, timeout=90)
    assert done.code == 2
    assert address in done.err and "Traceback" not in done.err


@pytest.mark.parametrize("text", ["soon", "0", "-1", "nan", "inf"])
def test_a_bad_patience_is_refused(text, monkeypatch):
    monkeypatch.setenv("ARROWLP_PATIENCE", text)
    with pytest.raises(arrowlp.InputError, match="ARROWLP_PATIENCE must be a positive number"):
        ActorGroup(1)


@pytest.mark.parametrize(("victims", "sequel"), [([1], "goes on with"), ("master", "from the last checkpoint")])
def test_newtons_method_survives_a_kill(new_actors, victims, sequel):
    problem = arrowlp.example("storage", 12)
    strike(actors := new_actors(), victims, ["factorise"] * 11)
    result = solving.solve(problem, Options(method="newton"), actors=actors)
    assert_proven(problem, result)
    (fault,) = result.faults
    assert sequel in fault.message and (result.executor, result.workers) == ("ray", 2)
    assert result.history[fault.round].resolution < 1e-2 * result.history[0].resolution


@pytest.mark.parametrize(
    ("workers", "victims", "how"),
    [(5, [4], signal.SIGKILL), (5, [4], signal.SIGSTOP), (2, "master", signal.SIGKILL)],
    ids=["a worker that another calls dies", "or hangs", "the master dies"],
)
def test_blocks_that_the_workers_own_survive_a_fault(new_actors, workers, victims, how, tmp_path, monkeypatch):
    monkeypatch.setenv("ARROWLP_PATIENCE", "10" if how == signal.SIGKILL else "1.5")
    arrowlp.write_split(problem := arrowlp.example("storage", 12), tmp_path)
    before, (process,) = (
        sorted(tmp_path.iterdir()),
        strike(actors := new_actors(workers), victims, ["factorise"] * 11, how),
    )
    try:
        result = solving.solve(arrowlp.read(tmp_path), Options(method="newton"), actors=actors)
    finally:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    assert_proven(problem, result)
    fault = result.faults[0]
    assert ("the master" if victims == "master" else "worker 5") in fault.message and len(result.attempts) == 1
    assert result.history[fault.round].resolution < 1e-2 * result.history[0].resolution
    assert sorted(tmp_path.iterdir()) == before


def test_one_actor_may_run_all_of_a_machines_parts_on_threads(new_actors, monkeypatch):
    monkeypatch.setenv("ARROWLP_ACTORS_PER_MACHINE", "1")
    problem, actors = unlabelled(arrowlp.example("storage", 12)), new_actors(3)
    actors.wait_ready()
    result = solving.solve(problem, Options(method="newton"), actors=actors)
    assert_proven(problem, result)
    assert result.workers == result.structure.blocks == 3 and all(result.workload.worker_seconds)
    assert result.x.tolist() == solve_on(LosingPool(never, seats=3), problem, method="newton").x.tolist()
