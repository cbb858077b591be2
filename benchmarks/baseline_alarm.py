"""False alarms and warnings of the baseline alarm, on public run-to-failure data.

    python -m benchmarks.baseline_alarm FOLDER

The first part of each life is taken as healthy. A year is as many samples as the column says.
"""

import sys
from pathlib import Path

import numpy as np

from app.prognostics.degradation.baseline import LEARNING_SAMPLES, BaselineModel
from benchmarks.public_data import Part, read_parts

HEALTHY_SHARES = {"femto_bearings": 0.5, "xjtu15_bearings": 0.5, "cmapss_fd001": 0.4}
SAMPLES_A_YEAR = (52, 365, 8760)


def warnings_of(part: Part, samples_a_year: int) -> np.ndarray:
    """Whether the alarm is on after each sample."""
    model = BaselineModel(tuple(part.samples[0][1]), 1 / samples_a_year)
    state, found = model.start(), []
    for place, (_, values) in enumerate(part.samples):
        usable = {name: x for name, x in values.items() if not model.objection(name, x)}
        state = model.update(state, place, usable)
        found.append(model.assess(state, place).suspect)
    return np.array(found)


def main(folder: Path) -> None:
    for name, share in HEALTHY_SHARES.items():
        parts = [x for x in read_parts(folder, name) if len(x.samples) > 2 * LEARNING_SAMPLES]
        for year in SAMPLES_A_YEAR:
            runs = [warnings_of(part, year) for part in parts]
            healthy = [run[LEARNING_SAMPLES - 1 : int(share * run.size)] for run in runs]
            alarms = sum(int((run[1:] & ~run[:-1]).sum()) for run in healthy)
            years = sum(int((~run).sum()) for run in healthy) / year
            print(
                f"{name}, {year} samples a year: {alarms} false alarms in {years:.1f} years "
                f"({alarms / years:.2f} a year); {sum(run[-1] for run in runs)} of {len(runs)} "
                "warned at the end",
                flush=True,
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
