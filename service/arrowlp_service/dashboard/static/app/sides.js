// Two jobs side by side: what was asked differently, and what came out differently.

import { FIELDS, changesOf, kindOf, newText, oldText } from "../run/changes.js";
import { card, cell, fill, h } from "../run/dom.js";
import { count, limit, number } from "../run/format.js";
import { isLive, objectiveOf, statusPill } from "../run/status.js";
import { termsOf } from "./inputs.js";
import { lookup } from "./lookup.js";
import { OPTION_NAMES } from "./options.js";

const ABOUT_MOVES =
  "Columns’ values and rows’ prices that have moved by more than the solves’ accuracy, the largest move first. " +
  "Where several solutions are optimal, some move for no reason. ";

export function sideBySide([first, second], signal) {
  const [head, body] = [h("tr"), h("tbody")];
  const table = h("div.scroll.lookup", null, h("table", null, h("thead", null, head), body));
  const compared = (entry) =>
    entry.kind === "row" ? [entry.dual, entry.other_dual] : [entry.value, entry.other_value];
  const search = lookup({
    id: first,
    fixed: { other: second },
    label: "Search the differences",
    headings: ["First", "Second", "Difference"],
    cells: (entry) => [...compared(entry).map((value) => number(value, 7)), difference(...compared(entry))],
    none: "No such value or price has moved by more than the solves’ accuracy.",
    signal,
  });
  const subtitle = h("span");
  const differences = card("search", "What differs in the solutions", subtitle, null, search.element);
  let shown = null;

  function update(jobs) {
    const titles = jobs.map((job, i) => [["First: ", "Second: "][i], h("a", { href: `#/jobs/${job.id}` }, job.name)]);
    fill(
      head,
      h("td"),
      [...titles, "Difference"].map((title) => h("th", { scope: "col" }, title)),
    );
    const line = ([title, ...cells]) =>
      h(
        "tr",
        null,
        h("th", { scope: "row" }, title),
        [0, 1, 2].map((i) => cell(cells[i])),
      );
    fill(body, [...changes(jobs), ...options(jobs), ...outcomes(jobs)].map(line));
    fill(subtitle, ABOUT_MOVES, termsOf(jobs[0]));
    differences.hidden = jobs.some((job) => job.solution?.gap == null);
    const wanted = differences.hidden ? null : jobs.filter(isLive).length;
    if (wanted !== shown && (shown = wanted) !== null) search.refresh();
  }

  return { elements: [card("sides", "Side by side", null, null, table), differences], update };
}

function difference(first, second) {
  return first == null || second == null ? "" : `${second > first ? "+" : ""}${number(second - first, 6)}`;
}

function outcomes(jobs) {
  const [first, second] = jobs.map(objectiveOf);
  const share =
    first && second != null
      ? ` (${difference(0, Number(((100 * (second - first)) / Math.abs(first)).toPrecision(3)))}%)`
      : "";
  return [
    ["Status", ...jobs.map(statusPill)],
    ["Objective", number(first, 9), number(second, 9), difference(first, second) + share],
  ];
}

function changes(jobs) {
  const title = (change) => `${FIELDS[change.field]} of ${kindOf(change)} ${change.name}`;
  const [all, old] = [jobs.map(changesOf), new Map()];
  for (const change of all.flat()) old.set(title(change), old.get(title(change)) ?? oldText(change));
  const texts = (own, key) => own.filter((change) => title(change) === key).map(newText);
  const lines = [...old].map(([key, asSent]) => [
    key,
    ...all.map((own) => texts(own, key).join(", ") || (asSent ?? "as sent")),
  ]);
  const repairs = jobs.map(({ repair }) =>
    repair?.moved ? `${count(repair.moved, "row")}, by ${number(repair.total, 6)}` : "none",
  );
  return [...lines, ["Repair", ...repairs]].filter(([, first, second]) => first !== second);
}

function options(jobs) {
  const text = (value) =>
    ({ true: "yes", false: "no", null: "not set" })[value ?? null] ?? (value < 0.01 ? limit(value) : String(value));
  const lines = Object.entries(OPTION_NAMES).map(([name, title]) => [
    title,
    ...jobs.map((job) => text(job.options[name])),
  ]);
  return lines.filter(([, first, second]) => first !== second);
}
