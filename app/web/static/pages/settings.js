// Who may use the service, and who is told.

import { call, get, key } from "../api.js";
import { day, words } from "../format.js";
import { action, amount, button, choice, field, fold, form, removal } from "../forms.js";
import { card, component, h, manual, shallowRef, table } from "../view.js";

const ROLES = [
  ["admin", "Administrator: everything"],
  ["read,plan,ingest", "Planner: work, stock and readings"],
  ["ingest", "Gateway: sends readings"],
  ["read", "Viewer: only reads"],
];
const KINDS = [
  ["email", "E-mail"],
  ["slack", "Slack"],
  ["teams", "Teams"],
];
const SECURITIES = [
  ["starttls", "STARTTLS"],
  ["tls", "TLS"],
  ["none", "None"],
];
const HOURS = [
  ["", "No digest"],
  ...Array.from({ length: 24 }, (_, hour) => [`${hour}`, `${hour}:00`]),
];

function keys(rows, reload) {
  const revoke = (row) =>
    call("DELETE", `/keys/${row.id}`).then(() => reload(`${row.name} is revoked.`));
  const columns = [
    ["Name", (row) => row.name],
    ["May", (row) => row.scopes.join(", "), "labelled"],
    ["Made", (row) => day(row.created_at), "labelled"],
    [
      "",
      (row) =>
        row.revoked_at
          ? `Revoked ${day(row.revoked_at)}`
          : removal(
              "Revoke",
              "Whatever uses it will be refused at once.",
              () => revoke(row),
              row.name,
            ),
      "wide",
    ],
  ];
  async function make({ name, role }) {
    const { secret } = await call("POST", "/keys", { name, scopes: role.split(",") });
    if (!key.get()) key.set(secret);
    reload(["Copy the key now. It is not shown again: ", h("code", secret)]);
  }
  const fields = [
    field("Whose key", "name", { required: true }),
    choice("Role", "role", ROLES),
    button("Make key"),
  ];
  const empty =
    "None yet. With no key, only this machine is served. The first key locks the service.";
  return [table(columns, rows, { cards: true, empty, key: (row) => row.id }), form(fields, make)];
}

function what(locations, own) {
  const places = [
    ["", "The whole plant"],
    ...locations.map(({ name }) => [JSON.stringify([name]), name]),
  ];
  const chosen = own.locations?.length ? JSON.stringify(own.locations) : "";
  if (own.locations?.length > 1) places.push([chosen, own.locations.join(", ")]);
  return [
    choice("About", "locations", places, { value: chosen }),
    choice("Daily digest at", "digest_hour", HOURS, { value: `${own.digest_hour ?? ""}` }),
  ];
}

const whatOf = ({ locations = "[]", digest_hour: hour }) => ({
  locations: JSON.parse(locations),
  digest_hour: hour === undefined ? null : Number(hour),
  timezone: Intl.DateTimeFormat().resolvedOptions().timeZone,
});

const Adding = component(["locations", "reload"], ({ locations, reload }) => {
  const kind = shallowRef("email");
  const onChange = ({ target }) => {
    kind.value = target.value;
  };
  const secret = { type: "password", autocomplete: "new-password" };
  const mail = () => [
    field("Send to", "recipients", { type: "email", multiple: true, required: true }),
    field("Send from", "sender", { type: "email", required: true }),
    field("Mail server", "host", { required: true }),
    amount("Port", "port", { min: 1, max: 65535, step: 1, required: true, value: 587 }),
    choice("Security", "security", SECURITIES),
    field("User name, if any", "username", { autocomplete: "off" }),
    field("Password, if any", "password", secret),
  ];
  async function add({ kind, name, url, locations, digest_hour, recipients, ...server }) {
    const where = url ? { url } : { mail: { ...server, recipients: recipients.split(",") } };
    await call("POST", "/notifications", {
      kind,
      name,
      ...where,
      ...whatOf({ locations, digest_hour }),
    });
    reload(`${name} is added. Send it a test.`);
  }
  return () => {
    const where =
      kind.value === "email"
        ? mail()
        : field("Its webhook address", "url", { ...secret, required: true });
    const fields = [
      choice("By", "kind", KINDS, { onChange }),
      field("Who is told", "name", { required: true, placeholder: "Planning" }),
      h("div.contents", { key: kind.value }, where),
      what(locations, { digest_hour: 6 }),
      button("Add notification"),
    ];
    return form(fields, add);
  };
});

function notifications(rows, locations, reload) {
  function tools(row) {
    const path = `/notifications/${row.id}`;
    const change = (body) => call("PATCH", path, body).then(() => reload(`${row.name} is saved.`));
    async function test(_, { show }) {
      const { id } = await call("POST", `${path}/test`);
      for (let tries = 0; tries < 60; tries++) {
        await new Promise((resolve) => setTimeout(resolve, 300));
        const sent = (await get(`${path}/deliveries?limit=20`)).find((each) => each.id === id);
        if (sent.error) throw new Error(sent.error);
        if (sent.state === "delivered") return show(h("p", "It was delivered."));
      }
      show(h("p", "It still waits to be sent."));
    }
    const remove = () => call("DELETE", path).then(() => reload(`${row.name} is deleted.`));
    return h(
      "div.row",
      action("Send a test", test, `to ${row.name}`),
      fold(
        "Change",
        form([what(locations, row), button("Save notification", "save")], (x) => change(whatOf(x))),
        action(row.enabled ? "Pause" : "Resume", () => change({ enabled: !row.enabled })),
        removal("Delete", "Its secret will be forgotten.", remove, row.name),
      ),
    );
  }
  function state({ enabled, last }) {
    if (!enabled) return h("span.chip.warning", "Paused");
    return last?.error ? h("span.error", last.error) : last && words(last.state);
  }
  const digest = (row) =>
    row.digest_hour == null ? "None" : `${row.digest_hour}:00, ${row.timezone}`;
  const columns = [
    [
      "Who",
      (row) => [row.name, h("small.place", row.mail?.recipients.join(", ") ?? words(row.kind))],
      "wide",
    ],
    ["About", (row) => row.locations.join(", ") || "The whole plant", "labelled"],
    ["Digest", digest, "labelled"],
    ["Last message", state, "wide"],
    ["", tools, "wide"],
  ];
  return [
    h("p.soft", "An alarm is sent at once, and everything else in a daily digest."),
    table(columns, rows, { cards: true, empty: "Nobody is told yet.", key: (row) => row.id }),
    h(Adding, { locations, reload }),
  ];
}

export async function settings({ reload }) {
  const [made, told, locations] = await Promise.all(
    ["/keys", "/notifications", "/locations"].map(get),
  );
  const withLast = async (row) => {
    const [last] = await get(`/notifications/${row.id}/deliveries?limit=1`);
    return { ...row, last };
  };
  const rows = await Promise.all(told.map(withLast));
  return () => [
    h("div.row", h("h1", "Settings"), manual("how-to/get-alerts")),
    card("Notifications", notifications(rows, locations, reload)),
    card("Keys", keys(made, reload)),
  ];
}
