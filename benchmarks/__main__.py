"""Every speed benchmark, from one run. With both databases it takes about an hour and a half."""

from benchmarks import (
    alarms,
    batches,
    large_fleet,
    life_fits,
    long_histories,
    peers,
    policy_change,
    regressions,
    risk_threshold,
    service,
    signal_fits,
)
from benchmarks.timing import report

MATHEMATICS = (peers, regressions, life_fits, risk_threshold, signal_fits)
SERVICE = (service, batches, alarms, long_histories, policy_change, large_fleet)

report(result for module in (*MATHEMATICS, *SERVICE) for result in module.results())
