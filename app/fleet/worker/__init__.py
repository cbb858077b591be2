"""The background work: jobs, keeping the fleet list current, and sending webhooks."""
