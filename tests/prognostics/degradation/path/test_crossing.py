import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from app.prognostics.degradation.path.crossing import CROSSINGS, Approach
from app.prognostics.degradation.path.residual import PathResidual

PROBABILITIES = np.array([0.001, 0.05, 0.1, 0.5, 0.9, 0.95, 0.999])


def residual_of(approach, crossing="first_passage", elapsed=0.0):
    return PathResidual(CROSSINGS[crossing](approach), elapsed, approach.typical_usage())


@pytest.mark.parametrize("diffusion", [1e-4, 0.01, 1.0])
def test_a_known_drift_gives_the_inverse_gaussian(diffusion):
    residual = residual_of(Approach(2.0, 0.1, 0.0, diffusion))
    peer = stats.invgauss(20 * diffusion / 4, scale=4 / diffusion)
    quantiles = residual.quantiles(PROBABILITIES)
    assert peer.cdf(quantiles) == pytest.approx(PROBABILITIES, rel=1e-4)
    assert residual.density(quantiles) == pytest.approx(peer.pdf(quantiles))
    assert residual.mean() == pytest.approx(20, rel=1e-5)


def test_a_receding_path_crosses_with_the_chance_of_the_ruin_formula():
    assert residual_of(Approach(2.0, -0.1, 0.0, 0.5)).never_fails() == pytest.approx(
        1 - np.exp(-2 * 0.1 * 2 / 0.5)
    )


@pytest.mark.parametrize(
    "approach",
    [
        Approach(1.0, 0.02, 4e-4, 0.01),
        Approach(1.0, -0.01, 4e-4, 0.02),
        Approach(1.0, 0.03, 1e-4, 0.01, 0.01, 5e-4),
        Approach(0.4, 0.02, 1e-4, 0.005, 0.09, 1e-3),
        Approach(1.0, 0.03, 1e-5, 1e-6, 0.04, 4e-4),
    ],
)
def test_first_passage_matches_simulated_paths(approach):
    random = np.random.default_rng(1)
    covariance = [
        [approach.level_variance, approach.covariance],
        [approach.covariance, approach.drift_variance],
    ]
    level, drift = random.multivariate_normal([0, approach.drift], covariance, 40_000).T
    gap, drift = approach.gap - level[level < approach.gap], drift[level < approach.gap]
    alive, simulated = np.ones(len(gap)), []
    for _ in range(20):
        following = gap - 4 * drift - random.normal(0, np.sqrt(4 * approach.diffusion), len(gap))
        # The Brownian bridge gives the chance of not crossing between the steps.
        alive *= -np.expm1(-2 * np.maximum(gap * following, 0) / (4 * approach.diffusion))
        gap = following
        simulated.append(alive.mean())
    found = residual_of(approach).survival(4.0 * np.arange(1, 21))
    assert found == pytest.approx(simulated, abs=0.008)


@pytest.mark.parametrize("crossing", CROSSINGS)
def test_the_density_integrates_to_the_failure_probability(crossing):
    residual = residual_of(Approach(1.0, 0.03, 1e-4, 0.01, 0.04, 5e-4), crossing, 10.0)
    after = np.linspace(0, 40, 2001)
    area = integrate.simpson(residual.density(after), x=after)
    assert area == pytest.approx(residual.failure_probability(40), rel=1e-6)


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


@settings(max_examples=150)
@given(
    st.builds(
        Approach,
        powers(-2, 2),
        st.floats(-0.2, 1),
        powers(-8, 0),
        powers(-6, 1),
        st.just(0.0) | powers(-6, 0),
        st.just(0.0),
    ),
    st.sampled_from(list(CROSSINGS)),
    st.sampled_from([0.0, 0.5]),
)
def test_quantiles_invert_survival_to_five_digits(approach, crossing, elapsed):
    residual = residual_of(approach, crossing, elapsed)
    quantiles = residual.quantiles(PROBABILITIES)
    reached = np.isfinite(quantiles)
    wanted = 1 - PROBABILITIES
    assert (wanted[~reached] <= residual.never_fails() + 1e-9).all()
    assert (residual.survival(quantiles[reached] * (1 - 1e-5)) >= wanted[reached] - 1e-9).all()
    assert (residual.survival(quantiles[reached] * (1 + 1e-5)) <= wanted[reached] + 1e-9).all()


def test_a_receding_path_whose_drift_is_all_but_known_never_fails():
    residual = residual_of(Approach(1.0, -1e30, 1e-300, 0.0, 1.0), "marginal")
    assert residual.survival(np.array([0.0, 1e6])).tolist() == [1, 1]
