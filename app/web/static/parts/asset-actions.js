// What people do about an asset's advice, and who did what.

import { call } from "../api.js";
import { day, inputDate } from "../format.js";
import { action, button, choice, field, form } from "../forms.js";
import { component, h, moment, shallowRef, table } from "../view.js";
import { replacementForm } from "./asset-records.js";

const FINDINGS = { worn: "worn", sound: "sound", sensor_fault: "a faulty sensor" };
const WEEK = 7 * 86_400_000;

function forms({ root, unit, shutdowns, reload }) {
  const note = field("Why, or a remark", "note");
  const later = { type: "date", min: inputDate(Date.now() + 86_400_000) };
  const record = (kind, said, fields) =>
    form(fields, async (values) => {
      await call("POST", `${root}/actions`, { kind, ...values });
      reload(said);
    });
  const stops = [["", "None"], ...shutdowns.map(({ id, start }) => [id, `${id}, ${day(start)}`])];
  const findings = [["", "Choose…"], ...Object.entries(FINDINGS)];
  return {
    Acknowledge: () =>
      record("acknowledge", "It is acknowledged.", [note, button("Save acknowledgement")]),
    Snooze: () =>
      record("snooze", "It is snoozed, unless things get clearly worse.", [
        field("Until", "until", { ...later, required: true, value: inputDate(Date.now() + WEEK) }),
        note,
        button("Save snooze"),
      ]),
    Schedule: () =>
      record("schedule", "It is scheduled.", [
        shutdowns.length > 0 && choice("In a shutdown", "shutdown", stops),
        field(shutdowns.length ? "Or on a date" : "On a date", "date", { type: "date" }),
        note,
        button("Save schedule"),
      ]),
    Inspected: () =>
      record("inspect", "The finding is recorded.", [
        choice("It was found", "finding", findings, { required: true }),
        field("If not worn, look again on", "until", later),
        note,
        button("Save finding"),
      ]),
    Replaced: () => replacementForm(root, unit, reload),
  };
}

const Doings = component(["offered"], ({ offered }) => {
  const open = shallowRef(null);
  function option(name) {
    const onClick = () => {
      open.value = open.value === name ? null : name;
    };
    return h("button", { type: "button", "aria-expanded": open.value === name, onClick }, name);
  }
  return () =>
    h(
      "div.doings.screen",
      h("div.options", Object.keys(offered).map(option)),
      open.value && h("div", { key: open.value }, offered[open.value]()),
    );
});

export const doings = (given) => h(Doings, { offered: forms(given) });

function told({ kind, until, date, shutdown, finding }) {
  if (kind === "acknowledge") return "Acknowledged";
  if (kind === "snooze") return `Snoozed until ${day(until)}`;
  if (kind === "schedule") return `Scheduled for ${shutdown ? `${shutdown}, ` : ""}${day(date)}`;
  return `Inspected: found ${FINDINGS[finding]}${until ? `, to look again on ${day(until)}` : ""}`;
}

export const holding = (actions) =>
  actions
    .filter((each) => each.holds)
    .map((each) => h("span.chip", told(each), each.by && ` by ${each.by}`));

export function actionLog(root, actions, reload) {
  const undo = (row) =>
    call("DELETE", `${root}/actions/${row.id}`).then(() => reload("It is taken back."));
  const ended = (row) =>
    row.ended_because && h("div.soft", `It ended because ${row.ended_because}.`);
  const columns = [
    ["When", (row) => moment(row.time)],
    ["Who", (row) => row.by ?? "Someone with no key"],
    ["What", (row) => [told(row), row.note && `: ${row.note}`, ended(row)], "wide"],
    ["", (row) => row.holds && action("Take back", () => undo(row), told(row)), "wide"],
  ];
  return table(columns, actions, { cards: true, key: (row) => row.id });
}
