import pytest
from threadpoolctl import threadpool_limits

from arrowlp.certificates import ellipsoid, nerml


@pytest.fixture(params=[nerml, ellipsoid], ids=["nerml", "ellipsoid"])
def method(request):
    return request.param


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    """On a busy machine, threads make these small products slower by far."""
    with threadpool_limits(1):
        yield
