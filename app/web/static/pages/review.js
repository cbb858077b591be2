// All that awaits a person, and the imports that can be undone.

import { call, segment } from "../api.js";
import { liveList } from "../live.js";
import { amount, button, card, field, form, h, link, moment, number, table, words } from "../view.js";

const TITLES = { model: "A refit waits", import: "A sheet came again", life: "A doubted life", reading: "A doubted reading", series: "Two series for one signal" };
const ANSWERS = {
  refit_held: ["Let it serve", "Keep the old model"],
  corrects_import: ["Replace the earlier import", "Discard this one"],
  counted_twice: ["Replace the earlier import", "Keep both"],
  second_series: ["Use this one instead", "Keep it apart"],
  recounted: ["Take the new age", "Keep the stored age"],
};

// The calls that mend the record itself, by the name of their button.
function cures(item) {
  const asset = item.asset && `/assets/${segment(item.asset)}`;
  const replacement = item.replacement && `${asset}/replacements/${item.replacement}`;
  const record = replacement || (item.record && `/populations/${segment(item.population)}/lifetimes/${item.record}`);
  return {
    correct: record && item.code !== "recounted" && ((age) => call("PATCH", record, { age })),
    undo: replacement && (() => call("DELETE", replacement)),
    remove: item.reading && (() => call("DELETE", `${asset}/readings/${item.reading}`)),
  };
}

function entry(item, renew) {
  const { correct, undo, remove } = cures(item);
  const [yes, no] = ANSWERS[item.code] ?? ["It is right", item.kind === "life" ? "Leave it out" : "Leave it as it is"];
  const fields = [
    correct && [amount(`The right age, ${item.unit}`, "age", { min: 0, value: item.suggested_age }), button("Correct it", "correct")],
    button(yes, "accept"),
    button(no, "reject"),
    undo && button("Undo the replacement", "undo"),
    remove && button("Delete the reading", "remove"),
  ];
  async function act({ age }, _, pressed) {
    if (pressed === "correct" && age == null) throw new Error("Enter the right age first.");
    await ({ correct, undo, remove }[pressed]?.(age) ?? call("POST", item[pressed]));
    await renew();
  }
  const where = [link("populations", item.population), item.asset && [", ", link("assets", item.asset)]];
  // The key keeps a renewal from giving one item's text the buttons of another.
  return h("section.card", { "data-key": `${item.accept} ${item.replacement}` },
    h("h2", `${TITLES[item.kind]} in `, where), h("p", item.message), form(fields, act));
}

function importActions(row, renew) {
  if (row.state !== "stored") return null;
  const path = row.population ? `/populations/${segment(row.population)}/${row.kind}` : `/${row.kind}`;
  const picker = field("The corrected file", "file", { type: "file", required: true });
  return h("div.row",
    form([button("Undo", "undo")], () => call("DELETE", `/imports/${row.id}`).then(renew)),
    h("details", h("summary", "Replace"), form([picker, button("Replace it", "replace")], ({ file }) =>
      call("POST", `${path}?replace=${row.id}&name=${segment(file.name)}`, file).then(renew))));
}

export async function review() {
  const renew = () => Promise.all([waiting.renew(), imports.renew()]);
  const waiting = await liveList("/reviews", { limit: 50 }, (items, footer) =>
    items.length ? [items.map((item) => entry(item, renew)), footer] : h("section.card", h("p.soft", "Nothing awaits review.")));
  const columns = [
    ["Import", (row) => h("p", `${row.id}${row.name ? `: ${row.name}` : ""}`)],
    ["When", (row) => row.created_at && moment(row.created_at)],
    ["Of", (row) => [words(row.kind), row.population && [" of ", link("populations", row.population)]]],
    ["Rows", (row) => number(row.accepted + row.updated), "number labelled"],
    ["State", (row) => words(row.state)],
    ["", (row) => importActions(row, renew), "wide"],
  ];
  const imports = await liveList("/imports", { limit: 10 }, (rows, footer) =>
    card("Imports", table(columns, rows, { cards: true, empty: "Nothing has been imported yet." }), footer));
  return [h("h1", "Review"), waiting.node, imports.node];
}
