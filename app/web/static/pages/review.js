// All that awaits a person, and the imports that can be undone.

import { call, segment } from "../api.js";
import { number, words } from "../format.js";
import { amount, button, field, form } from "../forms.js";
import { liveList } from "../live.js";
import { card, h, link, manual, moment, table } from "../view.js";

const TITLES = {
  model: "A refit waits",
  import: "A sheet came again",
  life: "A doubted life",
  reading: "A doubted reading",
  series: "Two series for one signal",
};
const ANSWERS = {
  refit_held: ["Let it serve", "Keep the old model"],
  corrects_import: ["Replace the earlier import", "Discard this one"],
  counted_twice: ["Replace the earlier import", "Keep both"],
  second_series: ["Use this one instead", "Keep it apart"],
  recounted: ["Take the new age", "Keep the stored age"],
};

/** The calls that mend the record itself, by the name of their button. */
function cures(item) {
  const asset = item.asset && `/assets/${segment(item.asset)}`;
  const replacement = item.replacement && `${asset}/replacements/${item.replacement}`;
  const lifetime =
    item.record && `/populations/${segment(item.population)}/lifetimes/${item.record}`;
  const record = replacement || lifetime;
  return {
    correct: record && item.code !== "recounted" && ((age) => call("PATCH", record, { age })),
    undo: replacement && (() => call("DELETE", replacement)),
    remove: item.reading && (() => call("DELETE", `${asset}/readings/${item.reading}`)),
  };
}

function entry(item, renew) {
  const cure = cures(item);
  const leave = item.kind === "life" ? "Leave it out" : "Leave it as it is";
  const [yes, no] = ANSWERS[item.code] ?? ["It is right", leave];
  const rightAge = amount(`The right age, ${item.unit}`, "age", {
    min: 0,
    value: item.suggested_age,
  });
  const fields = [
    cure.correct && [rightAge, button("Correct it", "correct")],
    button(yes, "accept"),
    button(no, "reject"),
    cure.undo && button("Undo the replacement", "undo"),
    cure.remove && button("Delete the reading", "remove"),
  ];
  async function act({ age }, { pressed }) {
    if (pressed === "correct" && age == null) throw new Error("Enter the right age first.");
    await (cure[pressed]?.(age) ?? call("POST", item[pressed]));
    await renew();
  }
  const where = [
    link("populations", item.population),
    item.asset && [", ", link("assets", item.asset)],
  ];
  const title = h("h2", `${TITLES[item.kind]} in `, where);
  return h("section.card", { key: item.accept }, title, h("p", item.message), form(fields, act));
}

function importActions(row, renew) {
  if (row.state !== "stored") return null;
  const owner = row.population ? `/populations/${segment(row.population)}` : "";
  const undo = () => call("DELETE", `/imports/${row.id}`).then(renew);
  const replace = ({ file }) =>
    call("POST", `${owner}/${row.kind}?replace=${row.id}&name=${segment(file.name)}`, file).then(
      renew,
    );
  const picker = field("The corrected file", "file", { type: "file", required: true });
  return h(
    "div.row",
    form([button("Undo", "undo")], undo),
    h("details", h("summary", "Replace"), form([picker, button("Replace it", "replace")], replace)),
  );
}

export async function review() {
  const renew = () => Promise.all([waiting.renew(), imports.renew()]);
  const waiting = await liveList("/reviews", { limit: 50 }, (items, footer) =>
    items.length
      ? [items.map((item) => entry(item, renew)), footer]
      : h("section.card", h("p.soft", "Nothing awaits review.")),
  );
  const owner = (row) => row.population && [" of ", link("populations", row.population)];
  const columns = [
    ["Import", (row) => h("p", row.id, row.name && `: ${row.name}`)],
    ["When", (row) => row.created_at && moment(row.created_at)],
    ["Of", (row) => [words(row.kind), owner(row)]],
    ["Rows", (row) => number(row.accepted + row.updated), "number labelled"],
    ["State", (row) => words(row.state)],
    ["", (row) => importActions(row, renew), "wide"],
  ];
  const options = { cards: true, empty: "Nothing has been imported yet.", key: (row) => row.id };
  const imports = await liveList("/imports", { limit: 10 }, (rows, footer) =>
    card("Imports", table(columns, rows, options), footer),
  );
  return () => [
    h("div.row", h("h1", "Review"), manual("how-to/correct-a-mistake")),
    waiting.view(),
    imports.view(),
  ];
}
