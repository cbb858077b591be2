"""Imports are listed, undone and replaced."""

import pytest

from tests.fleet.review.test_reviews import LIFETIMES, SHEET
from tests.service import codes

CORRECTED = SHEET.replace("51000", "5100")
RIGHT = [4200, 5900, 5100, 6100, 4700, 5500, 3900, 5200]


@pytest.fixture
def api(api):
    api.population()
    return api


def ages(api):
    return [row["age"] for row in api.get(LIFETIMES)]


def states(api):
    return [each["state"] for each in reversed(api.get("/imports"))]


@pytest.mark.parametrize("way", ["review", "option"])
def test_a_corrected_sheet_is_recognised_and_can_replace_the_earlier_one(api, way):
    first = api.post(f"{LIFETIMES}?name=bearings.csv", SHEET)["import_id"]
    answer = api.post(LIFETIMES, CORRECTED)
    assert (answer["accepted"], answer["corrects"], codes(answer)) == (
        0,
        first,
        ["corrects_import"],
    )
    assert (len(ages(api)), states(api)) == (8, ["stored", "waiting"])
    if way == "review":
        api.post(api.get("/reviews")[0]["accept"])
    else:
        api.post(f"{LIFETIMES}?replace={first}", CORRECTED)
    assert (ages(api), api.get("/reviews")) == (RIGHT, [])
    assert api.get(f"/imports/{first}")["name"] == "bearings.csv"
    assert codes(api.post(LIFETIMES, CORRECTED)) == ["already_imported"]
    api.post(f"{LIFETIMES}?replace={first}", CORRECTED, expect=409)


def test_a_like_sheet_can_be_discarded_or_counted_as_other_parts(api):
    api.post(LIFETIMES, CORRECTED)
    other = CORRECTED.replace("4200", "4300")
    api.post(LIFETIMES, other)
    api.post(api.get("/reviews")[0]["reject"])
    assert (ages(api), states(api)) == (RIGHT, ["stored", "undone"])
    api.post(LIFETIMES, other)
    assert api.post(f"{LIFETIMES}?again=true", other)["accepted"] == 8
    assert api.get("/reviews") == []


def test_next_months_export_is_a_new_edition_and_other_inspection_data_is_not(api):
    api.post(LIFETIMES, CORRECTED)
    longer = CORRECTED.replace("3900,S", "4400,S").replace("5200,S", "5600,F") + "P-8,100,S\n"
    assert api.post(LIFETIMES, longer)["corrects"]
    for counts in ((9, 20, 11), (13, 14, 13)):
        rows = [
            {"age": 100 * (k + 1), "failed": True} for k, n in enumerate(counts) for _ in range(n)
        ]
        assert api.post(LIFETIMES, rows)["accepted"] == 40


def test_a_replacement_that_is_refused_or_only_tried_changes_nothing(api):
    first = api.post(LIFETIMES, CORRECTED)["import_id"]
    twice = [{"component": "x", "age": age, "failed": True} for age in (1, 2)]
    api.post(f"{LIFETIMES}?replace={first}", twice, expect=422)
    assert api.post(f"{LIFETIMES}?replace={first}&dry_run=true", SHEET)["accepted"] == 8
    api.post(f"/tags?replace={first}", {"tag": "t", "asset": "a", "signal": "x"}, expect=409)
    assert (ages(api), states(api)) == (RIGHT, ["stored"])


def test_undoing_named_lifetimes_puts_back_what_they_changed(api):
    def send(**named):
        return api.post(
            LIFETIMES, [{"component": k, "age": x, "failed": True} for k, x in named.items()]
        )

    first, second = send(a=1, b=2, c=3, d=4, e=5), send(a=1, b=2, c=3, d=6, f=7)
    assert codes(second) == ["rows_left_behind"]
    api.delete(f"/imports/{second['import_id']}")
    assert ages(api) == [1, 2, 3, 4, 5]
    for _ in range(2):
        api.delete(f"/imports/{first['import_id']}")
    assert (ages(api), states(api)) == ([], ["undone", "undone"])
    api.delete("/imports/99", expect=404)


@pytest.mark.parametrize(
    ("path", "shown", "first", "second"),
    [
        (
            "/populations/p/histories",
            "/populations/p/histories/c",
            "component,age,x,y\nc,1,5,6\nc,2,7,8\n",
            "component,age,x,z\nc,2,70,9\nc,3,1,1\n",
        ),
        (
            "/populations/p/predictions",
            "/populations/p/predictions",
            "component,age,predicted_age,actual_age\nc,1,5,6\n",
            "component,age,predicted_age,actual_age\nc,1,50,6\nd,1,2,3\n",
        ),
        ("/tags", "/tags", "tag,asset,signal\nt,a,x\n", "tag,asset,signal\nt,b,x\nu,a,x\n"),
        ("/assets?population=p", "/assets", "id,age\nb,1\n", "id,age\nb,1\nc,2\n"),
        ("/readings", "/assets/a/readings", "asset,age\na,5\n", "asset,age\na,5\na,90\n"),
        ("/assets/a/samples", "/assets/a", "age,x\n5,1\n", "age,x\n7,2\n90,3\n"),
    ],
)
def test_every_kind_of_import_can_be_undone(api, path, shown, first, second):
    api.asset()
    api.post(path, first)
    before = api.get(shown)
    import_id = api.post(path, second)["import_id"]
    assert api.get(shown) != before
    api.delete(f"/imports/{import_id}")
    assert api.get(shown) == before


def test_an_asset_that_is_in_use_outlives_its_list_and_a_gateways_post_is_no_import(api):
    import_id = api.post("/assets?population=p", "id,age\na,1\nb,2\n")["import_id"]
    assert api.post("/readings", {"asset": "a", "age": 3})["import_id"] is None
    api.delete(f"/imports/{import_id}")
    assert [each["id"] for each in api.get("/assets")] == ["a"]
