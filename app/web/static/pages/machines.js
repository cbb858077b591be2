// The machines, and one machine with its parts.

import { call, get, query, segment } from "../api.js";
import { number } from "../format.js";
import {
  action,
  amount,
  button,
  field,
  fold,
  form,
  removal,
  suggestions,
  unlessMistyped,
} from "../forms.js";
import { assetForm, dutyField, dutyOf } from "../parts/asset-forms.js";
import { fromAddress, grouped, picker } from "../parts/filters.js";
import { card, h, link, manual, status, table } from "../view.js";

const HELP = "how-to/plan-work-and-spares#put-assets-on-machines";
const SETTINGS = ["location", "meter", "usage_per_day", "stop_cost", "outage_cost"];

function settings(locations, own = {}, unit = "hours") {
  return [
    field("Location", "location", { value: own.location, list: "locations" }),
    suggestions("locations", locations),
    amount(`Usage a day, ${unit}`, "usage_per_day", { min: 0, value: own.usage_per_day }),
    amount("Cost of opening it", "stop_cost", { min: 0, value: own.stop_cost }),
    amount("Cost of an outage", "outage_cost", { min: 0, value: own.outage_cost }),
  ];
}

const locationsOf = async () => (await get("/locations")).map(({ name }) => name);

export async function machines({ reload }) {
  const wanted = fromAddress({ location: "" });
  const [all, locations] = await Promise.all([get("/machines?limit=10000"), locationsOf()]);
  const parts = (row) => row.assets.map((id, place) => [place > 0 && ", ", link("assets", id)]);
  const columns = [
    ["Machine", (row) => link("machines", row.id), "wide"],
    ["Meter", (row) => number(row.meter), "number labelled"],
    ["Usage a day", (row) => number(row.usage_per_day), "number labelled"],
    ["Assets", parts, "wide"],
  ];
  const empty = "None yet. A machine's assets share its location, its meter and its duty.";
  const shown = all.filter((row) => !wanted.location || row.location === wanted.location);

  async function add(values, { show }) {
    const create = async () => {
      await call("POST", "/machines", values);
      location.assign(`#/machines/${segment(values.id)}`);
    };
    const known = all.map(({ id }) => id);
    await unlessMistyped(values.id, known, show, () =>
      unlessMistyped(values.location, locations, show, create),
    );
  }
  const fields = [
    field("Machine", "id", { required: true, placeholder: "P-7" }),
    amount("Its meter now", "meter"),
    settings(locations),
    button("Add machine"),
  ];
  const options = [["", "All locations"], ...locations.map((name) => [name])];
  return () => [
    h(
      "div.row",
      h("h1", "Machines"),
      manual(HELP),
      h(
        "span.end",
        picker("Show", "location", options, wanted, () => reload()),
      ),
    ),
    h(
      "section.card",
      grouped(shown, "location", (rows) => table(columns, rows, { cards: true, empty })),
    ),
    card("Add a machine", form(fields, add)),
  ];
}

export async function machine({ id, reload }) {
  const root = `/machines/${segment(id)}`;
  const [own, rows, locations, populations, assets] = await Promise.all([
    get(root),
    get(`/fleet${query({ machine: id })}`),
    locationsOf(),
    get("/populations"),
    get("/assets"),
  ]);
  const move = (asset, machine, said) =>
    call("PATCH", `/assets/${segment(asset)}`, { machine }).then(() => reload(said));
  const columns = [
    ["Asset", (row) => link("assets", row.asset)],
    ["Part", (row) => row.population],
    ["Status", (row) => status(row.status)],
    ["Advice", (row) => row.reason, "wide"],
    [
      "",
      (row) =>
        action(
          "Take off",
          () => move(row.asset, null, `${row.asset} has no machine now.`),
          row.asset,
        ),
      "wide",
    ],
  ];
  const free = assets.filter((each) => !each.machine).map((each) => each.id);
  const join = form(
    [
      field("An asset that is registered", "asset", { required: true, list: "free" }),
      suggestions("free", free),
      button("Put it on this machine", "join"),
    ],
    ({ asset }) => move(asset, id, `${asset} is on this machine.`),
  );
  function save({ duty, ...values }, { show }) {
    const changes = Object.fromEntries(SETTINGS.map((name) => [name, values[name] ?? null]));
    return unlessMistyped(values.location, locations, show, async () => {
      await call("PATCH", root, { ...changes, covariates: dutyOf(duty) });
      reload("The machine is saved.");
    });
  }
  const remove = () => call("DELETE", root).then(() => location.assign("#/machines"));
  const unit = rows[0]?.unit;
  const meter = own.meter != null && `meter ${number(own.meter)} ${unit ?? ""}`;
  return () => [
    h(
      "div.row",
      h("h1", id),
      h("span.soft", [own.location, meter].filter(Boolean).join(", ")),
      h("a", { href: `#/readings${query({ machine: id })}` }, "Enter readings"),
      manual(HELP),
    ),
    card(
      "Its assets",
      table(columns, rows, { cards: true, empty: "None yet.", key: (row) => row.asset }),
      join,
      fold(
        "Add a new asset",
        assetForm(populations, { machine: id }, () => reload("The asset is added.")),
      ),
    ),
    card(
      "Settings",
      form(
        [
          settings(locations, own, unit),
          amount("Its meter when it was added", "meter", { value: own.registered_meter }),
          dutyField(own.covariates),
          button("Save machine", "save"),
        ],
        save,
      ),
      h(
        "p.soft",
        "Opening it is paid once for all the jobs of a stop. An outage is paid too for a stop outside a shutdown.",
      ),
      removal("Delete the machine", "Its assets and their readings will stay.", remove),
    ),
  ];
}
