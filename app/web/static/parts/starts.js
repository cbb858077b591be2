// The three ways to a first model: from failure records, from a limit, or from a data sheet.

import { get, runJob } from "../api.js";
import { number, words } from "../format.js";
import { amount, button, choice, field, form } from "../forms.js";
import { h, link, manual, notes } from "../view.js";
import { upload } from "./upload.js";

const EXAMPLE = "hours,status\n780,F\n920,F\n1060,F\n1180,F\n1360,F\n900,S\n";
const HELP = "how-to/start-with-little";

async function fitLife({ root, population }, request, progress) {
  await runJob(`${root}/life-model/fit`, request, progress);
  const { derived, notes: said } = await get(`${root}/life-model`);
  const mean = `Fitted: the mean life is ${number(derived.mean)} ${population.unit}.`;
  return [
    h("p", mean, " See the curves in ", link("populations", population.id), "."),
    notes(said),
  ];
}

function records(start) {
  async function done(progress) {
    // A prior that was given stays, and the records take over from it.
    const versions = await get(`${start.root}/life-model/versions`);
    const before = versions.find((each) => each.serving)?.fitted_with;
    const prior = before?.prior?.population
      ? { population: before.prior.population }
      : before?.prior;
    const request = prior ? { family: before.family, prior } : { family: "auto" };
    start.fitted(await fitLife(start, request, progress));
  }
  return [
    h(
      "p.soft",
      "A CSV or xlsx file with a row for each part: its age, and whether it failed or was still ",
      "working. Include the working ones. A repair log, with a row for each work order, will do ",
      "as well. ",
      manual("how-to/import-records"),
    ),
    upload({ label: "Failure records", path: `${start.root}/lifetimes`, done, example: EXAMPLE }),
  ];
}

function limit({ root, catalogue, fitted }) {
  const zones = catalogue.vibration_zones.map((x) => [x.c_to_d, `${x.machine}: ${x.c_to_d} mm/s`]);
  function onChange({ target }) {
    const { threshold, direction } = target.form.elements;
    if (target.value) [threshold.value, direction.value] = [target.value, "rising"];
  }
  const fields = [
    field("Signal", "signal", { required: true, value: "vibration" }),
    choice("Vibration limit from ISO 20816-3", "", [["", "My own limit"], ...zones], { onChange }),
    amount("Limit", "threshold"),
    choice("With wear, the signal", "direction", [
      ["rising", "rises"],
      ["falling", "falls"],
    ]),
    button("Use this limit"),
  ];
  async function fit({ signal, ...rest }, { progress, show }) {
    await runJob(`${root}/degradation-model/fit`, { signals: [signal], ...rest }, progress);
    show();
    const gives =
      rest.threshold == null
        ? `a warning when ${signal} leaves its healthy level`
        : `the time until ${signal} reaches ${number(rest.threshold)}`;
    fitted(h("p", `Ready. Each machine that sends samples will get ${gives}.`));
  }
  return [
    h(
      "p.soft",
      "Each machine's own trend gives its time to the limit. Leave the limit blank to get a ",
      "warning when the signal changes, with no date. ",
      manual(HELP),
    ),
    form(fields, fit),
  ];
}

function dataSheet(start) {
  const parts = start.catalogue.parts.map(({ name }) => [name, words(name)]);
  const figures = [
    ["b10", "L10 or B10 life"],
    ["mean", "MTBF or mean life"],
  ];
  const fields = [
    choice("Part", "part", [...parts, ["", "Something else"]]),
    choice("The maker gives", "figure", figures),
    amount(`That life, ${start.population.unit}`, "life", { min: 0 }),
    button("Use this data sheet"),
  ];
  async function fit({ part, figure, life }, { progress, show }) {
    if (!part && !life) throw new Error("Choose the part, or give the maker's life.");
    const prior = { part, [figure]: life };
    start.fitted(await fitLife(start, { family: "weibull", prior }, progress));
    show();
  }
  return [
    h(
      "p.soft",
      "With no figure, published lives of that kind of part are used. Either way it is general ",
      "knowledge, which your own records take over from. ",
      manual(HELP),
    ),
    form(fields, fit),
  ];
}

/** Each takes { root, population, catalogue, fitted }, and calls `fitted` with what to show. */
export const STARTS = {
  "I have failure records": records,
  "I have a limit": limit,
  "I have only a data sheet": dataSheet,
};
