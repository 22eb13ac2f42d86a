// Two jobs side by side: what was asked differently, and what came out differently.

import { card, fill, h } from "../run/dom.js";
import { limit, number } from "../run/format.js";
import { isLive, objectiveOf, statusPill } from "../run/status.js";
import { PARTS, changesOf } from "./changes.js";
import { cell, lookup } from "./lookup.js";
import { OPTION_NAMES } from "./options.js";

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
    none: "No such value or price differs.",
    signal,
  });
  const subtitle = "The columns’ values and the rows’ prices, the largest difference first";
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
    fill(body, [...outcomes(jobs), ...changes(jobs), ...options(jobs)].map(line));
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
  const title = ({ kind, name, part }) => `${PARTS[part]} of ${kind} ${name}`;
  const texts = jobs.map((job) => new Map(changesOf(job).map((change) => [title(change), change.text])));
  const lines = [...new Set(texts.flatMap((own) => [...own.keys()]))].map((key) => [
    key,
    ...texts.map((own) => own.get(key) ?? "as sent"),
  ]);
  return lines.filter(([, first, second]) => first !== second);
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
