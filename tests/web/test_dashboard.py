"""The dashboard in a real browser."""

import csv
import os
import shutil
from contextlib import contextmanager
from urllib.parse import quote, unquote

import numpy as np
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests import simulated
from tests.service import Server, eventually
from tests.shared_data import missing

MARKUP, FORMULA = "<script>alert(1)</script>", "=1+1"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
CUT_OFF = "all => all.filter(x => x.scrollWidth > x.clientWidth).map(x => x.innerText)"
RENEWAL = 15_000  # milliseconds, which the tests skip on the page's own clock
expect.set_options(timeout=60_000)


@contextmanager
def browsing(server, refusals=(), **options):
    """A page that may log no error, open no dialog and call no other host."""
    program = os.environ.get("WEARLINE_TEST_BROWSER") or shutil.which("chromium")
    if not program:
        missing("no browser: install Chromium, or set WEARLINE_TEST_BROWSER")
    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=QUIET)
        page = browser.new_page(base_url=server.address, **options)
        page.set_default_timeout(60_000)
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        own = (server.address, "blob:", "data:")
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        yield page
        browser.close()
    # The browser itself logs a request that the service refuses.
    assert [x for x in faults if not any(f"status of {code}" in x for code in refusals)] == []


def visit(page, address):
    """Go to a page, and wait until it has replaced the last one: the title changes with it."""
    name, _, own_id = address.partition("/")
    page.goto(f"/#/{address}")
    expect(page).to_have_title(f"{unquote(own_id) or name.capitalize()} · Wearline")


def settle(server):
    """Reading the fleet works out its forecasts and their events, if the worker has not yet."""
    eventually(lambda: all(row["current"] for row in server.get("/fleet")))


def serious_faults(page):
    """As axe-core finds them, with every folded part open."""
    page.evaluate("document.querySelectorAll('details').forEach(x => { x.open = true; })")
    found = Axe().run(page).response["violations"]
    return [
        (x["id"], x["nodes"][0]["html"]) for x in found if x["impact"] in ("serious", "critical")
    ]


def test_a_newcomer_gets_from_a_spreadsheet_to_a_forecast(sqlite_url, tmp_path):
    file = tmp_path / "failures.csv"
    file.write_text("Line 2\nHours;Status\n780,5;F\n920;F\n1060;F\n1180;F\n1360;F\n900;S\n")
    with Server(sqlite_url) as server, browsing(server) as page:
        page.goto("/")
        page.get_by_label("Kind of part").fill("bearing")
        page.get_by_label("Planned change costs").fill("3000")
        page.get_by_label("A failure costs").fill("16000")
        page.get_by_role("button", name="Next").click()
        page.get_by_label("Failure records").set_input_files(file)
        expect(page.get_by_text("semicolons, decimal comma")).to_be_visible()
        assert server.get("/populations/bearing/lifetimes") == []
        page.get_by_role("button", name="Import these rows").click()
        page.get_by_label("Machine", exact=True).fill("pump-7")
        page.get_by_label("Its part's age").fill("300")
        page.get_by_role("button", name="Show its forecast").click()
        page.wait_for_url("**/assets/pump-7")
        due_in = server.get("/assets/pump-7/rul")["replacement"]["due_in"]
        expect(page.locator(".advice")).to_contain_text(f"Replace it within {due_in:.0f} hours")

        page.get_by_role("button", name="Replaced").click()
        page.get_by_label("The old part").select_option("true")
        page.get_by_role("button", name="Record replacement").click()
        expect(page.get_by_role("cell", name="Failed", exact=True)).to_be_visible()
        assert server.age("pump-7") == 0


