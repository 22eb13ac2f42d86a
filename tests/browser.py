"""Debian's Chromium or Firefox, kept to loopback, and a record of all that a page does wrong."""

import contextlib
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from tests.served import until

PATIENCE_MS = 90_000
# No name resolves, so neither a page nor the browser's own services can find another machine.
FLAGS = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server", "--disable-gpu"]
PREFERENCES = {"network.dns.disabled": True, "network.proxy.type": 0, "network.trr.mode": 5}
IS_FIREFOX = os.environ.get("ARROWLP_TEST_BROWSER") == "firefox"
LAUNCHER = Path(__file__).with_name("without_ipv6.py")


def program(name):
    """Its path. Without it a test skips, except in CI."""
    path = shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


@contextlib.contextmanager
def opened_browser():
    environment = os.environ | {"WITHOUT_IPV6": program("firefox-esr" if IS_FIREFOX else "chromium")}
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as downloads:
        launch = {"executable_path": LAUNCHER, "env": environment}
        if IS_FIREFOX:  # the channel is for Firefox as Mozilla makes it, where Playwright's default is a patched one
            browser = driver.firefox.launch(
                channel="moz-firefox", firefox_user_prefs=PREFERENCES, downloads_path=downloads, **launch
            )
            browser.downloads = Path(downloads)
            yield browser
        else:
            yield driver.chromium.launch(args=FLAGS, **launch)


def saved(page, button, folder):
    """The file that a button downloads, in `folder`."""
    if IS_FIREFOX:  # its driver does not tell of downloads that a script starts
        page.get_by_role("button", name=button).click()
        arrived = page.context.browser.downloads
        (file,) = until(lambda: [f for f in arrived.iterdir() if f.stat().st_size and f.suffix != ".part"], "a file")
        return Path(shutil.move(file, folder / file.name))
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


class Visit:
    """A fresh profile with one tab."""

    def __init__(self, browser, **options):
        self.context = browser.new_context(**{"viewport": {"width": 1280, "height": 900}} | options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.page, self.errors, self.requests = self.context.new_page(), [], []
        self.page.on("console", lambda note: note.type in ("error", "warning") and self.errors.append(note.text))
        self.page.on("pageerror", lambda error: self.errors.append(f"uncaught: {error.stack or error}"))
        self.context.on("request", lambda request: self.requests.append(request.url))
        self.home = None

    def open(self, home, place=""):
        self.home = home
        self.page.goto(home + place)
        return self.page

    def forgive(self, *causes):
        """The browser logs every refusal and lost connection, also those that the page deals with."""
        expected = [error for error in self.errors if error.startswith("Failed to load resource")]
        self.errors[:] = [e for e in self.errors if not (e in expected and any(cause in e for cause in causes))]

    def strays(self):
        return [url for url in self.requests if not url.removeprefix("blob:").startswith((self.home, "data:"))]
