"""Spares on hand and on order."""

import pytest

from tests.service import codes

STOCK = "/populations/p/stock"


@pytest.fixture
def plant(api):
    """The replacement is due at about 503 hours, and the order at 303."""
    api.population(weibull=(3, 1000), planned_cost=1000, failure_cost=5000, lead_time=200)
    for name, age in {"new": 10, "due": 600, "soon": 450, "next": 320}.items():
        api.asset(name, age=age, usage_per_day=10)
    return api


def ordering(api):
    return [job["asset"] for job in api.get("/work-list?days=5") if job["action"] == "order"]


def test_stock_covers_the_most_urgent_first_and_orders_the_next(plant):
    assert ordering(plant) == ["due", "soon", "next"]
    assert plant.get(STOCK)["on_hand"] is None
    assert plant.get("/assets/next/rul")["status"] == "warning"

    assert plant.put(STOCK, {"on_hand": 2})["kept_for"] == ["due", "soon"]
    assert ordering(plant) == ["next"]
    assert plant.get("/assets/soon/rul")["advice"]["action"] == "replace"

    order = plant.post("/populations/p/orders", {})
    assert order["expected"] > order["ordered_at"]
    answer = plant.get("/assets/next/rul")
    assert answer["spare"] == {"state": "on_order", "date": order["expected"]}
    assert (answer["status"], ordering(plant)) == ("nominal", [])
    assert "order_due" not in codes(answer)
    supply = plant.get("/populations/p/spares")["supply"]
    assert (supply["on_hand"], supply["on_order"], supply["order_now"]) == (2, 1, 0)
    assert supply["keep"] >= 3

    for _ in range(2):
        plant.patch(f"/orders/{order['id']}", {"received": True})
    assert (plant.get(STOCK)["on_hand"], plant.get(STOCK)["on_order"]) == (3, 0)
    plant.delete(f"/orders/{order['id']}")
    assert ordering(plant) == ["next"]


def test_an_asset_that_overtakes_takes_the_spare_and_no_order_is_announced_for_it(plant):
    plant.put(STOCK, {"on_hand": 2})
    plant.post("/assets/new/usage", {"age": 480})
    assert plant.get("/assets/new/rul")["spare"]["state"] == "on_hand"
    assert plant.get("/assets/soon/rul")["advice"]["action"] == "order"
    assert plant.get("/events?asset=new&type=order_due") == []

    plant.delete("/assets/due")
    assert plant.get(STOCK)["kept_for"] == ["new", "soon"]
    plant.population("other")
    plant.patch("/assets/new", {"population": "other"})
    assert plant.get(STOCK)["kept_for"] == ["soon", "next"]
    assert plant.get("/fleet?population=other")[0]["spare"] is None


def test_a_replacement_takes_one_spare_and_its_undoing_gives_it_back(plant):
    plant.put(STOCK, {"on_hand": 1})
    for _ in range(2):
        plant.post("/assets/due/replacements", {"failed": False})
    assert plant.get(STOCK)["on_hand"] == 0
    assert "no_spare_on_hand" in codes(plant.post("/assets/soon/replacements", {"failed": True}))
    plant.delete("/assets/soon/replacements/1")
    assert plant.get(STOCK)["on_hand"] == 0
    plant.delete("/assets/due/replacements/1")
    assert plant.get(STOCK)["on_hand"] == 1

    plant.post(
        "/assets/next/replacements", {"failed": True, "time": "2025-01-01T00:00:00Z", "age": 400}
    )
    assert plant.get(STOCK)["on_hand"] == 1


def test_a_count_overrules_what_came_before_it(plant):
    plant.put(STOCK, {"on_hand": 1})
    plant.post("/assets/due/replacements", {"failed": False})
    plant.put(STOCK, {"on_hand": 5})
    plant.delete("/assets/due/replacements/1")
    assert plant.get(STOCK)["on_hand"] == 5


def test_mistakes_are_refused_with_their_cure(plant):
    plant.put(STOCK, {"on_hand": -1}, expect=422)
    plant.post("/populations/p/orders", {"expected": "0226-01-01"}, expect=422)
    order = plant.post("/populations/p/orders", {})["id"]
    plant.patch(f"/orders/{order}", {"received": True})
    plant.post("/assets/due/replacements", {"failed": False})
    assert plant.patch(f"/orders/{order}", {"received": False}, expect=409)["code"] == "spare_used"
    plant.population("undated")
    assert "Give expected" in plant.post("/populations/undated/orders", {}, expect=422)["detail"]
    assert "Did you mean 'p'?" in plant.get("/populations/P/stock", expect=404)["detail"]
