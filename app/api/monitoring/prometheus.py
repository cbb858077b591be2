"""The service and its fleet in Prometheus's text format."""

import platform
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from app import __version__
from app.api.monitoring.traffic import Traffic
from app.fleet.overview.fleet_counts import FleetCounts
from app.store.queries.summaries import Summary


@dataclass(frozen=True, slots=True)
class _AssetGauge:
    """`extra` names a field of the summary that is a label beside the asset and population."""

    name: str
    meaning: str
    value: Callable[[Summary], float | None]
    extra: tuple[str, ...] = ()


_ASSET_GAUGES = (
    _AssetGauge("status", "1, labelled with the asset's status.", lambda _: 1, ("status",)),
    _AssetGauge("health_index", "The health index.", lambda x: x.health_index),
    _AssetGauge("rul", "Remaining useful life.", lambda x: x.rul, ("unit",)),
    _AssetGauge("rul_lower", "The lower bound of the RUL.", lambda x: x.rul_lower, ("unit",)),
    _AssetGauge("rul_upper", "The upper bound of the RUL.", lambda x: x.rul_upper, ("unit",)),
    _AssetGauge("stale_signal", "1 if the signal has gone quiet.", lambda x: x.stale_signal),
    _AssetGauge(
        "replacement_timestamp_seconds", "When to replace, in Unix time.", lambda x: x.replace_date
    ),
)


def exposition(traffic: Traffic, counts: FleetCounts | None) -> bytes:
    """No counts means that the database is away."""
    # Not the library's global registry, which all applications in a process would share.
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    registry.register(traffic)
    registry.register(_PlantCollector(counts))
    return generate_latest(registry)


@dataclass(frozen=True, slots=True, eq=False)
class _PlantCollector:
    counts: FleetCounts | None

    def collect(self) -> Iterator[Metric]:
        build = GaugeMetricFamily(
            "wearline_build_info", "1, labelled with the versions.", labels=("version", "python")
        )
        build.add_metric((__version__, platform.python_version()), 1)
        yield build
        yield _gauge("database_up", "1 if the database answered.", self.counts is not None)
        if self.counts is not None:
            yield from _totals(self.counts)
            yield from (_per_asset(gauge, self.counts.most_urgent) for gauge in _ASSET_GAUGES)


def _totals(counts: FleetCounts) -> Iterator[Metric]:
    yield _split("assets", "All assets, by status.", "status", counts.assets_by_status)
    yield _split("jobs", "Jobs on record, by state.", "state", counts.jobs_by_state)
    yield _gauge("assets_left_out", "Assets beyond max_assets.", counts.left_out)
    yield _gauge("forecasts_pending", "Assets with outdated figures.", counts.forecasts_pending)
    yield _gauge("deliveries_due", "Messages that wait to be sent now.", counts.deliveries_due)
    for name, meaning, seconds in (
        (
            "oldest_forecast_seconds",
            "How long outdated figures may have waited.",
            counts.oldest_summary,
        ),
        (
            "ingest_lag_seconds",
            "How old the last dated readings were on arrival.",
            counts.ingest_lag,
        ),
    ):
        yield _gauge(name, meaning, seconds)
    yield _gauge("set_aside_readings", "Readings that are set aside.", counts.set_aside)
    yield _gauge("set_aside_limit", "How many readings can be set aside.", counts.set_aside_limit)
    yield CounterMetricFamily(
        "wearline_set_aside_dropped",
        "Readings lost for want of room to set them aside.",
        counts.set_aside_dropped,
    )


def _gauge(name: str, meaning: str, value: float | None) -> Metric:
    return GaugeMetricFamily(f"wearline_{name}", meaning, value)


def _split(name: str, meaning: str, label: str, counts: Mapping[str, int]) -> Metric:
    family = GaugeMetricFamily(f"wearline_{name}", meaning, labels=(label,))
    for key, count in counts.items():
        family.add_metric((key,), count)
    return family


def _per_asset(gauge: _AssetGauge, summaries: list[Summary]) -> Metric:
    labels = ("asset", "population", *gauge.extra)
    family = GaugeMetricFamily(f"wearline_asset_{gauge.name}", gauge.meaning, labels=labels)
    for summary in summaries:
        if (value := gauge.value(summary)) is not None:
            family.add_metric([getattr(summary, label) for label in labels], value)
    return family
