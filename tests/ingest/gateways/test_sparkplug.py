"""Sparkplug B. The payloads were encoded by Eclipse Tahu's sparkplug-payload 1.0.3, not by us."""

import json
import zlib
from base64 import b64decode
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.errors import InvalidInputError
from app.ingest.gateways import sparkplug
from app.ingest.gateways.sparkplug_schema import payload_class

ENCODED = json.loads(Path(__file__).with_name("sparkplug_payloads.json").read_text())
PAYLOADS = {name: b64decode(text) for name, text in ENCODED.items()}
START = 1_770_000_000
REBIRTH = "spBv1.0/kiln/NCMD/edge"


def topic(kind):
    return f"spBv1.0/kiln/{kind}/edge{'/fan' if kind[0] == 'D' else ''}"


def hear(host, kind, name, now=START):
    return host.hear(topic(kind), PAYLOADS[name], now)


def told(heard):
    return [
        (x.tag.removeprefix("kiln/edge/"), x.time - START, x.fault[0] if x.fault else x.value)
        for x in heard.values
    ]


@pytest.fixture
def host():
    host = sparkplug.Host(zlib.decompress)
    assert hear(host, "NBIRTH", "birth") == sparkplug.DecodedMessage()
    born = told(hear(host, "DBIRTH", "device_birth"))
    assert born == [("fan/vibration", 0, 2.3), ("fan/run_hours", 0, 100), ("fan/offset", 0, -5)]
    return host


def test_aliases_and_flags(host):
    heard = hear(host, "DDATA", "by_alias")
    assert [x[::2] for x in told(heard)] == [
        ("fan/vibration", 2.5),
        ("fan/run_hours", 101),
        ("fan/offset", -7),
    ]
    assert heard.rebirth is None
    assert told(hear(host, "DDATA", "flags")) == [
        ("fan/vibration", 1800, 2.4),
        ("fan/run_hours", 7200, "not_a_number"),
        ("fan/vibration", 7200, "bad_quality"),
    ]


def test_every_type_of_number_and_a_template():
    heard = hear(sparkplug.Host(zlib.decompress), "NBIRTH", "types")
    assert {tag: value for tag, _, value in told(heard)} == {
        **{"Int8": -128, "Int16": -32768, "Int32": -2e9, "Int64": -5e9},
        **{"UInt8": 255, "UInt16": 65535, "UInt32": 4e9, "UInt64": 5e9},
        **{"Float": 0.1, "Double": 1e-7, "Boolean": 1, "String": 12.5, "Motor/amps": 7.5},
    }


def test_a_gap_keeps_the_value_and_asks_for_a_rebirth_but_not_too_often(host):
    heard = hear(host, "DDATA", "after_a_gap")
    assert (told(heard), heard.rebirth) == ([("fan/vibration", 10_800, 2.7)], REBIRTH)
    assert hear(host, "DDATA", "by_alias", START + 1).rebirth is None
    assert hear(host, "DDATA", "by_alias", START + sparkplug.REBIRTH_SECONDS).rebirth == REBIRTH
    asked = (sparkplug.rebirth_request(START), PAYLOADS["rebirth"])
    assert len({payload_class().FromString(each).SerializeToString() for each in asked}) == 1


@pytest.mark.parametrize(("kind", "name"), [("NDEATH", "death"), ("DDEATH", "device_death")])
def test_aliases_die_with_their_sender_but_not_with_an_earlier_session(host, kind, name):
    assert hear(host, "NDEATH", "old_death").values == []
    assert [x[2] for x in told(hear(host, kind, name))] == ["sender_offline"]
    heard = hear(host, "DDATA", "by_alias")
    assert ({x[2] for x in told(heard)}, heard.rebirth) == ({"unknown_alias"}, REBIRTH)


@given(st.sampled_from(sorted(PAYLOADS)), st.integers(0, 400), st.binary(max_size=3))
def test_a_damaged_payload_is_read_or_refused(name, place, junk):
    body = PAYLOADS[name][:place] + junk + PAYLOADS[name][place + 1 :]
    try:
        values = sparkplug.Host(zlib.decompress).hear(topic("DBIRTH"), body, START).values
    except InvalidInputError:
        values = []
    assert all(value.fault or abs(value.value) < float("inf") for value in values)
