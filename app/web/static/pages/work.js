// The week's work: on the screen, on paper, and for other systems.

import { call, download, query, segment } from "../api.js";
import { day, plain, words } from "../format.js";
import { action, fold } from "../forms.js";
import { liveList } from "../live.js";
import { fromAddress, GROUPS, grouped, PLACES, picker, placePickers } from "../parts/filters.js";
import { assetAt, handling, spare } from "../parts/jobs.js";
import { h, manual, shallowRef, status, table } from "../view.js";

const HORIZONS = [7, 14, 30, 90, 365].map((days) => [days, `Next ${days} days`]);

// Only the row that is an asset's advice has a reason.
const FOLLOWS = {
  order: "No spare is kept for it.",
  replace: "Its spare must be ordered first.",
  inspect: "Check it before it is changed.",
};

function when(row) {
  if (row.planned_for && (row.state === "scheduled" || row.planned_for > (row.date ?? ""))) {
    return day(row.planned_for);
  }
  if (row.overdue) return h("b", "Now");
  if (row.action === "inspect" && row.due_in == null) return h("b", "Next round");
  return row.date ? day(row.date) : "Undated";
}

function about(row) {
  const said = [row.reason ?? FOLLOWS[row.action], row.note && plain(row.note)]
    .filter(Boolean)
    .join(" ");
  const chips = [row.action !== "order" && spare(row.spare, row.spare_date), handling(row)];
  return [said && h("div.soft.reason", said), chips.some(Boolean) && h("div.row", chips)];
}

function next(row, renew) {
  if (row.action === "order") {
    const order = () => call("POST", `/populations/${segment(row.population)}/orders`, {});
    return action("Mark ordered", () => order().then(renew), `a spare for ${row.asset}`);
  }
  if (row.state !== "open" || !["alarm", "warning"].includes(row.status)) return null;
  const seen = () => call("POST", `/assets/${segment(row.asset)}/actions`, { kind: "acknowledge" });
  return action("Acknowledge", () => seen().then(renew), row.asset);
}

function exports(wanted, list) {
  const filters = () => query({ ...wanted, limit: null, offset: null });
  const save = (name) => () => download(`/${name}${filters()}`, name);
  const feed = new URL(`work-list.ics${filters()}`, location.href).href;
  return fold(
    "Export",
    h(
      "div.row",
      action("Work orders", save("work-orders.csv")),
      action("Calendar", save("work-list.ics")),
      list.exportButton(),
    ),
    h(
      "p.soft",
      "A calendar can subscribe to ",
      h("code", feed),
      ". If the service has keys, add &key= and one that can only read.",
    ),
  );
}

export async function work() {
  const wanted = { ...fromAddress({ ...PLACES, days: 30 }), limit: 100 };
  const shown = shallowRef({ ...wanted, ...fromAddress({ group: "" }) });
  const columns = [
    ["When", (row) => h("time", when(row))],
    ["Do", (row) => [h("b", words(row.action)), ` ${row.population}`]],
    ["Asset", assetAt],
    ["Status", (row) => status(row.status)],
    ["Why", about, "wide"],
    ["", (row) => next(row, list.renew), "wide screen"],
    ["Done by", () => null, "paper"],
  ];
  const options = { cards: true, empty: "Nothing falls due.", key: (row) => row.reference };
  const draw = (rows, footer) =>
    h(
      "section.card.jobs",
      grouped(rows, shown.value.group, (own) => table(columns, own, options)),
      footer,
    );
  const [list, places] = await Promise.all([liveList("/work-list", wanted, draw), placePickers()]);

  function change({ group, ...filters }) {
    shown.value = { ...shown.value, ...filters, group: group ?? shown.value.group };
    if (group === undefined) list.change(filters);
  }
  return () => {
    const { days, location, machine, population } = shown.value;
    const only = [location, machine, population].filter(Boolean);
    return [
      h("div.row", h("h1", `Work in the next ${days} days`), manual("how-to/plan-work-and-spares")),
      h("p.paper", [...only, `As of ${day(Date.now())}`].join(" · ")),
      h(
        "div.row.screen",
        picker("Horizon", "days", HORIZONS, wanted, change),
        places(wanted, change),
        picker("Grouping", "group", GROUPS, shown.value, change),
        h("button.end", { onClick: () => print() }, "Print"),
      ),
      list.view(),
      h("div.screen", exports(wanted, list)),
    ];
  };
}
