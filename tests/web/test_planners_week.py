"""A planner's week from an empty service, by the keyboard alone and with no call to the API."""

import re
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from tests.mail import mail_server
from tests.service import Server, eventually
from tests.web.test_dashboard import browsing

TODAY = datetime.now(UTC)
IS_FOCUSED = "x => x === document.activeElement"


class Keyboard:
    """Whatever it uses, it has reached with the Tab key."""

    def __init__(self, page):
        self.page = page

    def reach(self, target):
        element = target.locator("visible=true").first.element_handle()
        behind = element.evaluate("x => document.activeElement.compareDocumentPosition(x) & 2")
        for _ in range(150):
            if element.evaluate(IS_FOCUSED):
                return target
            self.page.keyboard.press("Shift+Tab" if behind else "Tab")
        raise AssertionError(f"the Tab key never reaches {target}")

    def press(self, name, role="button"):
        self.reach(self.page.get_by_role(role, name=name))
        self.page.keyboard.press("Enter")

    def fill(self, values, button):
        for label, text in values.items():
            self.reach(self.page.get_by_label(label))
            self.page.keyboard.type(str(text))
        self.press(button)

    def go(self, name, title=None):
        self.press(re.compile(f"^{name}$"), "link")
        expect(self.page).to_have_title(f"{title or name} · Wearline")

    def hears(self, words):
        expect(self.page.get_by_role("status")).to_contain_text(words)


def repair_log():
    rows = ["machine,date,part,type"]
    for number, lives in enumerate([(200, 240, 170), (260, 190, 230), (215, 280, 150)], 1):
        for place in range(len(lives) + 1):
            day = TODAY - timedelta(days=20 * number + sum(lives[place:]))
            rows.append(f"P{number},{day:%Y-%m-%d},bearing,failure")
    return "\n".join(rows)


def test_a_planners_week(sqlite_url, tmp_path):
    (tmp_path / "log.csv").write_text(repair_log())
    with (
        Server(sqlite_url) as server,
        mail_server() as inbox,
        browsing(server, locale="en-US", timezone_id="UTC") as page,
    ):
        keys, main = Keyboard(page), page.locator("main")
        page.goto("/")

        # Monday: the repair log, a limit, the machine, and who is to be told.
        costs = {"Planned change costs": 3000, "A failure costs": 16000, "lead time": 120}
        keys.fill({"Kind of part": "bearing", **costs}, "Next")
        keys.reach(page.get_by_label("Failure records")).set_input_files(tmp_path / "log.csv")
        keys.press("Import, and register the running parts")
        expect(main).to_contain_text("the mean life is")
        keys.press("I have a limit")
        keys.fill({re.compile("^Limit$"): 7.1}, "Use this limit")
        expect(main).to_contain_text("Ready.")
        keys.go("Machines")
        keys.fill(
            {"Machine": "Pump 1", "Its meter now": 18000, "Location": "Boiler house"}, "Add machine"
        )
        expect(page).to_have_title("Pump 1 · Wearline")
        keys.fill({"An asset that is registered": "P1 bearing"}, "Put it on this machine")
        keys.hears("is on this machine")
        keys.go("Settings")
        keys.fill({"Whose key": "Planner"}, "Make key")
        keys.hears("not shown again")
        mail = {"Who is told": "Planning", "Send to": "planning@plant.example"}
        mail |= {"Send from": "wearline@plant.example", "Mail server": "127.0.0.1"}
        keys.fill(
            mail | {"Port": inbox.port, "Security": "None", "About": "Boiler"}, "Add notification"
        )
        keys.hears("Planning is added")

        # Tuesday: a round finds it past its limit, and a second reading bears that out.
        keys.go("Readings")
        for meter, level in ((18000.1, 8.4), (18000.2, 8.9), (18000.3, 9.1)):
            keys.fill({"Pump 1: Meter": meter, "P1 bearing: vibration": level}, "Save readings")
            expect(main).to_contain_text("2 reading(s) saved")
        eventually(lambda: inbox)
        assert inbox[0]["Subject"] == "Alarm: P1 bearing"
        assert "Boiler house, Pump 1" in inbox[0].get_content()
        keys.go("Work")
        keys.press("Acknowledge P1 bearing")
        expect(main).to_contain_text("Acknowledged by Planner")
        keys.go("P1 bearing")
        expect(page.locator(".answer")).to_contain_text("Inspect it now.")
        keys.press("Inspected")
        keys.fill({"It was found": "worn", "Why": "Pitted outer race"}, "Save finding")
        expect(page.locator(".answer")).to_have_text("Replace it now. An inspection found it worn.")

        # Wednesday: the spare.
        keys.go("Work")
        keys.press("Mark ordered a spare for P1 bearing")
        expect(main).to_contain_text("Spare due")
        expect(page.get_by_role("button", name="a spare for P1 bearing")).to_have_count(0)
        keys.go("Spares")
        keys.press("Receive")
        keys.hears("on the shelf")
        expect(page.get_by_label("bearing on the shelf")).to_have_value("1")

        # Thursday: it goes into the weekend's stop, and the list is printed.
        keys.go("Shutdowns")
        keys.fill(
            {"Its name": "Weekend", "Starts on": f"{TODAY + timedelta(days=2):%m%d%Y}"},
            "Add shutdown",
        )
        keys.hears("Weekend is added")
        keys.reach(page.get_by_role("row").filter(has_text="P1 bearing").locator("summary"))
        page.keyboard.press("Enter")
        keys.press("Schedule P1 bearing: Weekend")
        keys.hears("is scheduled")
        expect(page.locator("section", has_text=re.compile("^Weekend"))).to_contain_text(
            "P1 bearing"
        )
        keys.go("Work")
        keys.reach(page.get_by_label("Horizon"))
        page.keyboard.type("Next 7")
        expect(page).to_have_url(re.compile("days=7"))
        # The real dialog never closes in a browser with no screen.
        page.evaluate("() => { window.print = () => { document.body.dataset.printed = 1; }; }")
        keys.press("Print")
        expect(page.locator("body")).to_have_attribute("data-printed", "1")
        page.emulate_media(media="print")
        expect(
            page.get_by_role("row").filter(has_text="Scheduled for Weekend by Planner")
        ).to_be_visible()
        expect(page.locator("nav, button, select").locator("visible=true")).to_have_count(0)
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == 1
        page.emulate_media(media="screen")

        # Friday: the replacement is put down to the wrong pump, undone, and recorded rightly.
        for name, spares_left in (("P2 bearing", "1"), ("P1 bearing", "0")):
            keys.go("Fleet")
            keys.go(name)
            keys.press("Replaced")
            keys.fill({"The old part": "still"}, "Record replacement")
            keys.hears("The replacement is recorded")
            if name == "P2 bearing":
                keys.press("Undo replacement 1")
                keys.hears("undone")
            keys.go("Spares")
            expect(page.get_by_label("bearing on the shelf")).to_have_value(spares_left)
        keys.go("Fleet")
        expect(page.get_by_role("row").filter(has_text="P1 bearing")).to_contain_text("Nominal")
        assert len(inbox) == 1
