"""How long the dashboard takes to draw a long job and a long list: python -m benchmarks.dashboard

Each time runs from opening the address in a fresh browser profile to the first frame with all of the content, and
includes the service's answers. The peer is the same page with little in it.
"""

import statistics
import tempfile
from pathlib import Path

from tests.browser import Visit, opened_browser
from tests.served import Served
from tests.service.dashboard.histories import ended_after, write_jobs

RUNS = 5
_WATCH = """
window.drawn = new Promise((resolve) => {
    const afterFrame = () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
    const look = () => (%s ? afterFrame() : setTimeout(look, 5));
    look();
});
"""


def rounds_drawn(count: int) -> str:
    last_tile = "document.querySelector('.tile:last-child .value')"
    return f"{last_tile}?.textContent === '{count:,}' && document.querySelectorAll('.uplot').length === 2"


def jobs_drawn(count: int) -> str:
    return f"document.querySelectorAll('tbody tr').length === {count}"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        pasts = {f"week {number}": ended_after(47) for number in range(999)} | {"long": ended_after(10_000)}
        ids = write_jobs(Path(folder), pasts)
        pages = {
            "a job of 47 rounds": (f"jobs/{ids['week 0']}", rounds_drawn(47)),
            "a job of 10,000 rounds": (f"jobs/{ids['long']}", rounds_drawn(10_000)),
            "a list of 25 jobs": ("", jobs_drawn(25)),
            "a list of 1,000 jobs": ("?limit=1000", jobs_drawn(1000)),
        }
        with Served(folder, "--max-running", "0") as service, opened_browser() as browser:
            for title, (place, condition) in pages.items():
                times = []
                for _ in range(RUNS):
                    visit = Visit(browser)
                    visit.page.add_init_script(_WATCH % condition)
                    times.append(visit.open(service.url, f"/#/{place}").evaluate("window.drawn"))
                    visit.context.close()
                print(f"{title:<24} median {statistics.median(times):4.0f} ms, slowest {max(times):4.0f} ms")


if __name__ == "__main__":
    main()
