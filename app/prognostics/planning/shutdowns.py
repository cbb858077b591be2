"""Which of a machine's parts to change at which stop, when each stop is paid for once."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array, eye_array, hstack, kron

from app.prognostics.decisions.table import SurvivalTable
from app.prognostics.values import Floats


def costs_of_changing(
    life: SurvivalTable, times: Floats, costs: tuple[float, float], cost_rate: float
) -> Floats:
    """The expected cost of changing a part at each time, over that of its best time.

    It is cp·S(t) + cf·F(t) - g·∫₀ᵗ S: each unit of usage that the part gives is worth the long-run
    cost rate g, which its successors would otherwise have cost.
    """
    planned, failure = costs
    every = np.concatenate((times, life.times[: life.horizon_index + 1]))
    total = failure + (planned - failure) * life.life.survival(every)
    total -= cost_rate * life.integral_to(every)
    extra: Floats = total[: times.size] - total.min()
    return extra


def assign(costs: Floats, stop_costs: Floats) -> list[int]:
    """The stop for each part that makes the whole cheapest.

    `costs` has a row for each part and a column for each stop, and is infinite where a part cannot
    be changed. A stop costs its `stop_costs` if any part is changed in it. This is the facility
    location problem, solved exactly.
    """
    parts, stops = costs.shape
    if parts == 1 or not stop_costs.any():
        return [int(stop) for stop in (costs + stop_costs).argmin(axis=1)]
    possible = np.isfinite(costs)
    regrets = costs - costs.min(axis=1, keepdims=True)
    # A choice that costs more than a stop of its own is never made, and would blunt the solver.
    possible &= regrets <= stop_costs.max()
    weights = np.concatenate((np.where(possible, regrets, 0.0).ravel(), stop_costs))
    one_each = hstack([kron(eye_array(parts), np.ones((1, stops))), coo_array((parts, stops))])
    only_if_made = hstack([eye_array(parts * stops), -kron(np.ones((parts, 1)), eye_array(stops))])
    found = milp(
        weights * (1e3 / stop_costs.max()),
        integrality=np.ones(weights.size, dtype=np.int64),
        bounds=Bounds(0.0, np.concatenate((possible.ravel(), np.ones(stops)))),
        constraints=[LinearConstraint(one_each, 1, 1), LinearConstraint(only_if_made, -np.inf, 0)],
        options={"mip_rel_gap": 0.0},
    )
    assert found.x is not None  # Each part's own best stop is a solution.
    return [int(stop) for stop in found.x[: parts * stops].reshape(parts, stops).argmax(axis=1)]
