// Forms. Inputs keep their own values, so drawing a page again never disturbs typing.

import { words } from "./format.js";
import { component, failure, h, inject, provide, shallowRef } from "./view.js";

export function field(label, name, { value, ...properties } = {}) {
  return h("label", label, h("input", { name, defaultValue: value, ...properties }));
}

export function amount(label, name, properties = {}) {
  return field(label, name, { type: "number", step: "any", ...properties });
}

/** An option is [value, text]. */
export function choice(label, name, options, { value: chosen, ...properties } = {}) {
  const option = ([value, text = value]) =>
    h("option", { value, defaultSelected: value === chosen }, text);
  return h("label", label, h("select", { name, ...properties }, options.map(option)));
}

export const suggestions = (id, values) =>
  h(
    "datalist",
    { id },
    values.map((value) => h("option", { value })),
  );

// A busy button is not disabled, since that would take the keyboard away from it.
const Button = component(["text", "value", "about"], (props) => {
  const busy = inject("busy");
  return () =>
    h(
      props.value ? "button" : "button.primary",
      { value: props.value, "aria-disabled": busy.value || null },
      props.text,
      props.about && h("span.unseen", ` ${props.about}`),
    );
});

/** A button with no `value` is the form's main one. `about` tells a screen reader its row. */
export const button = (text, value, about) => h(Button, { text, value, about });

/** An error of the service, with each field called by its label. The first gets the keyboard. */
function inFormWords(error, element) {
  const inputs = [...element.elements].filter((input) => input.name && input.labels?.length);
  const labelOf = (input) =>
    [...input.labels[0].childNodes]
      .filter((node) => node !== input)
      .map((node) => node.textContent)
      .join("");
  const wrong = (error.errors ?? []).map(({ field, message }) => ({
    input: inputs.find(({ name }) => field.split(".").includes(name)),
    name: words(field.split(".").at(-1)),
    message: message
      .replace(/^(Input|String) should (be|have)/, "It must $2")
      .replace(/^String should match pattern.*/, "It has a character that cannot be used")
      .replace("Field required", "Fill it in"),
  }));
  for (const { input } of wrong) input?.setAttribute("aria-invalid", "true");
  wrong.find(({ input }) => input)?.input.focus();
  const said = wrong.map((x) => `${x.input ? labelOf(x.input) : x.name}: ${x.message}.`).join(" ");
  const named = (text, input) =>
    /^\w+_\w+$/.test(input.name)
      ? text.replace(new RegExp(`'?\\b${input.name}\\b'?`, "g"), `“${labelOf(input)}”`)
      : text;
  return new Error(said || inputs.reduce(named, error.message));
}

function valuesOf(element) {
  const read = (input) =>
    input.type === "number" ? input.valueAsNumber : (input.files?.[0] ?? input.value);
  const filled = [...element.elements].filter((input) => input.name && input.value !== "");
  return Object.fromEntries(filled.map((input) => [input.name, read(input)]));
}

const Form = component(["act"], (props, { slots }) => {
  const [output, busy] = [shallowRef(null), shallowRef(false)];
  provide("busy", busy);
  let shown = 0;

  function show(...content) {
    output.value = h("div", { key: ++shown }, content);
  }

  function progress(share, step) {
    output.value = [
      h("progress", { value: share || null, "aria-label": "Progress" }),
      h("small", words(step)),
    ];
  }

  async function onSubmit(event) {
    event.preventDefault();
    const { target: element, submitter } = event;
    if (busy.value) return;
    for (const input of element.elements) input.removeAttribute("aria-invalid");
    busy.value = true;
    output.value = null;
    try {
      await props.act(valuesOf(element), { element, pressed: submitter?.value, progress, show });
    } catch (error) {
      show(failure(inFormWords(error, element)));
    }
    busy.value = false;
  }

  return () =>
    h(
      "div",
      h("form.fields", { onSubmit }, slots.default()),
      h("div", { "aria-live": "polite" }, output.value),
    );
});

/**
 * `act(values, { element, pressed, progress, show })` gets what was filled in. It can `show` an
 * answer below the form, or a job's `progress`. An error that it throws is shown there too.
 */
export const form = (fields, act) => h(Form, { act }, fields);

/** A form that is one button. */
export const action = (text, act, about) => form([button(text, "act", about)], act);

export const fold = (summary, ...content) => h("details", h("summary", summary), content);

/** A button for what cannot be undone. It says what will be lost, and asks once more. */
export const removal = (text, loss, act, about) =>
  action(
    text,
    (_, { show }) => show(h("p.question", loss), action(`Yes, ${text.toLowerCase()}`, act)),
    about,
  );

const folded = (name) => name.toLowerCase().replace(/[\s_-]+/g, "");

/** Go on, unless the name differs from a known one only in case or spacing. Then ask first. */
export function unlessMistyped(name, known, show, goOn) {
  const alike = name && !known.includes(name) && known.find((x) => folded(x) === folded(name));
  if (!alike) return goOn();
  const question = `Did you mean “${alike}”? It differs from “${name}” only in case or spacing.`;
  return show(h("p.question", question), action(`No, use “${name}”`, goOn));
}
