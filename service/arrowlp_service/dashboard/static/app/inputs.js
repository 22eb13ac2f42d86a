// The costs and bounds of a column or a row, as things that a user may type a new number for.

import { FIELDS } from "../run/changes.js";
import { h } from "../run/dom.js";
import { bound } from "../run/format.js";
import { json } from "./api.js";

const NO_BOUND = /^(none|[-−+]?(∞|inf(inity)?))$/i;
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** Each field that the entry has, with its present value. A row with one bound, or an equation, has an `rhs`. */
export function fieldsOf({ kind, cost, lower, upper, has_bounds }) {
  if (kind === "column") return { cost, col_lower: lower, col_upper: upper };
  const sides = new Set([lower, upper].filter((side) => side != null));
  return { ...((sides.size === 1 || !has_bounds) && { rhs: lower ?? upper }), row_lower: lower, row_upper: upper };
}

export function presentText(entry, field) {
  return entry.has_bounds ? bound(fieldsOf(entry)[field], field.split("_").at(-1)) : "";
}

/** A rerun's `changes`, from entries of {field, name, value}. */
export function asChanges(entries) {
  const changes = {};
  // Without a prototype, so that a column may be called "__proto__".
  for (const { field, name, value } of entries) (changes[field] ??= Object.create(null))[name] = value;
  return changes;
}

/** The column or row of exactly this name in a job's solution, if there is one. */
export async function entryNamed(id, { kind, name }, signal) {
  const { entries } = await json(`jobs/${id}/values?${new URLSearchParams({ kind, name, limit: 1 })}`, { signal });
  return entries.find((entry) => entry.name === name);
}

export function inputTitle({ field, name }) {
  return `${FIELDS[field]} of ${name}`;
}

/** `side` is "lower" or "upper" if the number may also be no bound. `read` gives null for that. */
export function numberInput(attributes, side = null) {
  const advice = `Type a number with a decimal point, such as 1250.5${side ? ", or “none”" : ""}.`;
  const check = () => element.setCustomValidity(element.value.trim() && read() === undefined ? advice : "");
  const element = h("input", { autocomplete: "off", oninput: check, ...attributes });

  /** Undefined if it is empty, or makes no sense. */
  function read() {
    const text = element.value.trim().replace("−", "-");
    if (DECIMAL.test(text)) return Number.isFinite(Number(text)) ? Number(text) : undefined;
    const wrongWay = text.toLowerCase() !== "none" && text.startsWith("-") !== (side === "lower");
    return side && NO_BOUND.test(text) && !wrongWay ? null : undefined;
  }

  return { element, read, check };
}

/** What a modeller must know to read a model's costs and prices. */
export function termsOf(job) {
  return {
    network: "Costs and nodal prices are PyPSA’s own figures, without the weights of snapshots and periods.",
    stochastic: "Costs and prices after the first stage are weighted by their scenario’s probability.",
  }[job.model_kind];
}
