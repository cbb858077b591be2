"""What each replacement policy would have cost on a population's own lives, out of sample."""

from app.prognostics.replay.report import Replay, Row
from app.prognostics.replay.running import replay_policies, require_costs

__all__ = ["Replay", "Row", "replay_policies", "require_costs"]
