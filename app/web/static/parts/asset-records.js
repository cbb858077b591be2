// An asset's replacements and readings, each of which can be put right.

import { call, get, page } from "../api.js";
import { number, plain } from "../format.js";
import { action, amount, button, choice, field, fold, form, removal } from "../forms.js";
import { h, moment, table } from "../view.js";

const OUTCOMES = [
  ["true", "had failed"],
  ["false", "still worked"],
];
const LATEST = 10;

export function replacementForm(root, unit, reload) {
  const path = `${root}/replacements`;
  const fields = [
    choice("The old part", "failed", [["", "Choose…"], ...OUTCOMES], { required: true }),
    field("Failure mode, if known", "mode"),
    amount(`Its age in ${unit}, if known`, "age", { min: 0 }),
    field("When, if not now", "time", { type: "datetime-local" }),
    button("Record replacement"),
  ];
  const done = ({ notes }) =>
    reload(
      ["The replacement is recorded.", ...notes.map(({ message }) => plain(message))].join(" "),
    );

  async function record({ failed, time, ...rest }, { show }) {
    const body = { failed: failed === "true", time: time && new Date(time).toISOString(), ...rest };
    const answer = await call("POST", path, body);
    if (!answer.duplicate) return done(answer);
    const again = () => call("POST", path, { ...body, again: true }).then(done);
    show(
      h("p", "This replacement was recorded already, so nothing changed."),
      action("It was changed once more", again),
    );
  }
  return form(fields, record);
}

export function replacements(root, rows, unit, reload) {
  function mend(row) {
    const path = `${root}/replacements/${row.number}`;
    const fields = [
      choice("The part", "failed", OUTCOMES, { value: String(row.failed) }),
      field("Its failure mode", "mode", { value: row.mode }),
      amount(`The right age, ${unit}`, "age", { min: 0, placeholder: number(row.age) }),
      field("The right time", "time", { type: "datetime-local" }),
      button("Save correction", "save"),
    ];
    async function correct({ failed, mode = null, age, time }) {
      const when = time && new Date(time).toISOString();
      await call("PATCH", path, { failed: failed === "true", mode, age, time: when });
      reload("The replacement is corrected.");
    }
    const undo = () => call("DELETE", path).then(() => reload("The replacement is undone."));
    return h(
      "div.row",
      action("Undo", undo, `replacement ${row.number}`),
      fold("Correct", form(fields, correct)),
    );
  }
  const columns = [
    ["Part", (row) => row.number, "labelled"],
    ["Taken out", (row) => moment(row.time)],
    [`Age, ${unit}`, (row) => number(row.age), "number labelled"],
    ["Outcome", (row) => (row.failed ? ["Failed", row.mode && `: ${row.mode}`] : "Still working")],
    ["", mend, "wide"],
  ];
  return table(columns, rows, { cards: true, key: (row) => row.number });
}

export async function latestReadings(root, unit, reload) {
  const { total } = await page(`${root}/readings?limit=1`);
  const rows = await get(`${root}/readings?limit=${LATEST}&offset=${Math.max(total - LATEST, 0)}`);

  function mend(row) {
    const path = `${root}/readings/${row.id}`;
    const usage = ["meter", "added"].find((name) => row[name] != null);
    const alone = !Object.keys(row.signals).length && row.running == null;
    const fields = [
      usage &&
        amount(usage === "meter" ? "Meter" : `Added, ${unit}`, usage, {
          required: true,
          value: row[usage],
        }),
      !usage &&
        amount(`Age, ${unit}`, "age", {
          min: 0,
          required: alone,
          value: alone || !row.timed ? row.age : null,
        }),
      Object.entries(row.signals).map(([name, value]) => amount(name, `signal:${name}`, { value })),
      button("Save correction", "save"),
    ];
    async function correct({ age, meter, added, ...rest }) {
      const pairs = Object.entries(rest).map(([name, x]) => [name.slice("signal:".length), x]);
      const signals = pairs.length ? Object.fromEntries(pairs) : undefined;
      await call("PUT", path, { age, meter, added, signals, running: row.running ?? undefined });
      reload("The reading is corrected.");
    }
    const remove = () => call("DELETE", path).then(() => reload("The reading is deleted."));
    return fold(
      "Correct",
      form(fields, correct),
      removal("Delete the reading", "It cannot be brought back.", remove),
    );
  }
  const values = (row) =>
    Object.entries({ ...(row.meter != null && { meter: row.meter }), ...row.signals })
      .map(([name, value]) => `${name} ${number(value, 5)}`)
      .join(", ");
  const columns = [
    ["Read", (row) => moment(row.time)],
    [`Age, ${unit}`, (row) => number(row.age), "number labelled"],
    ["Values", values, "wide"],
    ["", mend, "wide"],
  ];
  return table(columns, rows.reverse(), { cards: true, empty: "None yet.", key: (row) => row.id });
}
