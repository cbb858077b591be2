"""A file from another system is read rightly, or asked about. It is never misread in silence."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from urllib.parse import parse_qsl

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.api.schemas.files import options_of
from app.errors import InvalidInputError
from app.ingest import rows
from app.ingest.files import layouts
from app.ingest.table import Upload
from tests.ingest.exports import EXPORTS
from tests.service import NOW


def moment(time):
    return time and datetime.fromtimestamp(time, UTC).strftime("%d %H:%M")


def said(export, answer=""):
    options = options_of(dict(parse_qsl(f"{export.given}&{answer}")))
    layout = getattr(layouts, export.route.upper())
    table = Upload(export.body.encode(), options).table(layout, export.unit, NOW, tags=True)
    if export.route == "lifetimes":
        found = rows.lifetimes(table)
        return [
            (round(x.age, 6), x.failed, x.count, round(x.entry_age, 6), x.last_ok_age)
            for x in found
        ]
    if export.route == "assets":
        return {
            rows.required(x, "id"): x.get("age", 0)
            for x in rows.all_or_none(rows.sift(table, lambda x, _: x))
        }
    if export.route == "histories":
        found = [
            (x.component, x.age, *pair)
            for x in rows.history_samples(table)
            for pair in x.signals.items()
        ]
        return {*found, *((x["component"], x["age"], x["failed"]) for x in table.outcomes)}
    found = {(x.tag, moment(x.time), x.asset, x.value) for x in table.tag_values if not x.fault}
    good, bad = rows.readings(table, NOW)
    rows.all_or_none((good, [each for each in bad if each.code != "bad_quality"]))
    for each in good:
        values = {"meter": each.meter, "age": each.age, **(each.signals or {})}
        found |= {(each.asset, moment(each.time), k, x) for k, x in values.items() if x is not None}
    return found


def right(export):
    if export.route == "lifetimes":
        return [(*row, *(1, 0, None)[len(row) - 2 :]) for row in export.right]
    return export.right if export.route == "assets" else set(export.right)


@pytest.mark.parametrize("name", EXPORTS)
def test_it_is_read_rightly_or_the_question_names_the_option_that_does(name):
    export = EXPORTS[name]
    try:
        found, question = said(export), None
    except InvalidInputError as refusal:
        question = refusal.message
        assert export.answer, question
        assert any(f"?{option}=" in question for option, _ in parse_qsl(export.answer)), question
        found = said(export, export.answer)
    assert found == right(export), question


ODD_CELLS = ("", "0", "-1", "1e400", "nan", "x", "9999-12-31", "0001-01-01", "06:00", "<1", "²")


@settings(max_examples=500)
@given(st.sampled_from(list(EXPORTS.values())), st.integers(0, 99), st.sampled_from(ODD_CELLS))
def test_an_odd_cell_gives_finite_numbers_or_a_refusal(export, place, cell):
    parts = re.split(r"([,;\t\n])", export.body)
    parts[2 * (place % (len(parts) // 2))] = cell
    with suppress(InvalidInputError):
        found = said(replace(export, body="".join(parts)), export.answer)
        if export.route == "lifetimes":
            assert all(0 <= entry <= age < float("inf") for age, _, _, entry, _ in found)
