"""Every speed benchmark, from one run. It takes about twenty minutes."""

from benchmarks import large_fleet, life_fits, peers, regressions, risk_threshold, service
from benchmarks.timing import HEADER

print(HEADER)
for module in (peers, regressions, life_fits, risk_threshold, service, large_fleet):
    for result in module.results():
        print(result.line(), flush=True)
