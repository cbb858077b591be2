"""Covariates and modes in a real browser."""

import numpy as np
from playwright.sync_api import expect

from tests.service import Server
from tests.web.test_dashboard import browsing, visit


def test_a_fit_by_load_and_mode_is_drawn_and_another_duty_can_be_tried(sqlite_url):
    random, rows = np.random.default_rng(1), []
    for load in np.repeat([0.8, 1.0, 1.3], 30).tolist():
        wear, surge = 1000 / load**3 * random.weibull(4), random.exponential(3000)
        mode = "wear" if wear < surge else "<b>surge</b>"
        rows.append(
            {"age": min(wear, surge), "failed": True, "mode": mode, "covariates": {"load": load}}
        )
    with Server(sqlite_url) as server, browsing(server) as page:
        server.population(planned_cost=1, failure_cost=10)
        server.post("/populations/p/lifetimes", rows)
        server.asset(age=200, covariates={"load": 1.2}, usage_per_day=10)
        visit(page, "populations/p")
        card = page.locator("section", has_text="Family comparison")
        card.get_by_text("Covariates").click()
        card.get_by_label("load", exact=False).first.select_option("log")
        card.get_by_label("Failure modes").select_option("true")
        card.get_by_role("button", name="Fit life model").click()
        expect(page.get_by_text("wear: Doubling load makes the life")).to_be_visible(timeout=60_000)
        for title in "Life against load", "plot by load", "plot by mode", "Median life without it":
            expect(
                page.locator("section", has_text=title).locator(".main-svg").first
            ).to_be_visible()
        expect(page.locator(".xtick", has_text="<b>surge</b>")).to_be_visible()

        visit(page, "assets/a")
        for title in ("Why", "Try another duty"):
            page.get_by_text(title, exact=True).click()
        expect(page.get_by_role("heading", name="Which mode threatens it")).to_be_visible()
        page.get_by_label("load", exact=True).fill("3")
        page.get_by_role("button", name="Compare").click()
        expect(page.get_by_text("At this duty")).to_be_visible()
        expect(page.get_by_text("The forecast is an extrapolation")).to_be_visible()
        page.get_by_role("button", name="Replaced").click()
        page.get_by_label("The old part").select_option("true")
        page.get_by_label("Failure mode").fill("wear")
        page.get_by_role("button", name="Record replacement").click()
        expect(page.get_by_text("Failed: wear")).to_be_visible()
