// Each system's blocks, with the asset that limits it.

import { call, get, segment } from "../api.js";
import { due, percent, plain, span } from "../format.js";
import { fold, removal } from "../forms.js";
import { liveList } from "../live.js";
import { stagesOf, systemForm } from "../parts/system-form.js";
import { card, h, link, manual, notes, status } from "../view.js";

function member(id, forecast) {
  const own = forecast.members.find((each) => each.asset === id);
  const weakest = id === forecast.weakest;
  const share = percent(Math.round(own.importance * 100) / 100);
  const risk = h("small", `${weakest ? "Weakest: in" : "In"} ${share} of the risk`);
  return h("div.member", { class: { weakest } }, link("assets", id), status(own.status), risk);
}

function block(node, forecast) {
  if (typeof node === "string") return member(node, forecast);
  const parts = (node.series ?? node.parallel ?? node.of).map((part) => block(part, forecast));
  if (node.series) return h("div.block", parts);
  return h("div.block.branches", h("small", `${node.k ?? 1} of ${parts.length} needed`), parts);
}

function editor(id, structure, reload) {
  const [path, stages] = [`/systems/${segment(id)}`, stagesOf(structure)];
  const save = (_, changed) =>
    call("PATCH", path, { structure: changed }).then(() => reload(`${id} is saved.`));
  const remove = () => call("DELETE", path).then(() => reload(`${id} is deleted.`));
  const deep = h("p.soft", "It has stages within stages, which only the API can change.");
  const loss = "Its assets will stay.";
  return h(
    "div",
    { key: id },
    fold(
      `Change ${id}`,
      stages ? systemForm(stages, save) : deep,
      removal("Delete the system", loss, remove),
    ),
  );
}

function system({ id, structure, forecast }, reload) {
  const change = editor(id, structure, reload);
  if (forecast instanceof Error) return card(id, h("p.soft", plain(forecast.message)), change);
  const { replacement: when, residual_life: left, unit } = forecast;
  const summary = h(
    "p",
    status(forecast.status),
    ` · Reliability falls to ${percent(when.reliability)}: ${due(when.due_in, when.date, unit)}. `,
    `With no repair it lasts ${span(left.lower, left.upper)} ${unit}. The weakest is `,
    link("assets", forecast.weakest),
    ".",
  );
  return card(
    id,
    summary,
    h("div.scroll", block(structure, forecast)),
    notes(forecast.notes),
    change,
  );
}

async function enrich(each) {
  const forecast = await get(`/systems/${segment(each.id)}/rul`).catch((error) => error);
  return { ...each, forecast };
}

export async function systems({ reload }) {
  const none = "None yet. A system joins assets in series, in parallel or k of n.";
  const draw = (all, footer) =>
    all.length
      ? [all.map((each) => system(each, reload)), footer]
      : h("section.card", h("p.soft", none));
  const list = await liveList("/systems", { limit: 10 }, draw, { enrich });
  const add = (id, structure) =>
    call("POST", "/systems", { id, structure }).then(() => reload(`${id} is added.`));
  return () => [
    h("div.row", h("h1", "Systems"), manual("how-to/compare-options")),
    list.view(),
    fold(
      "Add a system",
      h("div.card", h("p.soft", "It works while every stage does."), systemForm(null, add)),
    ),
  ];
}
