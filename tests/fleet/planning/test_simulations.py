"""Studies over HTTP and from the command."""

import json

import pytest
from typer.testing import CliRunner

from app.api.schemas.studies import HealthIndexStudyIn, LineStudyIn
from app.cli import cli
from app.cli.simulate import example_names, read_study
from app.errors import InvalidInputError
from tests.service import BEARING_PATH, eventually

HEALTH = HealthIndexStudyIn.model_config["json_schema_extra"]["examples"][0] | {"trials": 50}
LINE = LineStudyIn.model_config["json_schema_extra"]["examples"][0] | {
    "horizon": 1500,
    "replications": 2,
}
WATCHED = LINE | {
    "layout": {"series": ["a", {"parallel": ["b"]}]},
    "life": None,
    "signal": BEARING_PATH,
    "sample_interval": 5,
    "spares": {"lead_time": 20, "holding_cost": 0.1, "shortage_cost": 1},
    "policies": [{"name": x, "forecast": x} for x in ("none", "life", "population", "signal")],
}


def command(tmp_path, study, *options):
    path = tmp_path / "study.json"
    path.write_text(json.dumps(study))
    return CliRunner().invoke(cli, ["simulate", str(path), *options], catch_exceptions=False).stdout


@pytest.mark.parametrize("study", [HEALTH, WATCHED])
def test_the_route_and_the_command_agree_for_a_seed(sqlite_api, tmp_path, study):
    answer = sqlite_api.post("/simulations", study | {"seed": 7})
    assert json.loads(command(tmp_path, study, "--seed", "7", "--json")) == answer
    assert json.loads(command(tmp_path, study, "--json")) | {"seed": 7} != answer


def test_a_study_can_be_polled_as_a_job(api):
    job = api.post("/simulations", LINE, headers={"Prefer": "respond-async"}, expect=202)
    result = eventually(lambda: api.get(f"/jobs/{job['id']}")["result"])
    assert result == api.post("/simulations", LINE)


def test_watching_the_signal_is_cheaper_than_running_to_failure(sqlite_api):
    assert sqlite_api.post("/simulations", WATCHED)["policies"][-1]["saving"]["value"] > 0


@pytest.mark.parametrize(
    ("study", "cause"),
    [
        (HEALTH | {"trials": 10**9}, "trials"),
        (HEALTH | {"mean_life": 48_000}, "interest_rate"),
        (LINE | {"horizon": 1e12}, "Shorten the horizon"),
        (LINE | {"arrivals": {"kind": "constant", "value": 0}}, "Shorten the horizon"),
        (LINE | {"layout": {"series": ["a", "a"]}}, "exactly once"),
        (LINE | {"layout": {}}, "series or parallel"),
        (LINE | {"life": None}, "how parts fail"),
        (LINE | {"policies": [{"name": "x", "forecast": "signal"}]}, "Give a signal"),
        (LINE | {"arrivals": {"kind": "triangular", "low": 3, "mode": 2, "high": 4}}, "rising"),
        (WATCHED | {"sample_interval": None}, "sample_interval"),
        (WATCHED | {"sample_interval": 1e-6}, "samples"),
        (WATCHED | {"stop_together": True}, "stop_together"),
    ],
)
def test_a_bad_study_is_refused_with_the_cause(sqlite_api, study, cause):
    assert cause in sqlite_api.post("/simulations", study, expect=422)["detail"]


def test_the_command_prints_a_table(tmp_path):
    assert "Throughput" in command(tmp_path, LINE)
    assert "Failing first" in command(tmp_path, HEALTH)


def test_the_command_names_what_is_wrong_with_a_file(tmp_path):
    with pytest.raises(InvalidInputError, match="kaiser-1"):
        read_study(str(tmp_path / "nothing.json"))
    with pytest.raises(InvalidInputError, match="horizon"):
        command(tmp_path, LINE | {"horizon": -1})


def test_every_example_is_a_valid_study():
    assert [read_study(name).kind for name in example_names()] == ["health_index", *["line"] * 6]
