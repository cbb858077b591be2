import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import lognorm

from app.prognostics.residual import Spent
from app.prognostics.tabulated import LEVELS, TabulatedResidual


@pytest.mark.parametrize("elapsed", [0.0, 30.0, 400.0])
def test_a_lognormals_quantiles_give_that_lognormal_conditioned_on_survival(elapsed):
    truth = lognorm(0.5, scale=100)
    residual = TabulatedResidual.through(truth.ppf(LEVELS), elapsed)
    after, lasted = np.array([0.0, 1.0, 50.0, 900.0]), truth.sf(elapsed)
    assert residual.survival(after) == pytest.approx(truth.sf(after + elapsed) / lasted, rel=1e-5)
    assert residual.density(after) == pytest.approx(truth.pdf(after + elapsed) / lasted, rel=1e-5)
    mean = truth.expect(lambda life: life - elapsed, lb=elapsed, conditional=True)
    assert residual.mean() == pytest.approx(mean, rel=1e-3)


@given(st.lists(st.floats(0, 1e30) | st.just(np.inf), min_size=len(LEVELS), max_size=len(LEVELS)))
def test_any_quantiles_give_a_distribution_whose_quantile_inverts_its_survival(usages):
    residual = TabulatedResidual.through(np.array(usages))
    if not isinstance(residual, Spent):
        middle = np.array([0.05, 0.3, 0.5, 0.9])
        found = residual.quantiles(middle)
        reached = (found > 1e-290) & (found < 1e300)
        assert residual.survival(found)[reached] == pytest.approx(1 - middle[reached], abs=1e-3)
