// A round's readings: each machine's meter once, and each part's signals.

import { call, get, page, query, segment } from "../api.js";
import { number, plain } from "../format.js";
import { amount, button, field, fold, form } from "../forms.js";
import { fromAddress, PLACES, placePickers } from "../parts/filters.js";
import { upload } from "../parts/upload.js";
import { h, link, manual, notes, status } from "../view.js";

const MOST_ASSETS = 200;
const name = (...parts) => JSON.stringify(parts);

/** The signals that the population's model reads. */
async function signalsOf(population) {
  const path = `/populations/${segment(population)}/degradation-model`;
  if (!(await get(`${path}/versions`)).some((each) => each.serving)) return [];
  const { signals, signal } = await get(path);
  return signals?.length ? signals : [signal].filter(Boolean);
}

function value(label, owner, key, properties) {
  const text = [h("span.unseen", `${owner}: `), label];
  return amount(text, key, { inputmode: "decimal", ...properties });
}

function part(row, signals, alone) {
  const usage = { min: 0, placeholder: `was ${number(row.age)}` };
  return [
    alone && value(`Part's age, ${row.unit}`, row.asset, name("age", row.asset), usage),
    signals.map((signal) =>
      amount(`${row.asset}: ${signal}`, name("signal", row.asset, signal), {
        inputmode: "decimal",
      }),
    ),
  ];
}

/** Meters go first, so that a signal finds its age. */
async function send(values, time) {
  const [rows, said] = [new Map(), []];
  for (const [key, figure] of Object.entries(values)) {
    const [kind, id, signal] = JSON.parse(key);
    if (kind === "meter") {
      const receipt = await call("POST", `/machines/${segment(id)}/readings`, {
        meter: figure,
        time,
      });
      said.push(...receipt.notes);
      continue;
    }
    const row = rows.get(id) ?? { asset: id, time };
    if (kind === "age") row.age = figure;
    else row.signals = { ...row.signals, [signal]: figure };
    rows.set(id, row);
  }
  if (!rows.size) return said;
  const sent = [...rows.values()];
  const { rejected, notes: more } = await call("POST", "/readings", sent);
  const refusal = ({ row, reason }) => `${sent[row - 1].asset}: ${plain(reason)}`;
  if (rejected.length)
    throw new Error(`The rest is saved, but not ${rejected.map(refusal).join(" ")}`);
  return [...said, ...more];
}

export async function readings({ reload }) {
  const wanted = fromAddress(PLACES);
  const listed = `/fleet${query({ ...wanted, limit: MOST_ASSETS })}`;
  const [{ items, total }, machines, places] = await Promise.all([
    page(listed),
    get(`/machines${query({ location: wanted.location, limit: 10_000 })}`),
    placePickers(),
  ]);
  const kinds = [...new Set(items.map((row) => row.population))];
  const signals = new Map(await Promise.all(kinds.map(async (id) => [id, await signalsOf(id)])));
  const rows = items.toSorted((a, b) => a.asset.localeCompare(b.asset, "en", { numeric: true }));
  const order = (a, b) =>
    `${a.location} ${a.id}`.localeCompare(`${b.location} ${b.id}`, "en", { numeric: true });

  function machine({ id, location, meter }) {
    const own = rows.filter((row) => row.machine === id);
    if (!own.length) return null;
    const last = { placeholder: meter == null ? "" : `was ${meter}` };
    return h(
      "fieldset",
      h("legend", id, location && h("small", `, ${location}`)),
      value(`Meter, ${own[0].unit}`, id, name("meter", id), last),
      own.map((row) => part(row, signals.get(row.population), false)),
    );
  }
  const loose = (row) =>
    h("fieldset", h("legend", row.asset), part(row, signals.get(row.population), true));

  async function save({ time, ...values }, { element, show }) {
    const count = Object.keys(values).length;
    if (!count) throw new Error("Enter at least one reading.");
    const said = await send(values, new Date(time ?? Date.now()).toISOString());
    element.reset();
    const before = new Map(items.map((row) => [row.asset, row.status]));
    const changed = (await get(listed)).filter((row) => row.status !== before.get(row.asset));
    const line = (row) =>
      h("p", status(row.status), " ", link("assets", row.asset), `: ${row.reason}`);
    show(h("p", h("b", `${count} reading(s) saved.`)), notes(said), changed.map(line));
  }
  const fields = [
    machines.toSorted(order).map(machine),
    rows.filter((row) => !row.machine).map(loose),
    field("Read at, if not now", "time", { type: "datetime-local" }),
    button("Save readings"),
  ];
  const file = { label: "Readings: asset or tag, time, and values", path: "/readings" };
  const cut = `Only the ${MOST_ASSETS} most urgent assets are shown. Choose a location.`;
  return () => [
    h("div.row", h("h1", "Readings"), manual("how-to/send-readings")),
    h(
      "div.row",
      places(wanted, () => reload()),
    ),
    h(
      "section.card.round",
      h(
        "p.soft",
        rows.length
          ? "Fill in what you read, and leave the rest empty."
          : "There is no asset here.",
      ),
      total > MOST_ASSETS && h("p.question", cut),
      rows.length > 0 && form(fields, save),
    ),
    fold("Or import a file of readings", upload(file)),
  ];
}
