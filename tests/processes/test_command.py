"""The command, as real processes with real curl."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

from typer.testing import CliRunner

from app import __version__
from app.cli import cli
from tests.service import Server

README = Path(__file__).parents[2] / "README.md"


def shell(script, server, folder):
    """Run a script as printed. curl's own configuration file steers port 8000 to the server."""
    target = server.address.removeprefix("http://")
    options = [f'connect-to = "localhost:8000:{target}"', "fail-with-body", 'noproxy = "*"']
    (folder / ".curlrc").write_text("\n".join([*options, 'write-out = "\\n"']))
    environment = os.environ | {"CURL_HOME": str(folder)}
    done = subprocess.run(["bash", "-ec", script], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.splitlines()


def test_the_readmes_walk_through_runs_as_printed(database_url, tmp_path):
    script = re.search(r"<!-- walk-through -->\n```sh\n(.*?)```", README.read_text(), re.DOTALL)[1]
    with Server(database_url) as server:
        lines = shell(script, server, tmp_path)
    by_age, by_signal = (json.loads(line) for line in lines if '"residual_life":' in line)
    assert (by_age["basis"], by_signal["basis"]) == ("life", "degradation")
    assert by_age["as_of"] < by_age["order"]["date"] < by_age["replacement"]["date"]
    assert by_signal["residual_life"]["median"] < by_age["residual_life"]["median"]
    assert any(line.startswith("pump-7,bearing,nominal") for line in lines)


def test_the_demo_shows_every_state_in_its_own_database_and_its_curl_lines_work(tmp_path):
    own = {"TMPDIR": str(tmp_path)}
    with Server(f"sqlite:///{tmp_path}/real.db", "demo", own) as server:
        fleet = server.get("/fleet")
        printed = []
        while (line := server.process.stdout.readline()).strip() or not printed:
            printed += [line] if line.startswith("  curl") else []
        shell("".join(printed), server, tmp_path)
    assert {row["status"] for row in fleet} == {"alarm", "warning", "nominal"}
    assert {row["action"] for row in fleet} == {"none", "inspect", "order", "replace"}
    assert {"life", "degradation"} <= {row["basis"] for row in fleet}
    assert any(row["stale_signal"] for row in fleet)
    assert [path.name for path in tmp_path.iterdir()] == [".curlrc"]


def run(*arguments):
    return subprocess.run([sys.executable, "-m", "app", *arguments], capture_output=True, text=True)


def test_the_version():
    assert run("--version").stdout == f"wearline {__version__}\n"


def test_a_taken_port_is_a_clear_error(sqlite_url):
    with Server(sqlite_url) as server:
        done = run("serve", "--port", server.address.rpartition(":")[2])
    assert done.returncode == 1
    assert "--port" in done.stderr


def test_a_post_that_asks_for_http2_as_javas_client_does_keeps_its_body(sqlite_url):
    upgrade = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": ""}
    with Server(sqlite_url) as server:
        assert server.post("/populations", {"id": "p"}, headers=upgrade)["id"] == "p"


def test_the_client_commands_neither_drop_an_option_nor_cut_an_id(sqlite_url, tmp_path):
    name, file = "kiln-" * 18 + "fan", tmp_path / "assets.csv"
    file.write_text(f"id,age\n{name},1234567\n")
    with Server(sqlite_url) as server:

        def wearline(*words, key=""):
            environment = {"WEARLINE_URL": server.address, "WEARLINE_API_KEY": key}
            return CliRunner().invoke(cli, words, env=environment)

        server.population(weibull=(3, 2e6))
        send = ("import", "assets", str(file), "-p", "p")
        assert "nothing stored" in wearline(*send, "-o", "dry_run=true").output
        assert wearline(*send, "-o", "dry_run").exit_code == 2
        assert server.get("/assets") == []
        assert wearline(*send).exit_code == 0
        title, _, row = wearline("fleet").output.splitlines()
        assert (title, row.split()[0]) == ("1 asset", name)
        assert "at 1,234,567 hours" in wearline("rul", name).output
        assert "WEARLINE_API_KEY" in wearline("fleet", key="“wl_1”").output


def test_the_key_commands_show_when_they_are_run_in_the_wrong_folder(tmp_path):
    file = tmp_path / "elsewhere.db"
    runner = CliRunner(env={"WEARLINE_DATABASE_URL": f"sqlite:///{file}"})
    for words in ("keys list", "keys revoke 1"):
        assert f"no database at {file}" in runner.invoke(cli, words).exception.message
    assert not file.exists()
    assert str(file) in runner.invoke(cli, "keys create kiln --scope read").stderr
