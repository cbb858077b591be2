// How a job, its place and its spare are shown, wherever they are listed.

import { day } from "../format.js";
import { h, link } from "../view.js";

export function place({ machine, location }) {
  if (!machine) return null;
  return h("small.place", link("machines", machine), location && `, ${location}`);
}

export const assetAt = (row) => h("div.asset", link("assets", row.asset), place(row));

export function spare(state, date) {
  if (!state) return null;
  const text = state === "on_hand" ? "Spare on the shelf" : `Spare due ${day(date)}`;
  return h("span.chip.nominal", text);
}

export function handling({ state, planned_for: date, shutdown, by, remark }) {
  if (state === "open") return null;
  const what = {
    acknowledged: () => "Acknowledged",
    snoozed: () => `Snoozed until ${day(date)}`,
    scheduled: () => `Scheduled for ${shutdown ?? day(date)}`,
  }[state]();
  return h("span.chip", what, by && ` by ${by}`, remark && `: ${remark}`);
}
