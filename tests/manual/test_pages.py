"""The manual is whole, current and served."""

import ast
import re
from html import unescape
from pathlib import Path
from urllib.parse import urldefrag, urljoin

import pytest

from app.fleet.readings.tag_routing import SECOND_SERIES
from app.ingest.usage.meter import QUIRKS
from app.manual import PAGES
from app.manual.generated import generated_pages, note_codes
from app.prognostics.degradation.cleaning.screening import LEFT_OUT
from app.settings import Settings
from tests.service import in_process

ROOT = Path(__file__).parents[2]


def codes_in_the_source():
    """Three tables give codes, and every other note names its own."""
    found = {*QUIRKS, SECOND_SERIES, *(code for code, _ in LEFT_OUT.values())}
    indirect = 0
    for path in (ROOT / "app").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            called = isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1]
            if called in ("Note", "NoteOut", "note"):
                named = [x.value for x in node.keywords if x.arg == "code"]
                code = next(iter(node.args + named), None)
                if isinstance(code, ast.Constant):
                    found.add(code.value)
                else:
                    indirect += 1
    assert indirect == 5, "a note takes its code from a new table: add that table above"
    return found


def test_every_note_code_is_explained_once():
    explained = [code for codes in note_codes().values() for code in codes]
    assert sorted(explained) == sorted(codes_in_the_source())


def test_the_generated_pages_are_current():
    assert all(field.description for field in Settings.model_fields.values())
    for path, text in generated_pages().items():
        assert path.read_text("utf-8") == text, "run python -m app.manual.generated"


def test_every_file_that_the_development_page_names_is_there():
    named = re.findall(r"`((?:app|tests)/[\w/.]+)`", (PAGES / "development.md").read_text())
    assert len(named) > 20
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_every_link_into_the_manual_and_within_it_arrives(sqlite_url):
    scripts = "".join(path.read_text() for path in (ROOT / "app/web").rglob("*.js"))
    waiting = {f"/manual/{x}" for x in re.findall(r'manual\(\s*"([^"]+)"', scripts)}
    readme = re.findall(r"\]\(docs/([^)]+)\)", (ROOT / "README.md").read_text())
    waiting |= {"/manual/", *(f"/manual/{x}" for x in readme)}
    seen = set()
    with in_process(sqlite_url, admin_key="k" * 32) as api:
        while waiting:
            seen.add(link := waiting.pop())
            address, anchor = urldefrag(link)
            answer = api.client.get(address)
            assert answer.status_code == 200, link
            assert not anchor or f'id="{anchor}"' in answer.text, link
            if address.startswith("/manual/") and "html" in answer.headers["Content-Type"]:
                targets = re.findall(r'(?:href|src)="([^"]+)"', answer.text)
                waiting |= {urljoin(address, unescape(x)) for x in targets} - seen
    reached = {urldefrag(link).url.removesuffix(".md") for link in seen}
    files = {f"/manual/{x.relative_to(PAGES).as_posix()}" for x in PAGES.rglob("*.*")}
    assert {name.removesuffix(".md") for name in files} <= reached


def test_a_note_leads_to_its_own_line(sqlite_api):
    sqlite_api.population(weibull=(3, 100))
    sqlite_api.asset()
    note = sqlite_api.get("/assets/a/rul")["notes"][0]
    address, anchor = urldefrag(note["help"])
    assert f'<li id="{anchor}"><code>{note["code"]}</code>' in sqlite_api.client.get(address).text


@pytest.mark.parametrize(
    "address", ["nothing", "..%2Fpyproject.toml", "%2E%2E/README.md", "how-to"]
)
def test_nothing_but_the_manual_is_served_there(sqlite_api, address):
    assert "no such page" in sqlite_api.get(f"/manual/{address}", expect=404)["detail"]
