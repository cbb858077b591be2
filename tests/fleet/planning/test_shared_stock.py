"""Two replicas share out one shelf of spares while readings, orders and replacements race."""

import random
from concurrent.futures import ThreadPoolExecutor

from tests.service import Server, eventually

ASSETS, ROUNDS = 12, 40


def test_no_spare_is_lost_or_kept_twice(postgresql_url):
    with Server(postgresql_url) as first, Server(postgresql_url) as second:
        first.population(weibull=(3, 1000), planned_cost=1, failure_cost=5, lead_time=200)
        for machine in range(3):
            first.post("/machines", {"id": f"m{machine}", "usage_per_day": 10})
        for number in range(ASSETS):
            first.asset(f"a{number}", age=40 * number, machine=f"m{number % 3}")
        first.put("/populations/p/stock", {"on_hand": 3})

        def work(seed):
            """How many spares it has put on the shelf, less those that it took."""
            server, chance, gained = (first, second)[seed % 2], random.Random(seed), 0
            for _ in range(ROUNDS):
                asset, step = f"/assets/a{chance.randrange(ASSETS)}", chance.randrange(6)
                if step == 0:
                    order = server.post("/populations/p/orders", {})["id"]
                    gained += server.patch(f"/orders/{order}", {"received": True})["quantity"]
                elif step == 1:
                    done = server.post(f"{asset}/replacements", {"failed": False, "again": True})
                    codes = [note["code"] for note in done["notes"]]
                    gained -= not (done["duplicate"] or "no_spare_on_hand" in codes)
                elif step == 2:
                    server.post(f"{asset}/actions", {"kind": "acknowledge"})
                elif step == 3:
                    server.patch(f"/machines/m{seed % 3}", {"usage_per_day": chance.randint(5, 20)})
                else:
                    server.post("/readings", [{"asset": f"m{x}", "added": 9} for x in range(3)])
                    server.get(f"{asset}/rul")
            return gained

        with ThreadPoolExecutor(4) as pool:
            on_hand = 3 + sum(pool.map(work, range(4)))

        def settled():
            stock = second.get("/populations/p/stock")
            shown = sorted(row["asset"] for row in first.get("/fleet") if row["spare"])
            return (
                len(shown) == min(on_hand, ASSETS) and shown == sorted(stock["kept_for"]) and stock
            )

        assert eventually(settled)["on_hand"] == on_hand
