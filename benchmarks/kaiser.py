"""Kaiser's three studies, with and without each of the thesis's two details."""

from dataclasses import replace

from app.cli.simulate import read_study
from app.prognostics.simulation import LineResult, LineStudy, simulate


def main() -> None:
    print("| Study | Policy | Neither | Defect-free phase | Both |\n|---|---|---|---|---|")
    for number in (1, 2, 3):
        plain, thesis = (read_study(f"kaiser-{number}{end}") for end in ("", "-thesis"))
        assert isinstance(thesis, LineStudy)
        ways = (plain, replace(thesis, failure_once_triggered="signal"), thesis)
        results = [x for study in ways if isinstance(x := simulate(study), LineResult)]
        for outcomes in zip(*(result.policies for result in results), strict=True):
            cells = (
                f"{x.cost.value:,.0f} ± {x.cost.upper - x.cost.value:,.0f} "
                f"({x.failures.value:.1f} failures, throughput {x.throughput.value:.4g})"
                for x in outcomes
            )
            print(f"| {number} | {outcomes[0].name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
