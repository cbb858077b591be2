"""What it saves to time the order and the replacement together, and to allow for a lead time that
varies. Each policy's two ages are tried on the same simulated cycles.

python -m benchmarks.joint_ordering
"""

from dataclasses import replace

import numpy as np

from app.prognostics.decisions import Policy, Situation, advise
from app.prognostics.life import given_life_model
from app.prognostics.residual import ResidualLife

CYCLES = 400_000
SHAPE, SCALE = 3.0, 1_000.0


def weibull(shape: float, scale: float) -> ResidualLife:
    return given_life_model("weibull", {"shape": shape, "scale": scale}).model.residual(0.0)


def simulated_cost(shape: float, scale: float, truth: Policy, order: float, change: float) -> float:
    """The cost for each unit of time, downtime included."""
    assert truth.replacement_costs
    assert truth.stock_costs
    random = np.random.default_rng(0)
    (planned, failure), (holding, shortage) = truth.replacement_costs, truth.stock_costs
    life, mean, sd = (
        scale * random.weibull(shape, CYCLES),
        truth.lead_time or 0.0,
        truth.lead_time_sd,
    )
    lead = random.gamma((mean / sd) ** 2, sd**2 / mean, CYCLES) if sd else mean
    comes = np.minimum(order, life) + lead
    end = np.maximum(np.minimum(life, change), comes)
    cost = np.where(life <= end, failure, planned)
    cost = cost + shortage * (end - life).clip(0) + holding * (end - comes)
    return float(cost.sum() / end.sum())


def cost_of(policy: Policy, truth: Policy) -> float:
    new = weibull(SHAPE, SCALE)
    advice = advise(Situation(0.0, "life", new, new), policy)
    assert advice.order is not None
    assert advice.replacement.due_in is not None
    return simulated_cost(SHAPE, SCALE, truth, advice.order.due_in, advice.replacement.due_in)


def main() -> None:
    print("| Holding | Shortage | Lead time | Its spread allowed for | Timed together too |")
    for holding, shortage in ((0.2, 20.0), (2.0, 50.0), (2.0, 500.0)):
        for sd in (None, 120.0):
            truth = Policy(1_000, 5_000, holding, shortage, 200, lead_time_sd=sd)
            before = cost_of(replace(truth, lead_time_sd=None), truth)
            savings = [
                1 - cost_of(x, truth) / before for x in (truth, replace(truth, plan_jointly=True))
            ]
            lead = f"200 ± {sd:g}" if sd else "200"
            print(f"| {holding:g} | {shortage:g} | {lead} | {savings[0]:.1%} | {savings[1]:.1%} |")


if __name__ == "__main__":
    main()
