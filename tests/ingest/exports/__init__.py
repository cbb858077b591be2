"""Made-up files in the layouts of other systems, by name."""

from tests.ingest.exports import assets, histories, lifetimes, readings, repair_logs

EXPORTS = (
    lifetimes.EXPORTS | repair_logs.EXPORTS | readings.EXPORTS | histories.EXPORTS | assets.EXPORTS
)
