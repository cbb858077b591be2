"""What the API describes of its families and rules is all that the clients know of them."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.service import Server
from tests.web.test_dashboard import browsing, visit

ROOT = Path(__file__).parents[2]


@pytest.fixture
def with_another_family(tmp_path, monkeypatch):
    """A copy of the source, with one more file and one more entry in the registry."""
    for folder in ("app", "migrations"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    life = tmp_path / "app/prognostics/life"
    shutil.copy(Path(__file__).with_name("exponential_family.py"), life / "families/constant.py")
    text = (life / "registry.py").read_text().replace("Cflc())", "Cflc(), ConstantRate())")
    line = "from app.prognostics.life.families.constant import ConstantRate\n"
    (life / "registry.py").write_text(line + text)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


@pytest.mark.usefixtures("with_another_family")
def test_a_new_family_appears_in_the_api_the_command_line_and_the_dashboard(sqlite_url):
    def wearline(*arguments):
        command = [sys.executable, "-m", "app", *arguments, "--url", server.address]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout

    with Server(sqlite_url) as server, browsing(server) as page:
        server.population()
        server.post("/populations/p/lifetimes", "age,failed\n100,true\n300,true\n200,false\n")
        assert "mean_life" in wearline("catalogue")
        wearline("fit", "p", "--family", "exponential")
        fitted = server.get("/populations/p/life-model")
        assert fitted["parameters"] == {"mean_life": pytest.approx(300)}

        visit(page, "populations/p")
        expect(page.locator("main")).to_contain_text("Constant rate, version 1")
        editor = page.locator("section", has_text="Try a guess")
        editor.get_by_label("Mean life").fill("500")
        editor.get_by_role("button", name="Show curves").click()
        expect(editor).to_contain_text("The mean life would be 500")


def test_a_rule_is_chosen_with_its_own_parameters(sqlite_url):
    with Server(sqlite_url) as server, browsing(server) as page:
        server.population(lead_time=5)
        visit(page, "populations/p")
        page.get_by_label("Rule").select_option("risk_threshold")
        page.get_by_label("Risk threshold, 0 to 1").fill("0.02")
        page.get_by_role("button", name="Save policy").click()
        expect(page.get_by_text("Every forecast now uses it")).to_be_visible()
        policy = server.get("/populations/p")["policy"]
        chosen = (policy["rule"], policy["risk_threshold"], policy["lead_time"])
        assert chosen == ("risk_threshold", 0.02, 5)


def test_every_parameter_is_described(sqlite_api):
    catalogue = sqlite_api.get("/catalogue")
    offers = catalogue["life_families"] + catalogue["rules"]
    described = [*offers, *(each for offer in offers for each in offer["parameters"])]
    assert len(described) > 20
    assert [each["name"] for each in described if not each["description"]] == []
