import threading

import numpy as np
import pytest

from arrowlp_core.deadline import Deadline
from arrowlp_master.pools.inline import InlinePool
from arrowlp_workers.host import request


class Holder:
    def __init__(self, _, held):
        self.held = held

    def write(self, given):
        (self.held if given is None else given)[0] = 1

    def make(self):
        return np.zeros(3)


def test_arrays_are_read_only_on_arrival_as_on_ray():
    pool, own = InlinePool(threading.Event()), np.zeros(3)
    pool.load(request(Holder, own), Deadline())
    for given in (None, own):
        with pytest.raises(ValueError, match="read-only"):
            pool.call([request(Holder.write, given)])
    assert own.flags.writeable and not pool.call([request(Holder.make)])[0].flags.writeable
