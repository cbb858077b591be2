// The frame of every page, and which page the address names.
//
// A page is an async function. It fetches what it needs, and returns a function that draws it.

import { get, key } from "./api.js";
import { words } from "./format.js";
import { button, field, form } from "./forms.js";
import { asset } from "./pages/asset.js";
import { fleet } from "./pages/fleet.js";
import { events, populations } from "./pages/lists.js";
import { machine, machines } from "./pages/machines.js";
import { population } from "./pages/population.js";
import { readings } from "./pages/readings.js";
import { review } from "./pages/review.js";
import { settings } from "./pages/settings.js";
import { shutdowns } from "./pages/shutdowns.js";
import { spares } from "./pages/spares.js";
import { start } from "./pages/start.js";
import { systems } from "./pages/systems.js";
import { tags } from "./pages/tags.js";
import { work } from "./pages/work.js";
import { card, createApp, failure, h, nextTick, shallowRef } from "./view.js";

const DAILY = { fleet, work, readings, spares, shutdowns };
const SETUP = { review, machines, populations, systems, events, tags, start, settings };
const PAGES = { ...DAILY, ...SETUP };
const DETAILS = { assets: asset, populations: population, machines: machine };
const LABELS = { start: "Import" };
const shown = shallowRef({ turn: 0, name: "", draw: () => null });
const loading = shallowRef(false);
let turn = 0;

async function home() {
  const empty = (await get("/assets?limit=1")).length === 0;
  location.replace(empty ? "#/start" : "#/fleet");
  return () => null;
}

function signIn(error) {
  const secret = { type: "password", required: true, autocomplete: "off", pattern: "[!-~]+" };
  const hint = h("p.soft", "An administrator makes keys on the Settings page.");
  const enter = form([field("API key", "key", secret), button("Sign in")], (values) => {
    key.set(values.key);
    return show();
  });
  return h(
    "div.narrow",
    h("h1.unseen", "Wearline"),
    card("Sign in", key.get() ? failure(error) : hint, enter),
  );
}

function signOut() {
  key.forget();
  show();
}

/** `said` tells of what was just done. */
async function show(said) {
  const mine = ++turn;
  const [name = "", id] = location.hash.slice(2).split("?")[0].split("/");
  // A job can end after its page was left, and must not then draw the next page again.
  const reload = (told) => {
    const isText = typeof told === "string" || (Array.isArray(told) && typeof told[0] === "string");
    return mine === turn && show(isText ? told : null);
  };
  let title = words(name || "home");
  let draw;
  loading.value = true;
  try {
    if (id) title = decodeURIComponent(id);
    const open = (id ? DETAILS[name] : PAGES[name]) ?? home;
    draw = await open({ id: id && title, reload });
  } catch (error) {
    const content =
      error.status === 401 ? signIn(error) : card("This page cannot be shown", failure(error));
    draw = () => content;
  }
  if (mine !== turn) return;
  const used = document.activeElement;
  shown.value = { turn, name: name === "assets" ? "fleet" : name, draw, said };
  loading.value = false;
  document.title = `${title} · Wearline`;
  await nextTick();
  // What had the keyboard is drawn afresh, so a filter gets it back, or else the page does.
  const label = used?.tagName === "SELECT" && used.getAttribute("aria-label");
  const same = label && document.querySelector(`select[aria-label="${label}"]`);
  if (mine > 1) (same || document.querySelector("main")).focus({ preventScroll: true });
}

function header() {
  const item = (name) => {
    const current = name === shown.value.name ? "page" : null;
    return h("a", { href: `#/${name}`, "aria-current": current }, LABELS[name] ?? words(name));
  };
  const icon = h("img", { src: "static/icon.svg", alt: "", width: 22, height: 22 });
  const outside = [h("a", { href: "manual/" }, "Manual"), h("a", { href: "docs" }, "API")];
  return h(
    "header",
    h("button.skip", { onClick: () => document.querySelector("main").focus() }, "Skip to the page"),
    h("a.brand", { href: "#/" }, icon, "Wearline"),
    h("nav", { "aria-label": "Pages" }, Object.keys(DAILY).map(item)),
    h("nav.minor", { "aria-label": "More pages" }, Object.keys(SETUP).map(item), outside),
    key.get() && h("button.quiet", { onClick: signOut }, "Sign out"),
  );
}

function main() {
  const page = h("div.stack", { key: shown.value.turn }, shown.value.draw());
  const said = h(
    "div.said.screen",
    { role: "status" },
    shown.value.said && h("p", shown.value.said),
  );
  return h("main", { "aria-busy": loading.value || null, tabindex: -1 }, said, page);
}

createApp(() => [header(), main()]).mount("#app");
addEventListener("hashchange", () => show().then(() => scrollTo(0, 0)));
show();
