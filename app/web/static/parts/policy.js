// A population's costs and rule, and what each rule would have saved.

import { call } from "../api.js";
import { number, percent, words } from "../format.js";
import { amount, button, choice, form } from "../forms.js";
import { component, h, notes, shallowRef, table } from "../view.js";

const ALWAYS = [
  ...["planned_cost", "failure_cost", "lead_time", "lead_time_sd"],
  ...["holding_cost", "shortage_cost", "inspection_interval"],
];
const TIMINGS = [
  ["", "One after the other"],
  ["true", "Together"],
];

function labelOf(name, unit) {
  const each = unit.replace(/s$/, "");
  const labels = {
    planned_cost: "Cost of a planned change",
    failure_cost: "Cost of a failure",
    lead_time: `Lead time, ${unit}`,
    lead_time_sd: `Give or take, ${unit}`,
    holding_cost: `Holding a spare, per ${each}`,
    shortage_cost: `Waiting for one, per ${each}`,
    inspection_interval: `Inspected every, ${unit}`,
    reliability: "Reliability, 0 to 1",
    risk_threshold: "Risk threshold, 0 to 1",
  };
  return labels[name] ?? words(name);
}

const PolicyForm = component(
  ["root", "policy", "rules", "unit"],
  ({ root, policy, rules, unit }) => {
    const chosen = shallowRef(policy.rule ?? "");
    const onChange = ({ target }) => {
      chosen.value = target.value;
    };
    return () => {
      const rule = rules.find(({ name }) => name === chosen.value);
      const terms = [...new Set([...ALWAYS, ...(rule?.parameters ?? []).map(({ name }) => name)])];
      const term = (name) =>
        h(
          "div.contents",
          { key: name },
          amount(labelOf(name, unit), name, { min: 0, value: policy[name] }),
        );
      const offered = [["", "By cost, if known"], ...rules.map(({ name, title }) => [name, title])];
      async function save(values, { show }) {
        const changes = Object.fromEntries(
          ["rule", ...terms].map((name) => [name, values[name] ?? null]),
        );
        await call("PATCH", root, {
          policy: { ...changes, plan_jointly: "plan_jointly" in values },
        });
        show(h("p.soft", "Saved. Every forecast now uses it."));
      }
      const picker = choice("Rule", "rule", offered, { value: chosen.value, onChange });
      const timing = choice("Time the order and the change", "plan_jointly", TIMINGS, {
        value: policy.plan_jointly ? "true" : "",
      });
      return [
        form([picker, terms.map(term), timing, button("Save policy", "save")], save),
        rule && h("p.soft", rule.description),
      ];
    };
  },
);

export const policyForm = (root, { policy, unit }, rules) =>
  h(PolicyForm, { root, policy, rules, unit });

export function savings(replay) {
  if (!replay) return h("p.soft", "Replay the past lives to see what each policy would have cost.");
  const name = (row) => h(row.policy === replay.recommended ? "b" : "span", words(row.policy));
  const columns = [
    ["Policy", name, "wide"],
    ["Failures", (row) => number(row.failures), "number labelled"],
    ["Life used", (row) => percent(row.life_used), "number labelled"],
    ["Cost rate", (row) => number(row.cost_rate), "number labelled"],
    ["Saving", (row) => percent(row.saving_against_run_to_failure), "number labelled"],
  ];
  return [
    h("p", replay.summary),
    table(columns, replay.policies, { cards: true }),
    notes(replay.notes),
  ];
}
