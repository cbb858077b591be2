import { get, segment } from "../api.js";
import { liveList } from "../live.js";
import { card, due, h, link, notes, percent, span, status } from "../view.js";

function block(node, forecast) {
  if (typeof node === "string") {
    const member = forecast.members.find((each) => each.asset === node);
    const weakest = node === forecast.weakest;
    return h(weakest ? "div.member.weakest" : "div.member", link("assets", node), status(member.status),
      h("small", `${weakest ? "Weakest: in" : "In"} ${percent(Math.round(member.importance * 100) / 100)} of the risk`));
  }
  if (node.series) return h("div.block", node.series.map((part) => block(part, forecast)));
  const parts = node.parallel ?? node.of;
  return h("div.block.branches", h("small", `${node.k ?? 1} of ${parts.length} needed`), parts.map((part) => block(part, forecast)));
}

async function system({ id, structure }) {
  const forecast = await get(`/systems/${segment(id)}/rul`);
  const { replacement: when, residual_life: left, unit } = forecast;
  return [
    h("p", status(forecast.status), ` · Reliability falls to ${percent(when.reliability)}: ${due(when.due_in, when.date, unit)}. `,
      `With no repair it lasts ${span(left.lower, left.upper)} ${unit}. The weakest is `, link("assets", forecast.weakest), "."),
    h("div.scroll", block(structure, forecast)), notes(forecast.notes),
  ];
}

export async function systems() {
  const draw = async (each) => card(each.id, await system(each).catch((error) => h("p.soft", error.message)));
  const list = await liveList("/systems", { limit: 10 }, async (all, footer) => (all.length
    ? [await Promise.all(all.map(draw)), footer]
    : h("section.card", h("p.soft", "None yet. A system joins assets in series, in parallel or k of n; POST /systems makes one."))));
  return [h("h1", "Systems"), list.node];
}
