"""Everything can be added, changed and deleted in the browser, and errors speak of the form."""

import re

from playwright.sync_api import expect

from tests.service import Server
from tests.web.test_dashboard import browsing, visit


def submit(page, values, button):
    for label, text in values.items():
        page.get_by_label(label).locator("visible=true").last.fill(str(text))
    page.get_by_role("button", name=button).locator("visible=true").first.click()


def unfold(page, title):
    page.locator("summary", has_text=title).locator("visible=true").first.click()


def told(page, words):
    expect(page.get_by_role("status")).to_contain_text(words)


def remove(page, what):
    page.get_by_role("button", name=what).click()
    page.get_by_role("button", name=f"Yes, {what.lower()}").click()


def test_each_thing_is_added_changed_and_deleted(sqlite_url):
    with Server(sqlite_url) as server, browsing(server, refusals=[404, 409, 422]) as page:
        visit(page, "populations")
        submit(page, {"Kind of part": "seal"}, "Add population")
        submit(page, {"Lead time, hours": 50, "Give or take, hours": 10}, "Save policy")
        expect(page.locator("main")).to_contain_text("Saved.")
        assert server.get("/populations/seal")["policy"]["lead_time_sd"] == 10
        submit(page, {"Cost of a failure": 0}, "Save policy")
        expect(page.get_by_role("alert")).to_have_text(
            "Cost of a failure: It must be greater than 0."
        )
        expect(page.get_by_label("Cost of a failure")).to_be_focused()
        unfold(page, "Records (0)")
        submit(page, {"Age, hours": 9000}, "Add record")
        unfold(page, "Records (1)")
        unfold(page, "Correct")
        page.get_by_label("Age, hours").first.fill("900")
        submit(page, {}, "Save correction")
        told(page, "corrected")
        assert [row["age"] for row in server.get("/populations/seal/lifetimes")] == [900]

        server.post("/machines", {"id": "M", "location": "Hall"})
        visit(page, "machines/M")
        submit(page, {"Conditions": "load = 0.8", "Usage a day": 8}, "Save machine")
        told(page, "saved")
        unfold(page, "Add a new asset")
        submit(page, {"Its id": "seal-1", "The part's age": 5}, "Add asset")
        told(page, "added")
        assert server.get("/assets/seal-1")["covariates"] == {"load": 0.8}

        visit(page, "fleet")
        unfold(page, "Add an asset")
        submit(page, {"Its id": "seal-1", "The part's age": 0}, "Add asset")
        expect(page.get_by_role("alert")).to_have_text(
            "Asset 'seal-1' exists already. Choose another id."
        )
        submit(page, {"Its id": "Seal 1"}, "Add asset")
        expect(page.locator("main")).to_contain_text("Did you mean “seal-1”?")
        assert len(server.get("/assets")) == 1
        submit(page, {}, "No, use")
        unfold(page, "Settings")
        submit(page, {re.compile("^Machine$"): "m"}, "Save asset")
        expect(page.get_by_role("alert")).to_have_text("There is no machine 'm'. Did you mean 'M'?")
        submit(page, {re.compile("^Machine$"): "", "Labels": "line = 2"}, "Save asset")
        told(page, "saved")
        assert server.get("/assets/Seal 1")["labels"] == {"line": "2"}

        visit(page, "readings")
        submit(page, {"Seal 1: Part's age": 120}, "Save readings")
        expect(page.locator("main")).to_contain_text("1 reading(s) saved")
        visit(page, "assets/Seal 1")
        unfold(page, "Latest readings")
        unfold(page, "Correct")
        submit(page, {"Age, hours": 12}, "Save correction")
        told(page, "corrected")
        assert server.age("Seal 1") == 12

        visit(page, "systems")
        unfold(page, "Add a system")
        submit(page, {"Its name": "line", "Its assets": "seal-1\nSeal 1"}, "Add system")
        unfold(page, "Change line")
        submit(page, {"How many must work": 2}, "Save system")
        told(page, "saved")
        assert server.get("/systems/line")["structure"] == {
            "series": [{"series": ["seal-1", "Seal 1"]}]
        }
        unfold(page, "Change line")
        remove(page, "Delete the system")
        told(page, "deleted")

        for address, listed in (
            ("assets/Seal 1", "fleet"),
            ("machines/M", "machines"),
            ("populations/seal", "populations"),
        ):
            visit(page, address)
            if listed != "machines":
                unfold(page, "Settings")
            remove(page, f"Delete the {address.partition('/')[0][:-1]}")
            page.wait_for_url(f"**/#/{listed}")
            server.get(f"/{address}", expect=404)


def test_filters_live_in_the_address(sqlite_url):
    with Server(sqlite_url) as server, browsing(server) as page:
        server.population(weibull=(3, 100))
        for place in ("Hall", "Yard & pit"):
            server.post("/machines", {"id": f"M {place}", "location": place})
            server.asset(f"in {place}", machine=f"M {place}", age=500)
        for name in ("fleet", "work"):
            visit(page, name)
            page.get_by_label("Grouping").select_option("location")
            expect(page.locator(".group h2")).to_have_text(["Hall", "Yard & pit"])
            page.get_by_label("Location").select_option("Yard & pit")
            expect(page.locator(".group h2")).to_have_text(["Yard & pit"])
            page.reload()
            expect(page.locator(".group h2")).to_have_text(["Yard & pit"])
            expect(page.get_by_label("Location")).to_have_value("Yard & pit")
