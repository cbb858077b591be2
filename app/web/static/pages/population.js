import { call, get, runJob, segment } from "../api.js";
import { band, chart, dots, line } from "../charts.js";
import { liveList } from "../live.js";
import { amount, button, card, choice, day, fill, form, h, later, link, notes, number, percent, progressIn, span, table, words } from "../view.js";
import { guess } from "./guess.js";

const FAMILIES = { weibull: "Weibull", cmbl: "CMBL", cflc: "CFLC" };
const POLICY = ["planned_cost", "failure_cost", "lead_time", "inspection_interval"];
const PAPER_TICKS = [0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.9, 0.99];
const age = (row) => row.age;

export async function populations() {
  const columns = [
    ["Population", (row) => link("populations", row.id)], ["Unit", (row) => row.unit, "labelled"], ["Rule", (row) => words(row.policy.effective_rule), "labelled"],
    ...POLICY.slice(0, 3).map((name) => [words(name), (row) => number(row.policy[name]), "number labelled"]),
  ];
  const list = await liveList("/populations", { limit: 100 }, (rows, footer) =>
    h("section.card", table(columns, rows, { cards: true, empty: "None yet. Import failure records to make one." }), footer));
  return [h("h1", "Populations"), list.node];
}

function lifeCharts({ points }, observed, x) {
  const banded = (name, y = (value) => value, rows = points) => [
    line("Model", rows, age, (row) => y(row[name])),
    band("90% bounds", rows, age, (row) => y(row[`${name}_lower`]), (row) => y(row[`${name}_upper`])),
  ];
  // Weibull paper is only a choice of axes.
  const paper = (survival) => (survival > 0 && survival < 1 ? Math.log(-Math.log(survival)) : null);
  const yaxis = { tickvals: PAPER_TICKS.map((share) => paper(1 - share)), ticktext: PAPER_TICKS.map(percent), range: [Math.min(-4, observed[0]?.y - 1 || 0), 2] };
  const onPaper = points.filter((row) => row.age >= observed[0]?.age / 2);
  // Burn-in can start from an unbounded hazard, which would flatten the rest.
  const top = Math.max(...points.slice(points.length / 6).map((row) => row.hazard_upper));
  const hazardAxis = { range: [-top / 25, top * 1.1] };
  return [
    observed.length > 0 && card("Probability plot", chart([banded("survival", paper, onPaper), dots("Records", observed, age, (row) => row.y)], { x, y: "Failed", xaxis: { type: "log" }, yaxis })),
    card("Survival", chart([banded("survival"), dots("Records", observed, age, (row) => 1 - row.failure_probability)], { x, y: "Still working", yaxis: { tickformat: ".0%" } })),
    card("Hazard", chart([banded("hazard"), dots("Failures", observed, age, () => 0)], { x, y: "Failure rate", yaxis: hazardAxis })),
  ];
}

function lifeSummary(model, curves) {
  const rows = [
    ...Object.entries(model.parameters).map(([name, value]) => ({ name: words(name), value, ...model.bounds[name] })),
    ...curves.b_lives.filter((row) => row.percent >= 10).map((row) => ({ ...row, name: `B${row.percent} life` })),
  ];
  const columns = [["", (row) => row.name], ["Value", (row) => number(row.value), "number"], ["Bounds", (row) => (row.lower == null ? "–" : span(row.lower, row.upper)), "number"]];
  const source = model.source === "given" ? "as given" : `from ${number(model.records.failures)} failures and ${number(model.records.suspensions)} suspensions`;
  return [h("p", `${FAMILIES[model.family]}, version ${model.version}, ${source}.`), table(columns, rows),
    model.goodness && h("p.soft", model.goodness.message),
    notes([...model.deciding_records, ...model.notes.filter((note) => !["doubtful_fit", "deciding_record"].includes(note.code))])];
}

function comparison(model, fit) {
  const columns = [
    ["Family", (row) => (row.chosen ? h("b", `${FAMILIES[row.family]} (chosen)`) : FAMILIES[row.family])],
    ["BIC, lower is better", (row) => number(row.criterion, 4), "number"], ["Fit", (row) => row.reason ?? words(row.verdict)],
  ];
  return card("Family comparison", table(columns, model?.comparison ?? [], { empty: "Fit with “Best of all three” to compare the families." }), fit);
}

