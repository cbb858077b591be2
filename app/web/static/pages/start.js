// From a spreadsheet to a first forecast.

import { call, get, query, runJob, segment } from "../api.js";
import { amount, button, card, choice, field, fill, form, h, link, notes, number, progressIn, table } from "../view.js";

const EXAMPLE = "hours,status\n780,F\n920,F\n1060,F\n1180,F\n1360,F\n900,S\n";
const SEPARATORS = { ",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars" };

function howRead({ read_as: how, preview, accepted, duplicates, rejected = [], notes: said }) {
  const rows = preview.map(({ signals, labels, ...row }) => ({ ...row, ...signals, ...labels }));
  const names = [...new Set(rows.flatMap(Object.keys))].slice(0, 8);
  const manner = [how.format, how.encoding, SEPARATORS[how.separator], how.decimal && `decimal ${how.decimal}`].filter(Boolean).join(", ");
  return [
    h("p", h("b", `${number(accepted)} new rows`), duplicates > 0 && `, ${number(duplicates)} there already`, `. Read as ${manner}.`),
    h("div.row", Object.entries(how.columns).map(([heading, name]) => h("span.chip", `${heading} → ${name}`))),
    table(names.map((name) => [name, (row) => `${row[name] ?? ""}`]), rows, { empty: "" }),
    notes([...how.notes, ...said, ...rejected.slice(0, 5).map((each) => ({ message: `Row ${each.row}: ${each.reason}` }))]),
  ];
}

// A file is first sent as a dry run. `done` is called once it has been stored.
function upload(label, path, fixed, done, example) {
  const settle = h("details", h("summary", "If the file is ambiguous"), h("div.fields",
    choice("Decimal mark", "decimal", [["", "Detect"], ["point", "1,234.5"], ["comma", "1.234,5"]]),
    choice("Dates", "date_order", [["", "Detect"], ["dmy", "Day first"], ["mdy", "Month first"]]),
    choice("With no outcome column", "failed", [["", "Ask"], ["true", "All failed"]]),
    field("Columns", "columns", { placeholder: "age:Laufzeit" }), field("Sheet", "sheet"), field("Encoding", "encoding"), amount("Usage per day", "usage_per_day")));
  const picker = field(label, "file", { type: "file", accept: ".csv,.txt,.tsv,.xlsx", onchange: (event) => event.target.form.requestSubmit() });
  const fields = [picker, button("Preview", "preview"), example && button("Use example rows", "example"), settle];
  return form(fields, async ({ file, ...options }, output, pressed) => {
    if (pressed === "example") file = new Blob([example]);
    if (!file) throw new Error("Choose a file first.");
    const send = (dry_run, more) => call("POST", path + query({ ...options, ...fixed, ...more, name: file.name, dry_run }), file);
    const preview = await send(true).catch((error) => { settle.open ||= error.message.includes("?"); throw error; });
    const ways = { replace: { replace: preview.corrects }, again: { again: true } };
    const choices = preview.corrects ? [button("Replace the earlier import", "replace"), button("Add them as other parts", "again")] : [button("Import these rows")];
    const offer = preview.corrects && h("p", h("b", `This is much the same sheet as import ${preview.corrects}, with some rows changed.`));
    fill(output, offer, howRead(offer ? await send(true, ways.replace) : preview), form(choices, async (_, progress, way) => {
      const stored = await send(false, ways[way]);
      await done(progress);
      fill(output, h("p", `Imported ${number(stored.accepted)} rows.`));
    }));
  });
}

export async function start() {
  const known = await get("/populations");
  const isKnown = (id) => known.some((each) => each.id === id);
  const titles = ["1. Name the kind of part", "2. Say how long past ones lasted", "3. Add a machine"];
  const steps = titles.map((title) => h("section.card.later", h("h2", title)));
  function open(index, ...content) {
    steps[index].classList.remove("later");
    fill(steps[index], h("h2", titles[index]), content);
  }

  function machines({ id, unit }) {
    const fields = [field("Machine", "id", { required: true, placeholder: "pump-7" }), amount(`Its part's age, ${unit}`, "age", { min: 0, required: true }), amount(`Usage a day, ${unit}`, "usage_per_day", { min: 0 }), button("Show its forecast")];
    const root = `/populations/${segment(id)}`;
    open(2, form(fields, async (values) => {
      await call("POST", "/assets", { ...values, population: id });
      location.hash = `#/assets/${segment(values.id)}`;
    }), h("details", h("summary", "Or import a list of machines"), upload("Machines: id, age, and any labels", "/assets", { population: id }, () => (location.hash = "#/fleet"))),
    h("details", h("summary", "Have sensor data of past parts?"), upload("Histories: component, age, and a column a signal", `${root}/histories`, {}, (output) => runJob(`${root}/degradation-model/fit`, {}, progressIn(output)))));
  }

  function records(population) {
    const root = `/populations/${segment(population.id)}`;
    const fitted = h("div");
    async function fit(output) {
      await runJob(`${root}/life-model/fit`, { family: "auto" }, progressIn(output));
      const model = await get(`${root}/life-model`);
      fill(fitted, h("p", `Fitted: the mean life is ${number(model.derived.mean)} ${population.unit}. See the curves in `, link("populations", population.id), "."), notes(model.notes));
      machines(population);
    }
    open(0, h("p", h("b", population.id), `, counted in ${population.unit}.`));
    open(1, h("p.soft", "A CSV or xlsx file with a row for each part: its age, and whether it failed or was still working. Include the working ones."),
      upload("Failure records", `${root}/lifetimes`, {}, fit, EXAMPLE), fitted);
    if (isKnown(population.id)) machines(population);
  }

  // A known population keeps its unit, and whatever of its policy was left blank.
  async function name({ id, unit, ...policy }) {
    if (!isKnown(id)) return call("POST", "/populations", { id, unit, policy });
    const root = `/populations/${segment(id)}`;
    return Object.keys(policy).length ? call("PATCH", root, { policy }) : get(root);
  }

  const fields = [
    field("Kind of part", "id", { required: true, placeholder: "bearing", list: "known" }), h("datalist", { id: "known" }, known.map(({ id }) => h("option", { value: id }))),
    field("Usage is counted in", "unit", { required: true, value: "hours", size: 10 }),
    amount("Planned change costs", "planned_cost", { min: 0 }), amount("A failure costs", "failure_cost", { min: 0 }), amount("A spare's lead time", "lead_time", { min: 0 }), button("Next"),
  ];
  open(0, h("p.soft", "Costs and lead time are optional. With them, the advice is the cheapest time to order and replace."),
    form(fields, async (values) => records(await name(values))));
  return h("div.stack.narrow", h("h1", "From a spreadsheet to a forecast"), steps);
}
