"""Workers in this process that are lost on cue, which tries far more moments than real processes could."""

import threading
from dataclasses import replace

from arrowlp_core.options import Options
from arrowlp_master.checking.scattered import gathered, scratch_for
from arrowlp_master.driver.preparation import prepare
from arrowlp_master.monitor import Monitor
from arrowlp_master.pools.pool import WorkerLost
from arrowlp_master.rounds.loop import Loop
from arrowlp_workers.subproblems.shard import Shard


class LosingPool:
    """`doomed(number, method)` says whether a call loses a worker. Its replacement joins `delay` rounds later."""

    def __init__(self, doomed, seats=2, delay=0, stop=None):
        self.seats, self.generation, self.losses = seats, 0, 0
        self.calls, self.lost_in = [], []
        self._doomed, self._delay, self._stop = doomed, delay, stop or threading.Event()
        self.shards, self._waits = {seat: Shard(self._stop) for seat in range(seats)}, {}

    @property
    def members(self):
        return sorted(self.shards)

    @property
    def size(self):
        return len(self.shards)

    def admit(self):
        self._waits = {seat: rounds - 1 for seat, rounds in self._waits.items()}
        for seat in [seat for seat, rounds in self._waits.items() if rounds < 0]:
            self._join(seat)

    def load(self, *model):
        self._model = model
        self.call("load", [model] * self.size)

    def shared(self, value):
        return value

    def call(self, method, arguments):
        shards = [self.shards[seat] for seat in self.members]
        replies = [shard.call(method, *own) for shard, own in zip(shards, arguments, strict=True)]
        self.calls.append(method)
        if not self._doomed(len(self.calls) - 1, method):
            return replies
        seat = self.members[len(self.calls) % self.size]
        del self.shards[seat]
        self.lost_in.append(method)
        self.losses, self.generation, self._waits[seat] = self.losses + 1, self.generation + 1, self._delay
        if not (self._delay and self.shards):
            self._join(seat)
        raise WorkerLost(f"worker {seat + 1} died")

    def _join(self, seat):
        del self._waits[seat]
        self.shards[seat] = Shard(self._stop)
        self.shards[seat].load(*self._model)
        self.generation += 1


def solve_on(pool, model, monitor=None, **options):
    options, faults = Options(**options), []
    prepared = prepare(model, options)
    assert prepared.task, "the model has no blocks"
    with scratch_for(prepared.task):
        result = Loop(prepared.task, pool, replace(monitor or Monitor(), on_fault=faults.append), 0.0).run()
        result = prepared.label(gathered(result, model), options)
    result.faults = faults
    return result


def never(*_):
    return False


def at(*numbers):
    return lambda number, _: number in numbers
