"""import, fit, rul and fleet, against a real server."""

import json

from typer.testing import CliRunner

from app.cli import cli
from tests.service import Server, free_port


def test_from_files_to_a_forecast_with_useful_exit_codes(sqlite_url, tmp_path):
    files = {
        "lives": "Hours;Status\n3,9;F\n4,6;F\n5,3;F\n5,9;F\n6,8;F\n",
        "assets": "id,age\n[bold]a/b,6\n",
        "readings": "asset,age\n[bold]a/b,7\nstranger,1\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    with Server(sqlite_url) as server:

        def run(line, code=0):
            words = line.replace("@", f"{tmp_path}/").split()
            done = CliRunner().invoke(cli, words, env={"WEARLINE_URL": server.address})
            assert done.exit_code == code, done.output
            return done.output

        server.population()
        assert "nothing stored" in run("import lifetimes @lives -p p --dry-run")
        assert "failure" in run("fit p", 1)
        run("import lifetimes @lives", 2)
        assert "'Hours' as the age" in run("import lifetimes @lives -p p --dry-run")
        assert json.loads(run("import lifetimes @lives -p p --json"))["accepted"] == 5
        assert "5.924" in run("fit p --family weibull")
        run("import assets @assets -p p")
        assert "stranger" in run("import readings @readings", 4)
        assert json.loads(run("rul [bold]a/b --json")) == server.get("/assets/[bold]a%2Fb/rul")
        assert "alarm at 7 hours" in run("rul [bold]a/b --fail-on alarm", 5)
        assert "[bold]a/b" in run("fleet")
        bare = server.address.removeprefix("http://")
        assert "[bold]a/b" in run(f"fleet --url {bare} --status Alarm")
        assert "nobody" in run("rul nobody", 1)
        assert "wearline serve" in run(f"fleet --url http://127.0.0.1:{free_port()}", 3)
