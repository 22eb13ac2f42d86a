import pytest

from tests.browser import Visit, opened_browser


@pytest.fixture(scope="module")
def browser():
    """Not for the whole run: while it is open, its driver holds this thread's event loop."""
    with opened_browser() as opened:
        yield opened


@pytest.fixture
def visit(browser):
    """Every test of a page also holds that it logs no error, and asks for nothing beyond its service."""
    tab = Visit(browser)
    yield tab
    tab.context.close()
    assert tab.errors == []
    assert tab.strays() == []
