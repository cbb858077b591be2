// The planned stops, and what to change in each.

import { call, get, query, segment } from "../api.js";
import { chance, day, inputDate, number, words } from "../format.js";
import { action, button, choice, field, fold, form, removal } from "../forms.js";
import { fromAddress, PLACES, picker, placePickers } from "../parts/filters.js";
import { assetAt } from "../parts/jobs.js";
import { card, h, manual, notes, status, table } from "../view.js";

const HORIZONS = [90, 180, 365, 730].map((days) => [days, `Next ${days} days`]);
const cost = (option) => (option.cost == null ? "–" : number(Math.round(option.cost)));

function named({ occasion, shutdown, date }) {
  if (occasion === "shutdown") return shutdown;
  return occasion === "wait" ? `Wait past ${day(date)}` : `An extra stop on ${day(date)}`;
}

function schedule(job, option, reload) {
  if (option.occasion === "wait") return null;
  if (job.scheduled && named(option) === named(job.choice)) return h("span.chip", "Scheduled");
  const when = option.shutdown ? { shutdown: option.shutdown } : { date: option.date };
  async function act() {
    await call("POST", `/assets/${segment(job.asset)}/actions`, { kind: "schedule", ...when });
    reload(`${job.asset} is scheduled.`);
  }
  return action("Schedule", act, `${job.asset}: ${named(option)}`);
}

function jobs(rows, empty, reload, { dated = false } = {}) {
  const options = (job) =>
    table(
      [
        ["Choice", named, "wide"],
        ["Risk", (option) => chance(option.risk), "number labelled"],
        ["Extra cost", cost, "number labelled"],
        [
          "",
          (option) => named(option) !== named(job.choice) && schedule(job, option, reload),
          "wide",
        ],
      ],
      job.options,
      { cards: true },
    );
  const late = (job) => [
    dated && job.early && !job.scheduled && h("span.chip", "While it stands"),
    job.spare_late && h("span.chip.warning", "No spare by then"),
  ];
  const columns = [
    [
      "Do",
      (job) => h("div.row", h("span", h("b", words(job.action)), ` ${job.population}`), late(job)),
    ],
    ["Asset", assetAt],
    ["Status", (job) => status(job.status)],
    dated && ["By", (job) => h("time", day(job.choice.date)), "labelled"],
    ["Risk of failing first", (job) => chance(job.choice.risk), "number labelled"],
    ["Extra cost", (job) => cost(job.choice), "number labelled"],
    ["", (job) => schedule(job, job.choice, reload), "wide screen"],
    ["", (job) => job.options.length > 1 && fold("Other choices", options(job)), "wide screen"],
  ];
  return table(columns.filter(Boolean), rows, { cards: true, empty, key: (job) => job.asset });
}

function editor(stop, reload) {
  const path = `/shutdowns/${segment(stop.id)}`;
  const start = field("Starts on", "start", {
    type: "date",
    required: true,
    value: inputDate(stop.start),
  });
  const move = (values) => call("PATCH", path, values).then(() => reload(`${stop.id} is moved.`));
  const remove = () => call("DELETE", path).then(() => reload(`${stop.id} is called off.`));
  return fold(
    `Change ${stop.id}`,
    form([start, button("Move it", "move")], move),
    removal("Call it off", "Work that is scheduled into it will be open again.", remove),
  );
}

function adding(locations, machines, reload) {
  const scopes = [
    ["", "The whole plant"],
    ...locations.map(({ name }) => [JSON.stringify({ location: name }), name]),
    ...machines.map(({ id }) => [JSON.stringify({ machine: id }), `Machine ${id}`]),
  ];
  const fields = [
    field("Its name", "id", { required: true, placeholder: "Spring stop" }),
    field("Starts on", "start", { type: "date", required: true, min: inputDate(Date.now()) }),
    choice("What stops", "scope", scopes),
    button("Add shutdown"),
  ];
  return form(fields, async ({ scope = "{}", ...values }) => {
    await call("POST", "/shutdowns", { ...values, ...JSON.parse(scope) });
    reload(`${values.id} is added.`);
  });
}

export async function shutdowns({ reload }) {
  const wanted = fromAddress({ ...PLACES, days: 180 });
  const [plan, all, locations, machines, places] = await Promise.all([
    get(`/shutdown-plan${query(wanted)}`).catch((error) => error),
    get("/shutdowns?limit=2000"),
    get("/locations"),
    get("/machines"),
    placePickers(),
  ]);

  function stop({ shutdown, start, jobs: own, stop_cost: opening }) {
    const known = all.find(({ id }) => id === shutdown);
    const where = known.machine ?? known.location ?? "the whole plant";
    return card(
      `${shutdown}: ${day(start)}, ${where}`,
      jobs(own, "Nothing needs changing in this stop.", reload),
      opening > 0 && h("p.soft", `Opening these machines costs ${number(opening)} in all.`),
      h("div.screen", editor(known, reload)),
    );
  }
  function planned() {
    if (plan instanceof Error) return h("p.error", { role: "alert" }, plan.message);
    const { will_not_last: urgent, can_wait: waiting } = plan;
    const others = all.filter(({ id }) => !plan.stops.some((each) => each.shutdown === id));
    return [
      notes(plan.notes),
      urgent.length > 0 &&
        card("Will not last until a shutdown", jobs(urgent, "", reload, { dated: true })),
      plan.stops.map(stop),
      card(`Can wait past ${day(plan.until)}`, jobs(waiting, "Nothing.", reload)),
      h(
        "p.soft",
        "The extra cost is what a choice is expected to cost over the part's own best time.",
      ),
      others.length > 0 &&
        card(
          "Earlier and later shutdowns",
          others.map((x) => editor(x, reload)),
        ),
    ];
  }
  const again = () => reload();
  return () => [
    h("div.row", h("h1", "Shutdowns"), manual("how-to/plan-work-and-spares#plan-a-shutdown")),
    h("div.row.screen", picker("Horizon", "days", HORIZONS, wanted, again), places(wanted, again)),
    planned(),
    h("div.screen", card("Add a shutdown", adding(locations, machines, reload))),
  ];
}
