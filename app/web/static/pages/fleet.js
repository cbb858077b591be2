// Every asset, most urgent first.

import { get, page, query, segment } from "../api.js";
import { number, step } from "../format.js";
import { fold } from "../forms.js";
import { liveList } from "../live.js";
import { assetForm } from "../parts/asset-forms.js";
import {
  fromAddress,
  GROUPS,
  grouped,
  PLACES,
  picker,
  placePickers,
  toAddress,
} from "../parts/filters.js";
import { assetAt, spare } from "../parts/jobs.js";
import { h, labels, manual, shallowRef, status, table } from "../view.js";

const STATUSES = ["alarm", "warning", "nominal", "unknown"];

function advice(row) {
  if (!row.action) return h("span.soft", row.current ? "It needs a model." : "");
  const said = step(row.action, row.advice_in, row.advice_date, row.unit);
  return [h(row.status === "nominal" ? "div" : "b", said), h("div.soft.reason", row.reason)];
}

function about(row) {
  const stale = row.stale_signal && h("span.chip.warning", "Stale sensor");
  const updating = !row.current && h("span.chip", "Updating");
  const kept = spare(row.spare, row.spare_date);
  return h("div.row", h("span.soft", row.population), kept, labels(row.labels), stale, updating);
}

const COLUMNS = [
  ["Asset", assetAt],
  ["Status", (row) => status(row.status)],
  ["Advice", advice, "wide"],
  ["Part", about, "wide"],
];

export async function fleet() {
  const wanted = { ...fromAddress({ search: "", status: "", ...PLACES }), limit: 50 };
  const layout = shallowRef(fromAddress({ group: "" }));

  async function count(name) {
    const { total } = await page(
      `/fleet${query({ ...wanted, status: name, offset: 0, limit: 1 })}`,
    );
    return { name, total };
  }
  function change(values) {
    toAddress(values);
    return list.change(values);
  }
  function tile({ name, total }) {
    const pressed = wanted.status === name;
    const onClick = () => change({ status: pressed ? "" : name });
    return h(
      "button.card",
      { "aria-pressed": pressed, onClick },
      status(name),
      h("b", number(total)),
    );
  }
  const rowsOf = (rows) => table(COLUMNS, rows, { cards: true, empty: "No asset matches." });
  const draw = (rows, footer, counts) => [
    h("div.tiles", counts.map(tile)),
    h("section.card", grouped(rows, layout.value.group, rowsOf), footer),
  ];
  const alongside = () => Promise.all(STATUSES.map(count));
  const [list, places, populations] = await Promise.all([
    liveList("/fleet", wanted, draw, { alongside }),
    placePickers(),
    get("/populations"),
  ]);

  let typing;
  const search = h("input", {
    type: "search",
    placeholder: "Search ids and labels",
    "aria-label": "Search",
    defaultValue: wanted.search,
    onInput: ({ target }) => {
      clearTimeout(typing);
      typing = setTimeout(() => target.isConnected && change({ search: target.value }), 200);
    },
  });
  const regroup = (values) => {
    layout.value = values;
  };
  const added = ({ id }) => location.assign(`#/assets/${segment(id)}`);
  return () => [
    h("div.row", h("h1", "Fleet"), manual("tutorial#read-the-forecast")),
    h(
      "div.row.screen",
      search,
      places(wanted, list.change),
      picker("Grouping", "group", GROUPS, layout.value, regroup),
      h("span.end", list.exportButton()),
    ),
    list.view(),
    fold("Add an asset", assetForm(populations, {}, added)),
  ];
}
