"""The tables. A change here needs a new migration; a test checks that the two agree.

Times are epoch seconds. JSON is kept as text, so that it reads back the same from every database.
"""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    text,
)

metadata = MetaData(
    naming_convention={"pk": "pk_%(table_name)s", "fk": "fk_%(table_name)s_%(column_0_name)s"}
)

# Ids sort by code point on both databases: the same pages, and one order for taking locks.
Id = Text().with_variant(Text(collation="C"), "postgresql")
Serial = BigInteger().with_variant(Integer(), "sqlite")
# `assets.summary_due` is when a summary falls due, and also its place in one of two queues. After
# a reading it is FIRST_IN_QUEUE plus the time of the last summary, so that an asset that reports
# without pause waits behind a quiet one. After a change to a whole population it is IN_BULK.
FIRST_IN_QUEUE, IN_BULK = -1e12, 1.0

ODD_READINGS = "quirk IS NOT NULL AND quirk <> 'standing' AND quirk <> 'meter_frozen'"


def _owner(name: str, table: str, *, key: bool = False, nullable: bool = False) -> Column[str]:
    parent = ForeignKey(f"{table}.id", ondelete="CASCADE")
    return Column(name, Id, parent, primary_key=key, nullable=nullable)


def _index_of_some(name: str, condition: str, *columns: str) -> Index:
    return Index(name, *columns, sqlite_where=text(condition), postgresql_where=text(condition))


populations = Table(
    "populations",
    metadata,
    Column("id", Id, primary_key=True),
    Column("unit", Text, nullable=False),
    Column("policy", Text, nullable=False),
    Column("auto_refit", Boolean, nullable=False),
    Column("refit_failures", Text, nullable=False),
    Column("stamp", BigInteger, nullable=False),
    Column("created_at", Double, nullable=False),
)

