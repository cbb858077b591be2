"""Gateways' payloads at their edges."""

import orjson
import pytest

from app.ingest.payloads import read_payload


@pytest.mark.parametrize("key", ["Status", "StatusCode"])
def test_a_bad_status_beside_a_bare_opc_ua_value_counts(key):
    [value] = read_payload(orjson.dumps({"NodeId": "n", "Value": 2, key: 0x80310000})).values
    assert value.fault[0] == "bad_quality"


def test_the_fields_of_a_metric_with_very_long_tags_stay_apart():
    values = read_payload(b"m,asset=a,path=" + b"x" * 600 + b" heat=1,vibration=2").values
    assert [value.tag.rpartition(".")[2] for value in values] == ["heat", "vibration"]
