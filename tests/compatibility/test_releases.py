"""What each release offered still works, and what it stored still opens."""

import json
import lzma
from contextlib import closing, contextmanager
from itertools import product
from pathlib import Path

import pytest
from pytest import approx  # noqa: PT013
from sqlalchemy import MetaData, create_engine, insert, select

from app.store import backups, schema
from app.store.database import Database
from tests.compatibility.record import NOW
from tests.compatibility.surface import surface
from tests.service import in_process

RELEASES = Path(__file__).parent / "releases"
EVERY_RELEASE = pytest.mark.parametrize("release", sorted(x.name for x in RELEASES.iterdir()))


def recorded(release, name):
    return lzma.decompress((RELEASES / release / f"{name}.xz").read_bytes())


def lay_out(release, name, url, folder):
    """Put the release's database where the URL points, at the release's own revision."""
    file = folder / "wearline.db"
    file.write_bytes(recorded(release, f"{name}.db"))
    if url.startswith("sqlite"):
        return
    engine, tables = create_engine(f"sqlite:///{file}"), MetaData()
    with engine.connect() as source, closing(Database(url)) as server, server.write() as target:
        schema.upgrade(target, schema.revision_of(source))
        tables.reflect(source, only=lambda table, _: table != "alembic_version")
        for table in tables.sorted_tables:
            if rows := source.execute(select(table)).mappings().all():
                target.execute(insert(table), [dict(row) for row in rows])
        backups.advance_sequences(target, tables.sorted_tables)
    engine.dispose()


@contextmanager
def opened(release, name, url):
    said = json.loads(recorded(release, f"{name}.json"))
    with in_process(url, clock=lambda: NOW, send_webhooks=False) as api:
        api.client.headers["Authorization"] = f"Bearer {said['key']}"
        yield api, said["answers"]


