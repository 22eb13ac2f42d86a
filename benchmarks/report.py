"""The results as Markdown."""

import math
import platform
import re
import statistics
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import psutil

from arrowlp_core.results.result import PROVEN
from arrowlp_master.cluster import default_workers
from benchmarks import figures
from benchmarks.runs import PEER_TOLERANCE, PEERS, RIVALS, Record

PEER_NAMES = {"simplex": "Simplex", "ipx": "IPX", "hipo": "HiPO", "pdlp": "PDLP"}
# A mean ratio leaves out what HiGHS, or the baseline, ends sooner. Starting Python is much of such a time.
HARD_SECONDS, BASELINE_SECONDS = 10, 5


def describe_machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if match := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = match[1]
    versions = ", ".join(f"{name} {version(name)}" for name in ("arrowlp", "highspy", "ray"))
    return (
        f"{processor}, {default_workers()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB; "
        f"{platform.system()}, Python {platform.python_version()}, {versions}"
    )


def markdown(results: Record) -> str:
    sections = [f"Hardware: {results['machine']}."]
    if results.get("real"):
        sections += _against_highs("Real models", results["real"], RIVALS)
        sections += _mean_ratio(results["real"])
    if results["table"]:
        sections += _against_highs("Against HiGHS", results["table"], PEERS)
    for part, kind in (("real", "Real"), ("table", "Generated")):
        if compared := {label: record for label, record in results.get(part, {}).items() if "baseline" in record}:
            sections += _against_baseline(kind, compared)
    if results["growth"]:
        sections += _growth(results["growth"])
    if results["workers"]:
        sections += _workers(results["workers"])
    return "\n\n".join(sections) + "\n"


def _mean_ratio(records: dict[str, Record]) -> Iterator[str]:
    pairs = [(figures.fastest_rival(each["peers"]), each) for each in records.values() if each["status"] == "optimal"]
    hard = [(rival, ours) for rival, ours in pairs if rival and rival["wall"] >= HARD_SECONDS]
    if hard:
        mean = statistics.geometric_mean(rival["wall"] / ours["wall"] for rival, ours in hard)
        bound = "at least " * any(rival["outcome"] == "stopped" for rival, _ in hard)
        yield (
            f"Over the {len(hard)} that have an optimum and take HiGHS {HARD_SECONDS} s or more, the geometric mean of "
            f"the ratio is {bound}{math.floor(10 * mean) / 10:g}."
        )


def _against_highs(title: str, records: dict[str, Record], peers: Sequence[str]) -> Iterator[str]:
    yield f"## {title}"
    header = ["Instance", "arrowlp", "Method", "Rounds", *(PEER_NAMES[name] for name in peers), "Times faster"]
    rows = [_comparison(label, record, peers) for label, record in records.items()]
    yield _table([*header, "Memory", "HiGHS's memory"], rows)
    note = (
        "Times are for the whole process, reading included. The ratio is to the fastest of simplex, IPX and HiPO that "
        f'ends within {PEER_TOLERANCE:g} of the optimum; "inexact" ended further off, and ">" was stopped. Memory is '
        "the sampled peak of the proportional set size of all processes."
    )
    if any(peer.get("earlier") for record in records.values() for peer in record["peers"].values()):
        note += " † was timed in an earlier run, on the same model."
    yield note


def _against_baseline(kind: str, records: dict[str, Record]) -> Iterator[str]:
    rows, ratios = [], []
    for label, ours in records.items():
        then = ours["baseline"]
        ratio = then["wall"] / ours["wall"]
        shown = {"solved": f"{ratio:.2f}", "stopped": f"at least {ratio:.0f}", "failed": ""}[then["outcome"]]
        memory = [_memory(each["peak_bytes"]) for each in (ours, then)]
        rows.append([label, _seconds(ours["wall"]), _peer(then), shown, *memory])
        ratios += [ratio] * (then["outcome"] == "solved" and then["wall"] >= BASELINE_SECONDS)
    yield f"## {kind} models beside {' and '.join(sorted({each['baseline']['commit'] for each in records.values()}))}"
    yield _table(["Instance", "Now", "Then", "Times faster", "Memory now", "Memory then"], rows)
    if ratios:
        yield (
            f"Over the {len(ratios)} that it finished, in {BASELINE_SECONDS} s or more, the geometric mean of the "
            f"ratio is {statistics.geometric_mean(ratios):.2f}."
        )


