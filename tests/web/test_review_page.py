"""Mending slips in a real browser."""

from playwright.sync_api import expect

from tests.service import Server, settle
from tests.web.test_dashboard import browsing, visit

SHEET = "Hours,Status\n780,F\n920,F\n1060,F\n1180,F\n1360,F\n"


def test_slips_are_mended_on_the_review_page_and_on_the_assets(sqlite_url, tmp_path):
    def press(name, within=None):
        (within or page).get_by_role("button", name=name, exact=True).first.click()

    def ages():
        return [row["age"] for row in server.get("/populations/p/lifetimes")]

    (file := tmp_path / "right.csv").write_text(SHEET.replace("780", "870"))
    with Server(sqlite_url) as server, browsing(server) as page:
        server.population(planned_cost=3000, failure_cost=16_000)
        server.post("/populations/p/lifetimes", SHEET)
        for name, age in (("worn", 850), ("a", 0), ("<b>", 0)):
            server.asset(name, age=age)
        server.post("/populations/p/life-model/fit")
        server.post("/assets/a/replacements", {"failed": True, "age": 9000})
        visit(page, "assets/a")
        page.get_by_role("link", name="Decide on the Review page").click()
        expect(page.get_by_label("The right age")).to_have_value("900")
        press("Correct it")
        expect(page.get_by_text("Nothing awaits review")).to_be_visible()
        assert ages()[-1] == 900

        server.post("/assets/<b>/replacements", {"failed": False, "age": 3500})
        settle(server)
        page.reload()
        expect(page.get_by_text("Alarms cleared: worn")).to_be_visible()
        press("Undo the replacement")
        expect(page.get_by_role("button", name="Undo the replacement")).to_have_count(0)
        settle(server)
        assert (server.get("/reviews"), len(ages())) == ([], 6)

        visit(page, "assets/a")
        press("Undo replacement 1")
        expect(page.get_by_role("status")).to_have_text("The replacement is undone.")

        visit(page, "start")
        page.get_by_label("Kind of part").fill("p")
        press("Next")
        page.get_by_label("Failure records").set_input_files(file)
        press("Replace the earlier import")
        expect(page.get_by_text("Imported 5 rows")).to_be_visible()
        assert ages() == [870, 920, 1060, 1180, 1360]
        visit(page, "review")
        press("Undo", page.get_by_role("row", name="right.csv"))
        expect(page.get_by_role("cell", name="Undone")).to_be_visible()
        assert ages() == []
