"""The first run with no failure records, in a real browser."""

from playwright.sync_api import expect

from tests.service import Server
from tests.web.test_dashboard import browsing, visit


def test_a_limit_a_signal_alone_and_a_data_sheet_each_lead_to_an_answer(sqlite_url):
    def press(name):
        page.get_by_role("button", name=name, exact=True).click()

    def begin(population, way):
        visit(page, "fleet")
        visit(page, "start")
        page.get_by_label("Kind of part").fill(population)
        press("Next")
        press(way)

    def show(asset, population, values):
        server.asset(asset, population, usage_per_day=24)
        rows = [{"age": 24 * (i + 1), "signals": {"vibration": x}} for i, x in enumerate(values)]
        server.post(f"/assets/{asset}/samples", rows)
        visit(page, f"assets/{asset}")
        return page.locator("section.advice")

    with Server(sqlite_url) as server, browsing(server) as page:
        begin("fan", "I have a limit")
        page.get_by_label("ISO 20816-3").select_option(
            label="15 to 300 kW, flexible support: 7.1 mm/s"
        )
        press("Use this limit")
        expect(page.get_by_text("the time until vibration reaches 7.1")).to_be_visible()
        expect(show("healthy", "fan", [2, 2.1] * 20)).to_contain_text("No work is due")
        worn = show("worn", "fan", [2 + x / 10 for x in range(40)])
        expect(worn).to_contain_text("Inspect it by")
        expect(page.locator("main")).to_contain_text("a general rule for how wear speeds up")
        visit(page, "populations/fan")
        expect(page.get_by_role("heading", name="Track record")).to_be_visible()

        begin("mixer", "I have a limit")
        press("Use this limit")
        expect(page.get_by_text("a warning when vibration leaves")).to_be_visible()
        expect(show("changed", "mixer", [2, 2.1] * 20 + [4] * 8)).to_contain_text("Inspect it")

        begin("bearing", "I have only a data sheet")
        page.get_by_label("That life").fill("20000")
        press("Use this data sheet")
        expect(page.get_by_text("The model starts from a data sheet")).to_be_visible()
        page.get_by_label("Machine", exact=True).fill("pump-7")
        page.get_by_label("Its part's age").fill("500")
        press("Show its forecast")
        expect(page.locator("main")).to_contain_text("a general prior and no failure")
