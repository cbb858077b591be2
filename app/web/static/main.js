// Which page the address names.

import { get, key } from "./api.js";
import { releaseCharts } from "./charts.js";
import { asset } from "./pages/asset.js";
import { fleet } from "./pages/fleet.js";
import { events, work } from "./pages/lists.js";
import { population, populations } from "./pages/population.js";
import { review } from "./pages/review.js";
import { start } from "./pages/start.js";
import { systems } from "./pages/systems.js";
import { tags } from "./pages/tags.js";
import { button, card, failure, field, fill, form, h, words } from "./view.js";

const PAGES = { fleet, work, review, populations, systems, events, tags, start };
const DETAILS = { assets: asset, populations: population };
const main = document.querySelector("main");
const signOut = document.getElementById("sign-out");
let turn = 0;

async function home() {
  const empty = (await get("/assets?limit=1")).length === 0;
  location.replace(empty ? "#/start" : "#/fleet");
  return [];
}

function signIn(error) {
  const fields = [field("API key", "key", { type: "password", required: true, autocomplete: "off", pattern: "[!-~]+" }), button("Sign in")];
  return h("div.narrow", card("Sign in",
    key.get() ? failure(error) : h("p.soft", "An administrator makes a key with “wearline keys create”."),
    form(fields, (values) => { key.set(values.key); return show(); })));
}

async function show() {
  const mine = ++turn;
  const [name = "", id] = location.hash.slice(2).split("/");
  // A job can end after its page was left, and must not then draw the next page again.
  const reload = () => mine === turn && show();
  let title = words(name || "home");
  let content;
  main.ariaBusy = "true";
  try {
    if (id) title = decodeURIComponent(id);
    const draw = (id ? DETAILS[name] : PAGES[name]) ?? home;
    content = await draw({ id: id && title, reload });
  } catch (error) {
    content = error.status === 401 ? signIn(error) : card("This page cannot be shown", failure(error));
  }
  if (mine !== turn) return;
  releaseCharts(main);
  fill(main, h("div.stack", content));
  main.ariaBusy = null;
  document.title = `${title} · Wearline`;
  signOut.hidden = !key.get();
  for (const item of document.querySelectorAll("nav a")) {
    item.ariaCurrent = item.hash === `#/${name === "assets" ? "fleet" : name}` ? "page" : null;
  }
}

signOut.addEventListener("click", () => { key.forget(); show(); });
addEventListener("hashchange", () => show().then(() => scrollTo(0, 0)));
// Only charts need drawing again in the new colours.
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => main.querySelector(".chart") && show());
show();
