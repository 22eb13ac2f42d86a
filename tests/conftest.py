import os
from pathlib import Path

import pytest

# Else a call to Ray outside a session would start a default one, which does not keep to loopback.
os.environ["RAY_ENABLE_AUTO_CONNECT"] = "0"
# Else PyPSA asks for its newest version whenever it opens a file.
os.environ["PYPSA_GENERAL__ALLOW_NETWORK_REQUESTS"] = "false"
os.environ.pop("RAY_ADDRESS", None)  # or solves would join the developer's cluster


@pytest.fixture(scope="session")
def data():
    """The folder of public test problems, which the repository does not hold."""
    folder = os.environ.get("ARROWLP_TEST_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("ARROWLP_TEST_DATA names no folder of test problems")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def ray_cluster():
    """One Ray on loopback for the whole run, because starting it takes seconds."""
    from arrowlp_master.cluster import ray_session

    # Logical CPUs: enough for several crews at once, however few cores the machine has.
    with ray_session(cpus=8) as session:
        yield session


@pytest.fixture(scope="session")
def served(tmp_path_factory):
    """One real service without tokens, for the tests that do it no harm."""
    from tests.served import Served

    with Served(tmp_path_factory.mktemp("served")) as service:
        yield service.ready()


def pytest_addoption(parser):
    parser.addoption("--fast", action="store_true", help="leave out what needs Ray, a service or the public problems")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--fast"):
        items[:] = [item for item in items if not {"ray_cluster", "served", "data"} & set(item.fixturenames)]
