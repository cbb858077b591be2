"""What each policy costs on public run-to-failure data, over HTTP.

    python -m benchmarks.policy_replay FOLDER [SET ...]

FOLDER is as for benchmarks.public_data. A failure costs ten times a planned replacement.
"""

import sys
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.public_data import THRESHOLDS, load_population, read_parts
from benchmarks.serving import Client, served

SETS = ("virkler", "severson_battery", "cmapss_fd001", "femto_bearings")
COSTS = {"planned_cost": 1, "failure_cost": 10}


def replay(client: Client, folder: Path, name: str) -> Iterator[str]:
    root = f"/populations/{load_population(client, read_parts(folder, name))}"
    start = time.perf_counter()
    client.call("POST", f"{root}/degradation-model/fit", {"threshold": THRESHOLDS.get(name)})
    fitted = time.perf_counter()
    answer = client.call("POST", f"{root}/policy-replay", COSTS)
    yield (
        f"{name}: {answer['components']} parts, inspected every {answer['inspection_interval']:g};"
        f" the replay took {(time.perf_counter() - fitted) / (fitted - start):.1f} times the fit"
    )
    perfect = answer["policies"][-1]["cost_rate"]
    for row in answer["policies"]:
        rate, lower, upper = (row[f"cost_rate{end}"] / perfect for end in ("", "_lower", "_upper"))
        yield (
            f"  {row['policy']:24} {row['failures']:3} failures, {row['life_used']:4.0%} of life, "
            f"{rate:.2f} ({lower:.2f} to {upper:.2f}) times the cost of perfect foresight"
        )
    yield f"  {answer['summary']}"


def main(folder: str = "", *names: str) -> None:
    if not Path(folder or "?").is_dir():
        raise SystemExit(__doc__)
    with served() as server:
        client = Client(server.port)
        for name in names or SETS:
            for line in replay(client, Path(folder), name):
                print(line, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
