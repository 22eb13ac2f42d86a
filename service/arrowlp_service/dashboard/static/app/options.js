// A job's options as fields of a form. The methods and the defaults are the service's.

import { h } from "../run/dom.js";
import { limit } from "../run/format.js";

export const OPTION_NAMES = {
  gap: "Target gap",
  time_limit: "Time limit (seconds)",
  method: "Method",
  feasibility: "Feasibility",
  blocks: "Blocks to look for",
  scenarios: "Scenarios to sample",
  max_rounds: "Round limit",
  relax: "Treat integer columns as continuous",
  vertex: "End at a vertex, with its basis",
  ranging: "Give the ranges of costs and bounds at that vertex",
};

export function field(label, name, attributes) {
  return h("label.field", null, label, h("input", { name, autocomplete: "off", ...attributes }));
}

/** `first` is a field to stand before the others. `read` gives every option, with its default where none is typed. */
export function optionFields({ methods, defaults }, first, given = {}) {
  const positive = { type: "number", step: "any", min: 0 };
  const whole = { type: "number", min: 1 };
  const typed = (name, kind, placeholder = limit(defaults[name])) => {
    const own = given[name] === defaults[name] ? null : given[name];
    return field(OPTION_NAMES[name], name, { ...kind, placeholder, value: own && own < 0.01 ? limit(own) : own });
  };
  const tick = (name) =>
    h("label.option", null, h("input", { type: "checkbox", name, checked: given[name] }), OPTION_NAMES[name]);
  const chosen = given.method ?? defaults.method;
  const method = h(
    "select",
    null,
    methods.map((name) => h("option", { selected: name === chosen }, name)),
  );
  const element = h(
    "div.options",
    null,
    h("div.fields", null, first, typed("gap", positive), typed("time_limit", positive, "none")),
    h(
      "details",
      { open: "method" in given },
      h("summary", null, "More options"),
      h(
        "div.fields",
        null,
        h("label.field", null, OPTION_NAMES.method, method),
        typed("feasibility", positive),
        typed("blocks", whole, "automatic"),
        typed("scenarios", whole, "all"),
        typed("max_rounds", whole, "none"),
      ),
      tick("relax"),
      tick("vertex"),
      tick("ranging"),
    ),
  );

  // A browser cannot point at a field that is folded away.
  element.addEventListener("invalid", () => (element.querySelector("details").open = true), { capture: true });

  function read() {
    const value = (input) =>
      input.type === "checkbox" ? input.checked : input.value ? input.valueAsNumber : defaults[input.name];
    const inputs = [...element.querySelectorAll("input")].filter((input) => input.name in OPTION_NAMES);
    return { ...Object.fromEntries(inputs.map((input) => [input.name, value(input)])), method: method.value };
  }

  const areValid = () => [...element.querySelectorAll("input")].every((input) => input.reportValidity());
  return { element, read, areValid };
}