def _comparison(label: str, record: Record, shown: Sequence[str]) -> list[str]:
    if not _is_solved(record):
        return [label, record["status"]]
    peers = record["peers"]
    ratio = memory = ""
    if rival := figures.fastest_rival(peers):
        times, memory = rival["wall"] / record["wall"], _memory(rival["peak_bytes"])
        ratio = f"{times:.1f}" if times >= 1 else f"{times:.2g}"
        if rival["outcome"] == "stopped":
            # Without an optimum HiGHS might never end, so the ratio would show only our patience.
            ratio = f"at least {math.floor(10 * times + 1e-9) / 10:g}" * (record["status"] == "optimal")
            memory = f"> {memory}"
        if ratio and not set(RIVALS) <= set(peers):
            ratio += " (not all peers ran)"
    ours = _seconds(record["wall"]) + ("" if record["status"] == "optimal" else f" ({record['status']})")
    cells = [label, ours, record["method"], str(record["rounds"]), *(_peer(peers.get(name)) for name in shown), ratio]
    return [*cells, _memory(record["peak_bytes"]), memory]


def _peer(peer: Record | None) -> str:
    if peer is None:
        return "not run"
    seconds = _seconds(peer["wall"])
    cell = {"solved": seconds, "stopped": f"> {seconds}", "inexact": f"inexact, {seconds}", "failed": "failed"}
    return cell[peer["outcome"]] + (" †" if peer.get("earlier") else "")


def _growth(records: dict[str, Record]) -> Iterator[str]:
    rows = []
    smallest: dict[tuple[str, int], Record] = {}
    for label, record in _by_size(records):
        if not _is_solved(record):
            rows.append([label, record["status"]])
            continue
        base = smallest.setdefault((record["family"], record["seed"]), record)
        time, memory = ("" if base is record else f" ({record[k] / base[k]:.1f}×)" for k in ("wall", "peak_bytes"))
        rows.append(
            [
                label,
                _seconds(record["wall"]) + time,
                _memory(record["peak_bytes"]) + memory,
                f"{record['rounds']} ({record['method']})",
                f"{figures.busy_share(record):.0%}",
                f"{1000 * record['seconds']['master'] / max(1, record['rounds']):.0f} ms",
                f"{record['workload']['bytes_per_round']:,}",
            ]
        )
    yield "## Growth"
    yield _table(["Instance", "Time", "Memory", "Rounds", "Workers busy", "Master per round", "Bytes per round"], rows)


def _workers(pairs: dict[str, list[Record]]) -> Iterator[str]:
    rows = []
    for label, pair in pairs.items():
        if all(map(_is_solved, pair)):
            one, two = (record["seconds"]["blocks"] for record in pair)
            rounds = " and ".join(str(record["rounds"]) for record in pair)
            rows.append([label, _seconds(one), _seconds(two), f"{two / one:.2f}", rounds])
        else:
            rows.append([label, *(record["status"] for record in pair)])
    yield "## Time in the blocks"
    yield _table(["Instance", "One worker", "Two workers", "Ratio", "Rounds"], rows)


def _by_size(records: dict[str, Record]) -> list[tuple[str, Record]]:
    def order(item: tuple[str, Record]) -> tuple[str, int, int]:
        _, record = item
        return record["family"], record["seed"], int(re.findall(r"\d*$", record["name"])[0] or 0)

    return sorted(records.items(), key=order)


def _is_solved(record: Record) -> bool:
    return record["status"] in PROVEN


def _seconds(seconds: float) -> str:
    return f"{seconds:.{2 if seconds < 1 else 1 if seconds < 100 else 0}f} s"


def _memory(size: int) -> str:
    return f"{size / 2**20:,.0f} MiB"


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        padded = [*cells, *[""] * (len(header) - len(cells))]
        return "| " + " | ".join(cell.replace("|", r"\|") for cell in padded) + " |"

    return "\n".join([line(header), "|---" + "|--:" * (len(header) - 1) + "|", *map(line, rows)])
