// The costs and bounds in which a job differs from the model that was sent.

import { h } from "../run/dom.js";
import { number } from "../run/format.js";
import { bound, cell, nameCell } from "./lookup.js";

export const PARTS = { cost: "Cost", lower: "Lower bound", upper: "Upper bound" };

/** A job's `changes`, from entries of {kind, name, part, value}. */
export function asChanges(entries) {
  const changes = {};
  for (const { kind, name, part, value } of entries) {
    const field = part === "cost" ? part : `${kind === "row" ? "row" : "col"}_${part}`;
    // Without a prototype, so that a column may be called "__proto__".
    (changes[field] ??= Object.create(null))[name] = value;
  }
  return changes;
}

/** Each as {kind, name, part, text}. */
export function changesOf(job) {
  return Object.entries(job.changes ?? {}).flatMap(([field, values]) => {
    const [kind, part] = [field.startsWith("row") ? "row" : "column", field.split("_").at(-1)];
    const text = (value) => (part === "cost" ? number(value) : bound(value, part));
    return Object.entries(values).map(([name, value]) => ({ kind, name, part, text: text(value) }));
  });
}

export function changesTable(job) {
  const line = (change) => h("tr", null, nameCell(change), cell(PARTS[change.part]), cell(change.text));
  const lines = changesOf(job).map(line);
  return lines.length > 0 && h("div.scroll.lookup", null, h("table", null, h("tbody", null, lines)));
}
