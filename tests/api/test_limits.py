"""Each limit refuses, on a real server whose memory is capped, and the server goes on."""

import gzip
import io
import resource
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from app.errors import TooLargeError
from app.fleet import jobs
from app.fleet.readings import ingestion
from app.ingest import limits
from app.ingest.json_shape import check_shape
from tests.service import Server

MB = 2**20


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('limits') / 'wearline.db'}"
    settings = {"WEARLINE_SEND_WEBHOOKS": "false", "WEARLINE_WORKER": "thread"}
    with Server(url, environment=settings | {"OPENBLAS_NUM_THREADS": "1"}) as service:
        if hasattr(resource, "prlimit"):
            resource.prlimit(service.process.pid, resource.RLIMIT_DATA, (2048 * MB, 2048 * MB))
        service.population()
        service.asset()
        yield service


def array(item, count):
    return b"[" + (item + b",") * (count - 1) + item + b"]"


def packed(body):
    return gzip.compress(body, 1)


def headings(count):
    return b",".join(b"s%d" % place for place in range(count))


def workbook(cells):
    empty, full = io.BytesIO(), io.BytesIO()
    Workbook().save(empty)
    with (
        zipfile.ZipFile(empty) as source,
        zipfile.ZipFile(full, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            rows = b"<sheetData><row>" + cells + b"</row>" if "sheet1" in name else b""
            target.writestr(name, source.read(name).replace(b"<sheetData>", rows))
    return full.getvalue()


OVER = {
    "over 32 MB": lambda: b" " * (limits.MOST_BODY_BYTES + 1),
    "unpacks to over 64 MB": lambda: packed(b" " * (limits.MOST_UNPACKED_BYTES + 1)),
    "arrays and objects": lambda: array(b"[]", 10_000_000),
    "5,000,000 values": lambda: array(b"1", limits.MOST_JSON_VALUES + 1),
    "500,000 rows": lambda: array(b"{}", limits.MOST_ROWS + 1),
    "2,000 columns": lambda: b"asset,age," + headings(limits.MOST_COLUMNS - 1) + b"\na,1\n",
    "4,000,000 cells": lambda: packed(b"asset,age\na,1\n" + b"ab," * 20_000_000),
    "2,000 rows of this width": lambda: b"asset,age," + headings(1_998) + b"\na,1" * 2_001,
    "more than 128 MB": lambda: workbook(b" " * limits.MOST_XLSX_BYTES),
    "in one row": lambda: workbook(b"<c/>" * 10_000_000),
    "1,000,000 values": lambda: b"time," + headings(1_000) + (b"\n1e9" + b",1" * 1_000) * 1_001,
}


@pytest.mark.parametrize("cause", OVER)
def test_rows_over_a_limit_are_refused_with_its_name(server, cause):
    assert cause in server.post("/readings", OVER[cause](), expect=413)["detail"]
    assert server.age() == 0


def test_every_route_that_takes_json_refuses_deep_nesting(server):
    deep = b"[" * (limits.DEEPEST_JSON + 1) + b"]" * (limits.DEEPEST_JSON + 1)
    tried = 0
    for path, operations in server.get("/openapi.json")["paths"].items():
        url = "/".join("1" if "{" in part else part for part in path.split("/"))
        url = url.replace("/populations/1", "/populations/p")
        for method, operation in operations.items():
            if "application/json" in operation.get("requestBody", {}).get("content", {}):
                assert server.call(method, url, deep, expect=413)["code"] == "too_deep", path
                tried += 1
    assert tried > 20


@given(st.text('[]{}",\\a'), st.integers(limits.DEEPEST_JSON - 2, limits.DEEPEST_JSON + 2))
def test_brackets_inside_strings_are_no_nesting(text, depth):
    document = "[" * 100 + text
    for _ in range(depth):
        document = [text, document]
    if depth > limits.DEEPEST_JSON:
        with pytest.raises(TooLargeError, match="nested"):
            check_shape(orjson.dumps(document))
    else:
        check_shape(orjson.dumps(document))


@pytest.mark.parametrize("path", ["/readings", "/ingest", "/write"])
def test_large_uploads_beyond_the_queue_are_refused_while_small_ones_go_on(sqlite_api, path):
    large = b"[]" + b" " * limits.LARGE_UPLOAD_BYTES
    with ExitStack() as others:
        for _ in range(limits.MOST_LARGE_UPLOADS):
            others.enter_context(sqlite_api.client.app.state.turns.place())
        for small in (b"[]", packed(b"[]")):
            sqlite_api.post(path, small)
        for body in (large, packed(large), workbook(b"")):
            refusal = sqlite_api.client.post(path, content=body)
            assert (refusal.status_code, refusal.headers["retry-after"]) == (503, "5")
            assert "large uploads are under way" in refusal.text
    sqlite_api.post(path, large)


def test_a_large_upload_that_fails_gives_up_its_place_and_its_turn(sqlite_api):
    large = b"[" + b" " * limits.LARGE_UPLOAD_BYTES
    for _ in range(limits.MOST_LARGE_UPLOADS + 1):
        sqlite_api.post("/readings", large, expect=422)
        sqlite_api.post("/readings", packed(large)[:-9], expect=422)


def test_large_uploads_are_worked_on_one_at_a_time(sqlite_api, monkeypatch):
    at_work, seen, take = [], [], ingestion.take_table

    def watched(*arguments):
        at_work.append(1)
        time.sleep(0.1)
        seen.append(len(at_work))
        at_work.pop()
        return take(*arguments)

    monkeypatch.setattr(ingestion, "take_table", watched)
    large = b"[]" + b" " * limits.LARGE_UPLOAD_BYTES
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(partial(sqlite_api.post, "/readings"), [large, packed(large)] * 2))
    assert seen == [1] * 4


def test_settings_and_asset_lists_have_smaller_limits(server):
    server.post("/populations", b" " * (limits.MOST_SETTINGS_BYTES + 1), expect=413)
    listed = array(b"{}", limits.MOST_LISTED_ASSETS + 1)
    assert "100,000 assets" in server.post("/assets", listed, expect=413)["detail"]


def test_an_endless_line_is_set_aside_as_one(server):
    line = b"m " + b",".join(b"f%d=1" % place for place in range(200_000))
    assert server.client.post("/write", content=line).headers["x-set-aside"] == "1"


@pytest.mark.parametrize("path", ["/readings", "/ingest"])
def test_an_answer_lists_the_first_rejections_and_counts_them_all(server, path):
    receipt = server.post(path, array(b"{}", 1_500))
    assert [each["row"] for each in receipt["rejected"]] == list(range(1, 1_001))
    assert receipt["rejected_count"] == 1_500


def test_a_fit_over_thousands_of_signal_names_is_refused(server):
    server.population("names")
    rows = [{"component": "c", "age": i, "signals": {f"s{i}": 1}} for i in range(20_000)]
    server.post("/populations/names/histories", rows)
    refusal = server.post("/populations/names/degradation-model/fit", {}, expect=413)
    assert refusal["code"] == "too_many_signals"
    at_one_age = [row | {"age": 0} for row in rows]
    refusal = server.post("/populations/names/histories", at_one_age, expect=413)
    assert refusal["code"] == "too_many_signals"


def test_a_full_queue_refuses_until_a_job_is_cancelled(sqlite_api, monkeypatch):
    monkeypatch.setattr(jobs.jobs, "any_claimable", lambda *_, **__: False)
    sqlite_api.population()
    waiting = [jobs.submit(sqlite_api.plant, "simulation", None, "{}")]
    monkeypatch.setattr(jobs, "MOST_QUEUED", len(waiting))
    path, prefer = "/populations/p/life-model/fit", {"Prefer": "respond-async"}
    refusal = sqlite_api.client.post(path, json={}, headers=prefer)
    assert (refusal.status_code, refusal.json()["code"]) == (503, "queue_full")
    assert int(refusal.headers["retry-after"]) > 0
    sqlite_api.delete(f"/jobs/{waiting[0].id}")
    sqlite_api.post(path, {}, headers=prefer, expect=202)
