"""What the measurements share. Each is a module that prints its rows with ``report``."""

import json
import os
import time
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
ROW_MARK = "bench: "
SITE_VARIABLE = "TANKZONES_BENCH_SITE"


def best_of(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest wall time [s]: other load on the machine can only lengthen a run."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def best_in_turn(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    """The shortest of five times for each. They alternate, so that a slow spell weighs on both."""
    rounds = [(best_of(ours, 1), best_of(theirs, 1)) for _ in range(5)]
    return min(first for first, _ in rounds), min(second for _, second in rounds)


def real_site() -> Path | None:
    """The GeoPackage given with ``--site``: layers ``tanks``, ``buildings``, ``railways`` and ``roads``."""
    path = os.environ.get(SITE_VARIABLE)
    return Path(path) if path else None


def report(work: str, measured: str, target: str, holds: bool, baseline: str = "") -> None:
    row = {"work": work, "measured": measured, "baseline": baseline, "target": target, "holds": bool(holds)}
    print(ROW_MARK + json.dumps(row), flush=True)