def test_every_page_of_the_demo_draws_fits_a_phone_and_is_accessible(sqlite_url):
    pages = {
        "fleet": ("Stale sensor", 0),
        "assets/pump-7": ("Threshold", 1),
        "assets/pump-9": ("Replace it now", 1),
        "assets/pump-10": ("Failed", 1),
        "assets/controller-1": ("Run it to failure", 1),
        "assets/pump-8": ("Inspect it on the next round", 1),
        "work": ("pump-9", 0),
        "populations": ("gearbox", 0),
        "populations/bearing": ("in stock", 3),
        "readings": ("pump-7: vibration", 0),
        "spares": ("PO 4711", 0),
        "shutdowns": ("Will not last", 0),
        "machines": ("Boiler house", 0),
        "machines/P-7": ("seal-7", 0),
        "settings": ("Nobody is told yet", 0),
        "systems": ("Weakest", 0),
        "review": ("Nothing awaits review", 0),
        "events": ("pump-9", 0),
        "tags": ("Kiln.Fan31.VibDE", 0),
        "start": ("Name the kind of part", 0),
    }
    phone = {"viewport": {"width": 390, "height": 800}, "color_scheme": "dark"}
    with Server(sqlite_url, "demo") as server, browsing(server, **phone) as page:
        settle(server)
        for address, (words, charts) in pages.items():
            visit(page, address)
            expect(page.locator("main")).to_contain_text(words)
            expect(page.locator(".js-plotly-plot")).to_have_count(charts)
            assert page.evaluate("document.documentElement.scrollWidth") <= 390, address
            assert page.locator(".scroll").evaluate_all(CUT_OFF) == [], address
            if not address.startswith("assets/") or address == "assets/pump-10":
                page.emulate_media(color_scheme="light" if len(address) % 2 else "dark")
                assert serious_faults(page) == [], address

        visit(page, "readings")
        ages = [server.age(name) for name in ("pump-7", "seal-7")]
        page.get_by_label("P-7: Meter").fill(str(server.get("/machines/P-7")["meter"] + 0.5))
        page.get_by_role("button", name="Save readings").click()
        expect(page.locator("main")).to_contain_text("1 reading(s) saved")
        assert [server.age(name) - 0.5 for name in ("pump-7", "seal-7")] == ages

        visit(page, "tags")
        page.get_by_role("button", name="Map").click()
        page.get_by_label("Asset", exact=True).fill("pump-1")
        page.get_by_label("Signal's name").fill("heat")
        page.get_by_role("button", name="Add rule").click()
        expect(page.locator("main")).to_contain_text("Every reading has found its asset")

        visit(page, "populations/bearing")
        page.get_by_role("button", name="Replay policies").click()
        expect(page.locator("main")).to_contain_text("Perfect foresight")
        page.goto("/docs")
        expect(page.get_by_text("Read Forecast")).to_be_visible()


def test_a_guess_shows_its_curves_or_its_fault_and_becomes_the_prior(sqlite_url):
    guess = {"Wearout mean": 200, "Wearout sd": 20, "Burn in fraction": 0, "Burn in duration": 0}
    with Server(sqlite_url) as server, browsing(server, refusals=[422]) as page:
        server.population()
        visit(page, "populations/p")
        editor = page.locator("section", has_text="Try a guess")
        editor.get_by_label("Family").select_option("cmbl")
        for label, value in (guess | {"Random fraction": 1.5}).items():
            editor.get_by_label(label).fill(str(value))
        editor.get_by_role("button", name="Show curves").click()
        expect(editor.get_by_role("alert")).to_contain_text("Random fraction")
        editor.get_by_label("Random fraction").fill("0.2")
        editor.get_by_role("button", name="Show curves").click()
        expect(editor.locator(".js-plotly-plot")).to_have_count(2)
        editor.get_by_role("button", name="Save as the prior").click()
        expect(page.locator("main")).to_contain_text("CMBL, version 1")


def test_an_outside_prediction_is_shown_where_there_is_no_life_model(sqlite_url):
    with Server(sqlite_url) as server, browsing(server, refusals=[409]) as page:
        server.population()
        server.put("/populations/p/error-model", {"mean": [0.0], "sd": [0.1]})
        server.asset("told")
        server.asset("untold")
        server.post("/assets/told/predictions", {"age": 500, "failure_age": 900})
        visit(page, "assets/told")
        expect(page.locator(".advice")).to_contain_text("By an outside prediction")
        visit(page, "assets/untold")
        expect(page.locator(".advice")).to_contain_text("no forecast until")


def test_costs_typed_for_a_known_population_are_kept(sqlite_url):
    with Server(sqlite_url) as server, browsing(server) as page:
        server.population(planned_cost=10, failure_cost=50)
        visit(page, "start")
        page.get_by_label("Kind of part").fill("p")
        page.get_by_label("A failure costs").fill("90")
        page.get_by_role("button", name="Next").click()
        expect(page.get_by_label("Machine", exact=True)).to_be_visible()
        policy = server.get("/populations/p")["policy"]
        assert (policy["planned_cost"], policy["failure_cost"]) == (10, 90)


