"""A simulated machine's records, however they arrive, end in its true lives."""

import os
import uuid
from datetime import datetime
from itertools import accumulate, pairwise

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule, run_state_machine_as_test
from pytest import approx  # noqa: PT013

from tests.service import NOW, in_process

EXAMPLES = 8 * int(os.environ.get("WEARLINE_TEST_EXAMPLES", 5))
STEP = 48 * 3600
PICK = st.integers(0, 10_000)


class Machine(RuleBasedStateMachine):
    """Its usage is read at every step, and it is registered at any of them."""

    api = None

    @initialize(
        gains=st.lists(st.integers(0, 48), min_size=6, max_size=14),
        cuts=st.sets(st.integers(1, 13), max_size=4),
        registered=st.integers(0, 14),
        field=st.sampled_from(["meter", "age", "added", "clock"]),
        scale=st.sampled_from([1, 0.1, 1 / 60]),
        stated=st.booleans(),
    )
    def build(self, gains, cuts, registered, field, scale, stated):
        gains = [48] * len(gains) if field == "clock" else [gain + 0.0 for gain in gains]
        # An increment says nothing of the usage before it, so its history starts at registration.
        self.registered = 0 if field == "added" else min(registered, len(gains))
        self.usage, self.field, self.scale = [0.0, *accumulate(gains)], field, scale
        self.cuts, self.stated = sorted(x for x in cuts if x < len(gains)), stated
        self.name, self.root = (name := uuid.uuid4().hex), f"/assets/{name}"
        self.readings, self.replacements, self.phantoms = {}, {}, set()
        self.api.plant.clock = lambda: self.time(self.registered) + 1
        asset = {"age": self.age(self.registered + 0.5), "meter_scale": scale}
        if field == "meter":
            asset["meter"] = self.reading(self.registered)["meter"]
        elif field == "clock":
            asset = {"age": self.usage[self.registered] + 1 / 3600, "usage_source": "clock"}
        self.api.asset(name, **asset)
        self.api.plant.clock = lambda: self.time(len(gains))

    def time(self, step):
        return NOW + step * STEP

    def age(self, step):
        """At a replacement it is the old part's."""
        start = max((cut for cut in self.cuts if cut < step), default=0)
        return self.usage[int(step)] - self.usage[start]

    def reading(self, step, slip=1):
        values = {
            "meter": (5000 + self.usage[step]) / self.scale,
            "age": self.age(step),
            "added": self.usage[step] - self.usage[max(step - 1, 0)],
        }
        field = "meter" if self.field == "clock" else self.field
        return {"time": self.time(step), field: values[field] * slip}

    def replacement(self, cut):
        return {"failed": True, "time": self.time(cut)} | (
            {"age": self.age(cut)} if self.stated else {}
        )

    def reading_path(self, step):
        ids = [x["id"] for x in self.api.get(f"{self.root}/readings") if self.step_of(x) == step]
        return f"{self.root}/readings/{ids[0]}"

    def replacement_path(self, step):
        listed = self.api.get(f"{self.root}/replacements")
        return f"{self.root}/replacements/{[self.step_of(x) for x in listed].index(step) + 1}"

    def step_of(self, row):
        return round((datetime.fromisoformat(row["time"]).timestamp() - NOW) / STEP, 1)

    @rule(picks=st.lists(PICK, min_size=1, max_size=5))
    def send_readings(self, picks):
        steps = [pick % len(self.usage) for pick in picks]
        steps = [step for step in steps if self.readings.setdefault(step, 1) == 1]
        self.api.post("/readings", [self.reading(x) | {"asset": self.name} for x in steps])

    @rule(pick=PICK, slip=st.sampled_from([10, 0.1, 60]))
    def mistype_a_reading(self, pick, slip):
        if (step := pick % len(self.usage)) not in self.readings:
            self.readings[step] = slip
            self.api.post(f"{self.root}/usage", self.reading(step, slip))

    @rule(pick=PICK, delete=st.booleans())
    def correct_or_delete_a_reading(self, pick, delete):
        if self.readings:
            step = sorted(self.readings)[pick % len(self.readings)]
            if delete:
                self.api.delete(self.reading_path(step))
                del self.readings[step]
            else:
                self.api.put(self.reading_path(step), self.reading(step))
                self.readings[step] = 1

    @rule(pick=PICK, misdated=st.booleans())
    def send_a_replacement(self, pick, misdated):
        if self.cuts:
            cut = self.cuts[pick % len(self.cuts)]
            at = self.replacements.setdefault(
                cut, (pick % len(self.usage)) - 0.4 if misdated else cut
            )
            if list(self.replacements.values()).count(at) > 1:
                del self.replacements[cut]
            else:
                self.api.post(
                    f"{self.root}/replacements", self.replacement(cut) | {"time": self.time(at)}
                )

    @rule(pick=PICK)
    def undo_a_replacement(self, pick):
        if self.replacements:
            cut = sorted(self.replacements)[pick % len(self.replacements)]
            self.api.delete(self.replacement_path(round(self.replacements.pop(cut), 1)))

    @rule(pick=PICK)
    def record_another_machines_replacement(self, pick):
        self.phantoms.add(step := round(pick % len(self.usage) - 0.7, 1))
        self.api.post(f"{self.root}/replacements", {"failed": False, "time": self.time(step)})

    def teardown(self):
        if not hasattr(self, "root"):
            return
        for step in self.phantoms:
            self.api.delete(self.replacement_path(step))
        for cut in reversed(self.cuts):
            if (at := self.replacements.get(cut, cut)) != cut:
                self.api.patch(self.replacement_path(round(at, 1)), {"time": self.time(cut)})
            self.api.post(f"{self.root}/replacements", self.replacement(cut))
        for step in [step for step, slip in self.readings.items() if slip != 1]:
            self.api.put(self.reading_path(step), self.reading(step))
        self.api.post(f"{self.root}/usage", [self.reading(x) for x in range(len(self.usage))])

        ends = [self.usage[step] for step in (0, *self.cuts, -1)]
        found = [each["age"] for each in self.api.get(f"{self.root}/replacements")]
        true = [end - start for start, end in pairwise(ends)]
        assert [*found, self.api.age(self.name)] == approx(true, abs=1e-3)
        own = [x for x in self.api.get("/populations/p/lifetimes") if x["asset"] == self.name]
        assert [x["entry_age"] for x in own] == approx([0] * len(own), abs=1e-3)
        self.api.delete(f"{self.root}?keep_lives=false")


def test_shuffled_repeated_delayed_corrected_and_deleted_records_end_in_the_true_lives(
    database_url,
):
    with in_process(database_url) as Machine.api:
        Machine.api.population()
        run_state_machine_as_test(
            Machine, settings=settings(max_examples=EXAMPLES, stateful_step_count=14)
        )
