"""Answering the reader's questions in a real browser."""

from playwright.sync_api import expect

from tests.service import Server
from tests.web.test_dashboard import browsing, visit

LOG = """Order,Equipment,Date,<b>Kind</b>,Component,Cost
1,P1,2020-01-15,Z1,Seal,310
2,P1,2020-05-15,Z2,Seal,290
3,P1,2020-09-22,Z1,Seal,455
4,P2,2020-02-15,Z1,Seal,300
5,P2,2020-08-01,Z1,Seal,280
6,P2,2020-08-20,Z1,Belt,40
7,P2,2021-01-20,Z1,Seal,280
"""


def test_roles_and_words_are_chosen_from_lists_and_saved_for_the_next_export(sqlite_url, tmp_path):
    def press(name):
        page.get_by_role("button", name=name, exact=True).first.click()

    def begin(population, text):
        (file := tmp_path / f"{population}.csv").write_text(text)
        visit(page, "fleet")
        visit(page, "start")
        page.get_by_label("Kind of part").fill(population)
        page.get_by_label("Usage is counted in").fill("days")
        press("Next")
        page.get_by_label("Failure records").set_input_files(file)

    def failures(population):
        rows = server.get(f"/populations/{population}/lifetimes")
        return sorted(row["age"] for row in rows if row["failed"])

    with Server(sqlite_url) as server, browsing(server, refusals=[422]) as page:
        begin("seal", LOG)
        page.get_by_label("Part to import").select_option("Seal")
        expect(page.get_by_role("alert")).to_contain_text(
            "'<b>Kind</b>' may say which parts failed"
        )
        page.get_by_label("Role of <b>Kind</b>").select_option("failed")
        page.get_by_label("Meaning of z1").select_option("failed")
        expect(page.get_by_role("alert")).to_contain_text("not known: 'Z2'")
        page.get_by_label("Meaning of z2").select_option("not_failed")
        expect(page.get_by_text("It is a repair log")).to_contain_text(
            "does not use 'Order' and 'Cost'"
        )
        assert failures("seal") == []
        page.get_by_text("Save these choices").click()
        page.get_by_label("Name of the mapping").fill("monthly")
        press("Save the mapping")
        expect(page.get_by_text("Saved as monthly")).to_be_visible()
        press("Import, and register the running parts")
        expect(page.get_by_text("Imported 6 rows")).to_be_visible()
        assert failures("seal") == [130, 168, 172]
        assert [row["id"] for row in server.get("/assets")] == ["P1 Seal", "P2 Seal"]

        begin("other", "\n".join(",".join(line.split(",")[::-1]) for line in LOG.splitlines()))
        page.get_by_label("Saved mapping").select_option("monthly")
        press("Import these rows")
        expect(page.get_by_text("Imported 6 rows")).to_be_visible()
        assert failures("other") == [130, 168, 172]