models = Table(
    "models",
    metadata,
    _owner("population_id", "populations", key=True),
    Column("role", Text, primary_key=True),
    Column("version", Integer, primary_key=True, autoincrement=False),
    Column("stamp", BigInteger, nullable=False),
    Column("serving", Boolean, nullable=False),
    Column("source", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("request", Text),
    Column("report", Text, nullable=False),
    Column("payload", LargeBinary, nullable=False),
    Column("review", Text),
    Index("ix_models_serving", "population_id", "serving"),
)

machines = Table(
    "machines",
    metadata,
    Column("id", Id, primary_key=True),
    Column("location", Id),
    Column("meter", Double),
    Column("usage_per_day", Double),
    Column("covariates", Text, nullable=False),
    Column("stop_cost", Double),
    Column("outage_cost", Double),
    Column("created_at", Double, nullable=False),
    Index("ix_machines_location", "location"),
)

assets = Table(
    "assets",
    metadata,
    Column("id", Id, primary_key=True),
    _owner("population_id", "populations"),
    Column("labels", Text, nullable=False),
    Column("usage_per_day", Double),
    Column("registered_at", Double, nullable=False),
    Column("registered_age", Double, nullable=False),
    Column("registered_meter", Double),
    Column("life", Integer, nullable=False),
    Column("age", Double, nullable=False),
    Column("ledger", Text, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("epoch", BigInteger, nullable=False),
    Column("checkpoint_age", Double),
    Column("checkpoint_time", Double),
    Column("summary_due", Double),
    Column("counting", Text, nullable=False, server_default="{}"),
    Column("registration", Text),
    Column("covariates", Text),
    Column("machine_id", Id),
    Column("spare_at", Double),
    Column("open_actions", Text),
    Column("folded_id", Id),
    Column("summarised_at", Double),
    _index_of_some("ix_assets_machine", "machine_id IS NOT NULL", "machine_id"),
    Index("ix_assets_folded", "folded_id"),
    _index_of_some("ix_assets_spare", "spare_at IS NOT NULL", "population_id", "spare_at"),
    Index("ix_assets_population", "population_id", "id"),
    Index("ix_assets_summary_due", "summary_due", "id"),
)

components = Table(
    "components",
    metadata,
    Column("id", Serial, primary_key=True),
    _owner("population_id", "populations"),
    Column("name", Id),
    Column("age", Double, nullable=False),
    Column("failed", Boolean, nullable=False),
    Column("count", Integer, nullable=False),
    Column("entry_age", Double, nullable=False),
    Column("last_ok_age", Double),
    Column("batch", Text),
    _owner("asset_id", "assets", nullable=True),
    Column("life", Integer),
    Column("ended_at", Double),
    Column("timed", Boolean),
    Column("stated_age", Double),
    Column("import_id", BigInteger),
    Column("changed_at", Double),
    Column("counted_age", Double),
    Column("recount", Text),
    Column("again", Boolean),
    Column("mode", Text),
    Column("covariates", Text),
    Index("ix_components_import", "import_id"),
    Index("ix_components_name", "population_id", "name", unique=True),
    Index("ix_components_batch", "population_id", "batch"),
    Index("ix_components_asset", "asset_id", "life", unique=True),
    sqlite_autoincrement=True,
)

history_samples = Table(
    "history_samples",
    metadata,
    _owner("population_id", "populations", key=True),
    Column("component", Id, primary_key=True),
    Column("age", Double, primary_key=True),
    Column("signals", Text, nullable=False),
    sqlite_with_rowid=False,
)

readings = Table(
    "readings",
    metadata,
    _owner("asset_id", "assets", key=True),
    Column("identity", Id, primary_key=True),
    Column("serial", BigInteger, nullable=False),
    Column("received_at", Double, nullable=False),
    Column("time", Double, nullable=False),
    Column("timed", Boolean, nullable=False),
    Column("age", Double),
    Column("meter", Double),
    Column("added", Double),
    Column("signals", Text),
    Column("life", Integer, nullable=False),
    Column("usage", Double, nullable=False),
    Column("quirk", Text),
    Column("snapshot", Text),
    Column("running", Boolean),
    Column("verdict", Text),
    Column("rolled_up", Text),
    _index_of_some("ix_readings_odd", ODD_READINGS, "asset_id", "life", "time", "serial"),
    Index("ix_readings_time", "asset_id", "life", "time", "serial"),
    Index("ix_readings_usage", "asset_id", "life", "usage", "time", "serial"),
)

reading_marks = Table(
    "reading_marks",
    metadata,
    _owner("asset_id", "assets", key=True),
    Column("revision", BigInteger, nullable=False),
)

checkpoints = Table(
    "checkpoints",
    metadata,
    _owner("asset_id", "assets", key=True),
    Column("content", Text, nullable=False),
)

summaries = Table(
    "summaries",
    metadata,
    _owner("asset_id", "assets", key=True),
    Column("population_id", Id, nullable=False),
    Column("rank", Integer, nullable=False),
    Column("due_at", Double, nullable=False),
    Column("margin", Double, nullable=False),
    Column("revision", BigInteger, nullable=False),
    Column("content", Text, nullable=False),
    Column("announced", Text, nullable=False, server_default="{}"),
    Column("need_rank", Integer),
    Column("need_at", Double),
    Column("outlook", LargeBinary),
    Index("ix_summaries_need", "population_id", "need_rank", "need_at", "asset_id"),
    Index("ix_summaries_urgency", "rank", "due_at", "margin", "asset_id"),
    Index("ix_summaries_population", "population_id", "rank", "due_at", "margin", "asset_id"),
)

_URGENCY, _TIES = ("at", "rank", "margin"), ("due_in", "asset_id", "action", "shown_from")
tasks = Table(
    "tasks",
    metadata,
    _owner("asset_id", "assets", key=True),
    Column("action", Id, primary_key=True),
    Column("population_id", Id, nullable=False),
    Column("at", Double, nullable=False),
    Column("rank", Integer, nullable=False),
    Column("margin", Double, nullable=False),
    Column("due_in", Double, nullable=False),
    Column("shown_from", Double, nullable=False),
    Index("ix_tasks_order", *_URGENCY, "population_id", *_TIES),
    Index("ix_tasks_population", "population_id", *_URGENCY, *_TIES),
    Index("ix_tasks_shown", "shown_from", "population_id", "action"),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Id, primary_key=True),
    Column("kind", Text, nullable=False),
    _owner("population_id", "populations", nullable=True),
    Column("automatic", Boolean, nullable=False),
    Column("request", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("progress", Double, nullable=False),
    Column("step", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("result", Text),
    Column("failure", Text),
    Column("created_at", Double, nullable=False),
    Column("updated_at", Double, nullable=False),
    Index("ix_jobs_state", "state", "created_at"),
    Index("ix_jobs_population", "population_id", "created_at"),
)

systems = Table(
    "systems",
    metadata,
    Column("id", Id, primary_key=True),
    Column("structure", Text, nullable=False),
    Column("created_at", Double, nullable=False),
)

system_members = Table(
    "system_members",
    metadata,
    _owner("system_id", "systems", key=True),
    _owner("asset_id", "assets", key=True),
    Index("ix_system_members_asset", "asset_id"),
)

past_predictions = Table(
    "past_predictions",
    metadata,
    _owner("population_id", "populations", key=True),
    Column("identity", Id, primary_key=True),
    Column("component", Id),
    Column("age", Double, nullable=False),
    Column("predicted_age", Double, nullable=False),
    Column("actual_age", Double, nullable=False),
)

asset_predictions = Table(
    "asset_predictions",
    metadata,
    _owner("asset_id", "assets", key=True),
    _owner("population_id", "populations", key=True),
    Column("life", Integer, primary_key=True, autoincrement=False),
    Column("age", Double, primary_key=True),
    Column("failure_age", Double, nullable=False),
    Column("time", Double, nullable=False),
    Column("valid_for", Double),
    Index("ix_asset_predictions_population", "population_id", "asset_id", "life"),
)

kept_forecasts = Table(
    "kept_forecasts",
    metadata,
    _owner("asset_id", "assets", key=True),
    Column("life", Integer, primary_key=True, autoincrement=False),
    Column("age", Double, primary_key=True),
    _owner("population_id", "populations"),
    Column("time", Double, nullable=False),
    Column("step", Double, nullable=False),
    Column("risk", Double),
    Column("lower", Double),
    Column("median", Double),
    Column("upper", Double),
    Index("ix_kept_forecasts_population", "population_id", "time"),
)

counters = Table(
    "counters",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", BigInteger, nullable=False),
)

tag_rules = Table(
    "tag_rules",
    metadata,
    Column("tag", Id, primary_key=True),
    Column("target", Text, nullable=False),
    Column("asset", Text),
    Column("signal", Text),
    Column("scale", Double, nullable=False),
    Column("offset", Double, nullable=False),
    Column("ignore_quality", Boolean, nullable=False),
)

set_aside = Table(
    "set_aside",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("digest", Text, nullable=False),
    Column("code", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("tag", Text),
    Column("asset", Text),
    Column("received_at", Double, nullable=False),
    Column("content", Text, nullable=False),
    Index("ix_set_aside_digest", "digest", unique=True),
    Index("ix_set_aside_cause", "code", "asset"),
    sqlite_autoincrement=True,
)

events = Table(
    "events",
    metadata,
    Column("id", Serial, primary_key=True),
    Column("type", Text, nullable=False),
    Column("time", Double, nullable=False),
    Column("asset", Id),
    Column("population", Id, nullable=False),
    Column("message", Text, nullable=False),
    Column("data", Text, nullable=False),
    Index("ix_events_asset", "asset", "id"),
    Index("ix_events_population", "population", "id"),
    Index("ix_events_time", "time"),
    sqlite_autoincrement=True,
)

webhooks = Table(
    "webhooks",
    metadata,
    Column("id", Id, primary_key=True),
    Column("url", Text, nullable=False),
    Column("secret", Text, nullable=False),
    Column("types", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("disabled_at", Double),
    Column("audience", Text),
    Column("digested_until", Double),
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("serial", Serial, primary_key=True),
    Column("id", Id, nullable=False),
    _owner("webhook_id", "webhooks"),
    Column("event", BigInteger),
    Column("type", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("next_attempt_at", Double),
    Column("status", Integer),
    Column("error", Text),
    Column("created_at", Double, nullable=False),
    Index("ix_deliveries_id", "id", unique=True),
    Index("ix_deliveries_due", "next_attempt_at", "serial"),
    Index("ix_deliveries_webhook", "webhook_id", "serial"),
    sqlite_autoincrement=True,
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("id", Id, primary_key=True),
    Column("name", Text, nullable=False),
    Column("digest", Text, nullable=False),
    Column("scopes", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("revoked_at", Double),
)

imports = Table(
    "imports",
    metadata,
    Column("id", Serial, primary_key=True),
    _owner("population_id", "populations", nullable=True),
    Column("kind", Text, nullable=False),
    Column("name", Text),
    Column("state", Text, nullable=False),
    Column("accepted", Integer, nullable=False),
    Column("updated", Integer, nullable=False),
    Column("corrects", BigInteger),
    Column("created_at", Double),
    Column("changes", LargeBinary),
    Index("ix_imports_population", "population_id", "state"),
    sqlite_autoincrement=True,
)

verdicts = Table(
    "verdicts",
    metadata,
    _owner("population_id", "populations", key=True),
    Column("subject", Id, primary_key=True),
    Column("state", Text, nullable=False),
    Column("age", Double, nullable=False),
    Index("ix_verdicts_state", "state"),
)

series = Table(
    "series",
    metadata,
    _owner("asset_id", "assets", key=True),
    Column("identity", Id, primary_key=True),
    Column("rank", Integer, nullable=False),
    Column("reviewed", Boolean, nullable=False),
    Column("content", Text, nullable=False),
)

topics = Table(
    "topics",
    metadata,
    Column("topic", Id, primary_key=True),
    Column("digest", Text, nullable=False),
)

mappings = Table(
    "mappings",
    metadata,
    Column("id", Id, primary_key=True),
    Column("options", Text, nullable=False),
)

stock = Table(
    "stock",
    metadata,
    _owner("population_id", "populations", key=True),
    Column("on_hand", Integer, nullable=False),
    Column("counted_at", Double, nullable=False),
    Column("counted_by", Text),
)

stock_uses = Table(
    "stock_uses",
    metadata,
    _owner("population_id", "populations", key=True),
    Column("component_id", BigInteger, primary_key=True, autoincrement=False),
)

orders = Table(
    "orders",
    metadata,
    Column("id", Serial, primary_key=True),
    _owner("population_id", "populations"),
    Column("quantity", Integer, nullable=False),
    Column("expected_at", Double, nullable=False),
    Column("reference", Text),
    Column("ordered_at", Double, nullable=False),
    Column("ordered_by", Text),
    Column("received_at", Double),
    Index("ix_orders_population", "population_id", "received_at"),
    sqlite_autoincrement=True,
)

shutdowns = Table(
    "shutdowns",
    metadata,
    Column("id", Id, primary_key=True),
    Column("start", Double, nullable=False),
    Column("location", Id),
    Column("machine_id", Id),
)

actions = Table(
    "actions",
    metadata,
    Column("id", Serial, primary_key=True),
    _owner("asset_id", "assets"),
    Column("shutdown_id", Id),
    Column("content", Text, nullable=False),
    Index("ix_actions_asset", "asset_id", "id"),
    Index("ix_actions_shutdown", "shutdown_id"),
    sqlite_autoincrement=True,
)