function reportCard(model) {
  if (!model?.backtest) return h("p.soft", model ? "Its parameters were given, so it has no backtest." : "Import signal histories, then fit a model of the signal.");
  const { candidates, components, chosen } = model.backtest;
  const mark = (name, show) => (row) => show(row.overall?.[name]);
  const columns = [
    ["Candidate", (row) => (row.name === chosen ? h("b", words(row.name)) : words(row.name)), "wide"], ["Weight", (row) => (row.weight && row.name !== "auto" ? percent(row.weight) : ""), "number labelled"],
    ["90% bounds held", mark("coverage", percent), "number labelled"], ["Loss", mark("loss", number), "number labelled"],
    ["Within 20%", mark("alpha_lambda", percent), "number labelled"], ["Horizon", (row) => number(row.prognostic_horizon), "number labelled"],
  ];
  return [h("p", `Scored on ${components} components that each model had not seen.`), table(columns, candidates, { cards: true }), notes(model.notes)];
}

function savings(replay) {
  const columns = [
    ["Policy", (row) => (row.policy === replay.recommended ? h("b", words(row.policy)) : words(row.policy)), "wide"], ["Failures", (row) => number(row.failures), "number labelled"],
    ["Life used", (row) => percent(row.life_used), "number labelled"], ["Cost rate", (row) => number(row.cost_rate), "number labelled"], ["Saving", (row) => percent(row.saving_against_run_to_failure), "number labelled"],
  ];
  return [h("p", replay.summary), table(columns, replay.policies, { cards: true }), notes(replay.notes)];
}

function spares(found) {
  const columns = [
    ["Until", (row) => h("time", day(row.end_date)), "wide labelled"], ["Planned", (row) => number(row.planned.value, 2), "number labelled"], ["Failures", (row) => number(row.failures.value, 2), "number labelled"],
    ["90% bounds", (row) => span(row.demand.lower, row.demand.upper), "number labelled"], ["Stock to then", (row) => number(row.stock), "number labelled"],
  ];
  const stock = found.lead_time && h("p", `Keep ${found.lead_time.stock} in stock to be ${percent(found.service_level)} sure of covering the lead time.`);
  return [stock, table(columns, found.periods, { cards: true }), notes(found.notes)];
}

export async function population({ id, reload }) {
  const root = `/populations/${segment(id)}`;
  const serving = async (role) => (await get(`${root}/${role}-model/versions`)).some((each) => each.serving) ? get(`${root}/${role}-model`) : null;
  const [own, life, signal, jobs] = await Promise.all([get(root), serving("life"), serving("degradation"), get(`/jobs?population=${segment(id)}&limit=200`)]);
  const [curves, observed] = life ? await Promise.all([get(`${root}/life-model/curves`), get(`${root}/life-model/probability-plot`)]) : [];
  const job = (path, fields) => form(fields, async (values, output) => { await runJob(`${root}/${path}`, values, progressIn(output)); await reload(); });
  const replayed = jobs.find((each) => each.state === "done" && each.result?.policies);
  const policy = form([POLICY.map((name) => amount(words(name), name, { min: 0, value: own.policy[name] })), button("Save policy", "save")], async (values, output) => {
    await call("PATCH", root, { policy: Object.fromEntries(POLICY.map((name) => [name, values[name] ?? null])) });
    fill(output, h("p.soft", "Saved. Every forecast now uses it."));
  });
  return [
    h("div.row", h("h1", id), h("span.soft", `counted in ${own.unit}`)),
    h("div.grid",
      card("Life model", life ? lifeSummary(life, curves) : h("p.soft", "None yet. ", h("a", { href: "#/start" }, "Import failure records"), ", or save a guess below as the prior.")),
      life && lifeCharts(curves, observed, `Age, ${own.unit}`),
      comparison(life, job("life-model/fit", [choice("Family", "family", [["auto", "Best of all three"], ...Object.entries(FAMILIES)]), button("Fit life model", "fit")])),
      card("Backtest of the signal model", reportCard(signal), job("degradation-model/fit", [amount("Threshold, if any", "threshold", { value: signal?.fitted_with?.threshold }), button("Fit signal model", "fit")])),
      card("Policy savings", policy, replayed ? savings(replayed.result) : h("p.soft", "Replay the past lives to see what each policy would have cost."), job("policy-replay", [button("Replay policies", "replay")])),
      card("Spares demand", life || signal ? later(get(`${root}/spares?period=90&periods=4`).then(spares)) : h("p.soft", "This needs a model."))),
    guess(root, own.unit, FAMILIES, life, reload),
  ];
}
