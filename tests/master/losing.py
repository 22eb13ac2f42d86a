"""Workers in this process that are lost on cue, which tries far more moments than real processes could."""

import threading
import weakref
from contextlib import nullcontext
from dataclasses import replace

from arrowlp_core.options import Options
from arrowlp_master.checking.scattered import gathered, scratch_for, scratch_parent
from arrowlp_master.checking.shared import is_worth_scattering
from arrowlp_master.driver.plan import plan
from arrowlp_master.driver.preparation import Preparer
from arrowlp_master.driver.survey import survey
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.inline import as_if_sent
from arrowlp_master.pools.pool import Meter, WorkerLost
from arrowlp_master.rounds.loop import Loop
from arrowlp_workers.host import Host

_POOLS = weakref.WeakValueDictionary()


class _Post:
    def __init__(self, pool, seats):
        self._pool, self._seats, _POOLS[id(pool)] = id(pool), seats, pool

    def send(self, requests):
        replies = _POOLS[self._pool].replies({self._seats[number]: each for number, each in requests.items()})
        return lambda: replies


class LosingPool:
    """`doomed(number, method)` says whether a call loses a worker. Its replacement joins `delay` rounds later."""

    def __init__(self, doomed, seats=2, delay=0, stop=None, threads=1):
        self._threads = threads
        self.seats, self.generation, self.losses = seats, 0, 0
        self.calls, self.lost_in, self.meter = [], [], Meter(seats)
        self._doomed, self._delay, self._stop = doomed, delay, stop or threading.Event()
        self.hosts, self._waits = {seat: Host(self._stop) for seat in range(seats)}, {}

    @property
    def members(self):
        return sorted(self.hosts)

    def admit(self):
        self._waits = {seat: rounds - 1 for seat, rounds in self._waits.items()}
        for seat in [seat for seat, rounds in self._waits.items() if rounds < 0]:
            self._join(seat)

    def load(self, state, _):
        self._state = (state.function, *as_if_sent(state.arguments)) if state else (None,)
        self._survive("load", [host.load(*self._state) for host in self.hosts.values()])

    def shared(self, value):
        return value

    def call(self, requests):
        return self.ask(dict(zip(self.members, requests, strict=True)), (), requests[0].function.__name__)

    def parties(self):
        return [self.members[first : first + self._threads] for first in range(0, len(self.hosts), self._threads)]

    def post(self, seats):
        return _Post(self, seats)

    def ask(self, requests, relays, work):
        return self._survive(work, self.replies(requests))

    def replies(self, requests):
        calls = requests.items()
        return as_if_sent([self.hosts[seat].call(own.function, *as_if_sent(own.arguments))[0] for seat, own in calls])

    def _survive(self, method, replies):
        self.calls.append(method)
        if not self._doomed(len(self.calls) - 1, method):
            return replies
        seat = self.members[len(self.calls) % len(self.hosts)]
        del self.hosts[seat]
        self.lost_in.append(method)
        self.losses, self.generation, self._waits[seat] = self.losses + 1, self.generation + 1, self._delay
        if not (self._delay and self.hosts):
            self._join(seat)
        raise WorkerLost(f"worker {seat + 1} died")

    def _join(self, seat):
        del self._waits[seat]
        self.hosts[seat] = Host(self._stop)
        self.hosts[seat].load(*self._state)
        self.generation += 1


def first_task(model, options):
    preparer = Preparer(model, options)
    return preparer.prepare(plan(survey(preparer, has_kernels=lambda: True), options)[0])


def solve_on(pool, model, monitor=None, **options):
    options, faults = Options(**{"method": "level"} | options), []
    prepared = first_task(model, options)
    assert not prepared.task.is_whole, "the model has no blocks"
    task = prepared.task
    with scratch_for(task.model, scratch_parent(model, True)) if is_worth_scattering(task, False) else nullcontext():
        result = Loop(prepared.task, pool, replace(monitor or Monitor(), on_fault=faults.append), 0.0).run()
        result = prepared.label(gathered(result, model))
    result.faults = faults
    return result


def never(*_):
    return False


def at(*numbers):
    return lambda number, _: number in numbers