def assert_holds(new, old, where):
    """An answer may gain fields. Sentences may be reworded, and their codes may not."""
    if isinstance(old, dict):
        for name in old.keys() - {"message", "reason", "note"}:
            assert_holds(new[name], old[name], f"{where}.{name}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for place, pair in enumerate(zip(new, old, strict=True)):
            assert_holds(*pair, f"{where}[{place}]")
    elif isinstance(old, str) and old.endswith("Z"):
        assert new[:16] == old[:16], where
    else:
        assert new == (approx(old, rel=1e-6, abs=1e-9) if type(old) is float else old), where


def comparable(path, new, old):
    """The status now follows the advice, and so does the order of the lists.

    What the health index raised is still in its own stop light, and each change gives an event.
    """
    if path.startswith("/events"):
        return new[len(new) - len(old) :], old
    if path.startswith("/work-list"):
        rows = ([{**row, "status": None} for row in each] for each in (new, old))
        return [sorted(each, key=lambda row: (row["asset"], row["action"])) for each in rows]
    if path.startswith("/fleet"):
        new, old = (sorted(each, key=lambda row: row["asset"]) for each in (new, old))
        return [comparable("/rul", *pair)[0] for pair in zip(new, old, strict=True)], old
    if path.endswith("/rul") and new.get("health_status") == old["status"]:
        return {**new, "status": old["status"]}, old
    return new, old


def broken_promises(released, present):
    """What has gone, and what is now required of a call that was there before."""
    required = {line for line in present - released if line.startswith("requires ")}
    owners = {line.split(" ", 1)[1].removesuffix(" object") for line in released}
    routes = {" ".join(line.split()[1:3]) for line in released if line.startswith("route ")}
    added = {
        line
        for line in required
        if line.split(" ", 1)[1].rsplit(" ", 1)[0] in owners
        or (" body " not in line and " ".join(line.split()[1:3]) in routes)
    }
    return {line for line in released - present if not line.startswith("requires ")} | added


@EVERY_RELEASE
def test_no_released_route_field_flag_setting_or_public_name_has_gone(release, sqlite_api):
    released = set(recorded(release, "surface.txt").decode().splitlines())
    assert not sorted(broken_promises(released, surface(sqlite_api.get("/openapi.json"))))


def test_a_field_that_goes_or_becomes_required_is_caught(sqlite_api):
    specification = sqlite_api.get("/openapi.json")
    released, schemas = surface(specification), specification["components"]["schemas"]
    del schemas["ForecastOut"]["properties"]["basis"]
    schemas["ReplacementIn"]["required"].append("age")
    specification["paths"]["/fleet"]["get"]["parameters"][0]["required"] = True
    found = "\n".join(broken_promises(released, surface(specification)))
    for part in (".basis", "replacements body application/json .age", "requires GET /fleet query"):
        assert part in found


@EVERY_RELEASE
@pytest.mark.parametrize(
    ("source", "database_url"),
    [*product(["database", "backup"], ["sqlite", "postgresql"]), ("backup", "citus")],
    indirect=["database_url"],
)
def test_a_released_plant_opens_with_the_same_records_and_forecasts(
    release, source, database_url, tmp_path
):
    if source == "database":
        lay_out(release, "sound", database_url, tmp_path)
    else:
        (tmp_path / "backup").write_bytes(recorded(release, "sound.backup"))
        with closing(Database(database_url)) as database:
            backups.restore(database, tmp_path / "backup")
    with opened(release, "sound", database_url) as (api, answers):
        assert api.get("/reviews") == []
        assert len(answers) > 200
        for path, old in answers.items():
            assert_holds(*comparable(path, api.get(path), old), path)
        assert api.post("/assets/meter/usage", {"time": NOW + 3600, "meter": 10})["age"] == approx(
            answers["/assets/meter/rul"]["age"] + 1
        )
        assert api.post("/populations/weibull/life-model/fit")["serving"]


def test_lives_that_were_stored_wrongly_come_up_for_review_unchanged(empty_url, tmp_path):
    def lives(name):
        return [(x["age"], x["entry_age"]) for x in api.get(f"/populations/{name}/lifetimes")]

    def accept(name):
        while waiting := api.get(f"/reviews?population={name}"):
            api.post(waiting[0]["accept"])

    lay_out("6b1421e", "slipped", empty_url, tmp_path)
    with opened("6b1421e", "slipped", empty_url) as (api, answers):
        found = {(x["population"], x["code"]) for x in api.get("/reviews")}
        assert found >= {("retry", "recorded_twice"), ("sheet", "counted_twice")}
        assert found >= {(x, "recounted") for x in ("first-reading", "backfill", "back-dated")}
        for path in (x for x in answers if x.endswith(("/lifetimes", "/rul"))):
            assert_holds(api.get(path), answers[path], path)

        api.post("/assets/backfill/usage", {"time": NOW - 7200, "meter": 49_980})
        assert lives("backfill") == [(approx(120), approx(120))]
        accept("backfill")
        assert lives("backfill") == [(approx(1020), approx(900))]
        accept("back-dated")
        assert lives("back-dated") == [(approx(x), 0) for x in (3696, 4592, 3808)]
        api.post(api.get("/reviews?population=first-reading")[0]["accept"])
        assert api.age("first-reading") == 1550
        accept("sheet")
        assert [age for age, _ in lives("sheet")] == [4200, 5900, 5100, 6100, 4700, 5500]


def test_a_recount_that_is_rejected_leaves_the_life_for_good(sqlite_url, tmp_path):
    lay_out("6b1421e", "slipped", sqlite_url, tmp_path)
    with opened("6b1421e", "slipped", sqlite_url) as (api, _):
        api.post(api.get("/reviews?population=backfill")[0]["reject"])
        api.post("/assets/backfill/usage", {"time": NOW - 7200, "meter": 49_980})
        assert api.get("/assets/backfill/replacements/1")["age"] == approx(120)
        assert api.get("/reviews?population=backfill") == []
