"""The mathematics beside other libraries. Needs the `peers` extra."""

import warnings
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from app.prognostics.decisions import optimal_replacement
from app.prognostics.degradation import DegradationFitRequest, History, fit_degradation_model
from app.prognostics.degradation.tracking import Track, assess_track, follow, state_of
from app.prognostics.life import LifeRecords, estimate_weibull, given_life_model
from benchmarks.timing import HEADER, Result, milliseconds, seconds


def results() -> Iterator[Result]:
    with warnings.catch_warnings(action="ignore"):
        for count in (20, 1_000, 100_000):
            yield _weibull(count)
        yield _replacement_age()
        yield _path_update()


def faster(
    work: str, ours: Callable[[], object], peers: Mapping[str, Callable[[], object]], goal: float
) -> Result:
    own, times = seconds(ours, 0.5), {name: seconds(peer, 0.5) for name, peer in peers.items()}
    best = min(times, key=times.__getitem__)
    detail = f"{milliseconds(own)} against {milliseconds(times[best])} for {best}"
    return Result(f"{work}: times faster", times[best] / own, detail, at_least=goal)


def _weibull(count: int) -> Result:
    import surpyval
    from lifelines import WeibullFitter
    from reliability.Fitters import Fit_Weibull_2P
    from relife.lifetime_models import Weibull

    random = np.random.default_rng(count)
    lives, watched = 1_000 * random.weibull(2, count), random.uniform(300, 2_200, count)
    ages, failed = np.minimum(lives, watched), lives <= watched
    peers: dict[str, Callable[[], object]] = {
        "relife": lambda: Weibull().fit(ages, event=failed),
        "surpyval": lambda: surpyval.Weibull.fit(ages, c=(~failed).astype(int)),
        "lifelines": lambda: WeibullFitter().fit(ages, failed),
        "reliability": lambda: Fit_Weibull_2P(
            ages[failed], ages[~failed], show_probability_plot=False, print_results=False
        ),
    }
    work = f"Censored Weibull with Fisher bounds, {count:,} records"
    return faster(
        work, lambda: estimate_weibull(LifeRecords.of(ages, failed)).bounds(0.9), peers, 10
    )


def _replacement_age() -> Result:
    from relife.lifetime_models import Weibull
    from relife.policies import AgeReplacementPolicy

    life = given_life_model("weibull", {"shape": 1.8, "scale": 1386.3}).model.residual(0.0)
    policy = AgeReplacementPolicy(Weibull(1.8, 1 / 1386.3))
    peers = {"relife": lambda: policy.compute_optimal_ar(cf=16_000.0, cp=3_000.0)}
    return faster(
        "Optimal replacement age", lambda: optimal_replacement(life, 3_000, 16_000), peers, 10
    )


def _path_update() -> Result:
    from surpyval.degradation import DegradationAnalysis

    random, ages = np.random.default_rng(1), np.arange(1.0, 41.0)
    drifts = random.normal(0.2, 0.03, 21)
    *past, own = 1 + np.outer(drifts, ages) + random.normal(0, 0.1, (21, ages.size))
    histories = [History(str(i), ages, {"wear": x}, 40.0, False) for i, x in enumerate(past)]
    model = fit_degradation_model(histories, DegradationFitRequest("linear", threshold=10.0)).model
    samples = [(age, {"wear": x}) for age, x in zip(ages.tolist(), own.tolist(), strict=True)]
    before = follow(model, Track(model.start()), samples[:19])

    def ours() -> object:
        track = follow(model, before, samples[19:20])
        residual = assess_track(model, track, state_of(model, track), 20.0).residual
        return residual.quantiles(np.array([0.05, 0.5, 0.95])) if residual else None

    units = np.repeat(np.arange(20), ages.size)
    peer = DegradationAnalysis.fit(np.tile(ages, 20), np.ravel(past), units, threshold=10.0)
    peers = {
        "surpyval": lambda: peer.predict_rul(ages[:20], own[:20], alpha_ci=0.1, random_state=1)
    }
    return faster("Path-model update and bounds", ours, peers, 5)


if __name__ == "__main__":
    print(HEADER, *(result.line() for result in results()), sep="\n")