def test_names_stay_text_in_pages_and_exports(sqlite_url):
    name = MARKUP
    with Server(sqlite_url) as server, browsing(server) as page:
        server.post("/populations", {"id": name, "unit": "<b>h</b>"})
        histories = simulated.wearing(np.random.default_rng(1), 6)
        for history in histories:
            history.signals[name] = history.signals.pop("wear")
        root = quote(name, safe="")
        simulated.load(server, histories, root)
        server.post(f"/populations/{root}/degradation-model/fit", {"kind": "exponential"})
        for asset in (name, FORMULA):
            server.asset(asset, name, labels={name: FORMULA, "x": '<img src=x onerror="alert(2)">'})
        server.post(f"/assets/{root}/samples", simulated.rows_of(histories[0]))
        server.post("/systems", {"id": name, "structure": {"series": [name, FORMULA]}})
        settle(server)
        for address in ("systems", "events", "populations", "work", "fleet"):
            visit(page, address)
            expect(page.locator("main")).to_contain_text(name)
            assert page.locator("main img, main script").count() == 0
        with page.expect_download() as download:
            page.get_by_role("button", name="Export CSV").click()
        rows = csv.DictReader(download.value.path().read_text().splitlines())
        assert [row["asset"] for row in rows] == [name, "'" + FORMULA]
        page.get_by_label("Search").fill("=1+1 no such")
        expect(page.locator("main")).to_contain_text("No asset matches")
        page.get_by_label("Search").fill("")
        page.get_by_role("link", name=name).first.click()
        expect(page.locator(".ytitle").first).to_have_text(name)
        expect(page.locator(".xtitle").first).to_have_text("Age, <b>h</b>")
        assert page.locator("main img, main script").count() == 0


def test_every_list_renews_itself(sqlite_url):
    with Server(sqlite_url) as server, browsing(server) as page:
        server.population(weibull=(3, 100))
        server.asset()
        one_asset = {"series": ["a"]}

        def worn_out(name):
            server.asset(name, age=500)
            settle(server)

        changes = {
            "events": worn_out,
            "work": worn_out,
            "fleet": worn_out,
            "populations": server.population,
            "systems": lambda name: server.post("/systems", {"id": name, "structure": one_asset}),
            "tags": lambda name: server.post("/tags", {"tag": name, "target": "ignore"}),
        }
        page.clock.install()
        for address, add in changes.items():
            visit(page, address)
            add(f"new-in-{address}")
            page.clock.fast_forward(RENEWAL)
            expect(page.locator("main")).to_contain_text(f"new-in-{address}")


def test_a_renewal_leaves_typing_alone_and_outlasts_a_failure(sqlite_url):
    with Server(sqlite_url) as server, browsing(server, refusals=[503]) as page:
        page.clock.install()
        visit(page, "tags")
        page.get_by_label("Tag or pattern").fill("Kiln.")
        page.route("**/set-aside/summary", lambda x: x.fulfill(status=503, json={"detail": "Away"}))
        page.clock.fast_forward(RENEWAL)
        expect(page.get_by_role("alert")).to_have_text("Away")
        expect(page.locator("main")).to_contain_text("Every reading has found its asset")

        page.unroute("**/set-aside/summary")
        server.post("/ingest", {"values": [{"id": "Fan31", "v": 2.4, "q": True, "t": 1.7e12}]})
        page.emulate_media(color_scheme="dark")
        page.clock.fast_forward(RENEWAL)
        expect(page.locator("main")).to_contain_text("Fan31")
        expect(page.get_by_role("alert")).to_have_count(0)
        page.keyboard.type("Fan")
        expect(page.get_by_label("Tag or pattern")).to_have_value("Kiln.Fan")


def test_a_long_list_is_paged_and_survives_losing_its_rows(sqlite_url):
    with Server(sqlite_url) as server, browsing(server) as page:
        server.population(weibull=(3, 100))
        server.post("/assets?population=p", [{"id": f"a{n}", "age": 500} for n in range(101)])
        settle(server)
        page.clock.install()
        visit(page, "work")
        page.get_by_role("button", name="Next").click()
        expect(page.locator("main")).to_contain_text("101 of 101")
        page.get_by_text("Export", exact=True).click()
        with page.expect_download() as download:
            page.get_by_role("button", name="Export CSV").click()
        assert len(download.value.path().read_text().splitlines()) == 102
        server.delete("/assets/a0")
        page.clock.fast_forward(RENEWAL)
        expect(page.locator("main")).to_contain_text("100 of 100")


def test_the_dashboard_signs_in_with_a_key(sqlite_url):
    key = "an-admin-key-that-is-only-for-tests"
    secured = Server(sqlite_url, environment={"WEARLINE_ADMIN_KEY": key})
    with secured as server, browsing(server, refusals=[401]) as page:
        server.post("/populations", {"id": "gearbox"}, headers={"X-API-Key": key})
        visit(page, "populations")
        page.get_by_label("API key").fill("wrong")
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("main")).to_contain_text("unknown or revoked")
        page.get_by_label("API key").fill(key)
        page.get_by_role("button", name="Sign in").click()
        expect(page.locator("main")).to_contain_text("gearbox")
