// The costs and bounds in which a run's LP differs from the model as it was given.

import { cell, h, nameCell } from "./dom.js";
import { bound, count, number } from "./format.js";

export const FIELDS = {
  cost: "Cost",
  rhs: "Right-hand side",
  col_lower: "Lower bound",
  col_upper: "Upper bound",
  row_lower: "Lower bound",
  row_upper: "Upper bound",
};
const MOST_SHOWN = 1000;

/** A job of an earlier release has them only by field. */
export function changesOf(job) {
  if (job.applied_changes?.length) return job.applied_changes;
  return Object.entries(job.changes ?? {}).flatMap(([field, values]) =>
    Object.entries(values).map(([name, value]) => ({ field, name, value })),
  );
}

export function changeCount(job) {
  return job.change_count ?? changesOf(job).length + (job.repair?.moved ?? 0);
}

export function kindOf({ field }) {
  return field.startsWith("r") ? "row" : "column";
}

export function newText({ field, value, factor }) {
  return factor == null ? bound(value, field.split("_").at(-1)) : `× ${number(factor)}`;
}

/** Null while it is not known. */
export function oldText({ field, before }) {
  const [least, greatest] = (before ?? []).map((value) => bound(value, field.split("_").at(-1)));
  return !before ? null : least === greatest ? least : `${least} to ${greatest}`;
}

export function changesTable(changes) {
  const hasOld = changes.some((change) => change.before);
  const kind = (change) => (change.matches > 1 ? count(change.matches, kindOf(change)) : kindOf(change));
  const line = (change) =>
    h(
      "tr",
      null,
      nameCell({ name: change.name, kind: kind(change) }),
      [FIELDS[change.field], ...(hasOld ? [oldText(change) ?? "–"] : []), newText(change)].map(cell),
    );
  const head = ["Name", "What", hasOld && "Was", "Is"].map((text) => text && h("th", { scope: "col" }, text));
  const lines = h("tbody", null, changes.slice(0, MOST_SHOWN).map(line));
  const table = h("table", null, h("thead", null, h("tr", null, head)), lines);
  return changes.length > 0 && h("div.scroll.lookup.changes", null, table);
}
