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

const Button = component(["text", "value"], (props) => {
  const busy = inject("busy");
  return () =>
    h(
      props.value ? "button" : "button.primary",
      { value: props.value, disabled: busy.value },
      props.text,
    );
});

/** A button with no `value` is the form's main one. */
export const button = (text, value) => h(Button, { text, value });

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
    output.value = [h("progress", { value: share || null }), h("small", words(step))];
  }

  async function onSubmit(event) {
    event.preventDefault();
    const { target: element, submitter } = event;
    busy.value = true;
    output.value = null;
    try {
      await props.act(valuesOf(element), { element, pressed: submitter?.value, progress, show });
    } catch (error) {
      show(failure(error));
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
