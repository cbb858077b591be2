"""Old automatic refits can be deleted."""

from tests.service import settle

VERSIONS = "/populations/p/life-model/versions"


def test_only_old_refits_that_do_not_serve_are_pruned(api):
    api.population()
    api.post("/populations/p/lifetimes", [{"age": x, "failed": True} for x in range(60, 140, 4)])
    api.post("/populations/p/life-model/fit", {"family": "weibull"})
    for name in "abcd":
        api.asset(name)
        api.post(f"/assets/{name}/replacements", {"failed": True, "age": 100})
        settle(api)
    api.post(f"{VERSIONS}/3/restore")

    assert api.delete(f"{VERSIONS}?keep=1&dry_run=true")["deleted"] == [2, 4]
    assert len(api.get(VERSIONS)) == 5
    assert api.delete(VERSIONS)["deleted"] == []
    assert api.delete(f"{VERSIONS}?keep=1")["deleted"] == [2, 4]
    assert [each["version"] for each in api.get(VERSIONS)] == [5, 3, 1]
    assert api.get("/assets/a/rul")["models"] == {"life": 3}
