// The list of jobs. Its filter and page stand in the address, so that Back returns to them.

import { fill, h, icon, segmented } from "../run/dom.js";
import { number } from "../run/format.js";
import { json } from "./api.js";
import { MOST_COMPARED } from "./compare.js";
import { keepDoing } from "./live.js";
import { jobRow, tableHead } from "./rows.js";
import { isFormInUse, openWithFiles, showWelcome } from "./submit.js";

const STATES = {
  "": "All",
  running: "Running",
  queued: "Queued",
  finished: "Finished",
  failed: "Failed",
  cancelled: "Cancelled",
};
const PAGE_SIZES = [25, 100, 1000];

export function showJobs(context) {
  const { show, signal, query } = context;
  const wanted = {
    state: Object.hasOwn(STATES, query.get("state")) ? query.get("state") : "",
    name: (query.get("name") ?? "").slice(0, 200),
    limit: PAGE_SIZES.find((size) => size === Number(query.get("limit"))) ?? PAGE_SIZES[0],
    offset: Math.min(1e9, Math.max(0, Math.trunc(query.get("offset")) || 0)),
  };
  const list = jobList(wanted, (change) => {
    Object.assign(wanted, { offset: 0 }, change);
    history.replaceState(null, "", `#/?${parameters(wanted)}`);
    watch();
  });
  addEventListener("drop", (event) => list.element.isConnected && openWithFiles(event.dataTransfer.files), { signal });
  let [asking, welcomed, fail] = [null, false, null];

  async function load(abort) {
    const [page, service] = await Promise.all(
      [`jobs?${parameters(wanted)}`, "service"].map((path) => json(path, { signal: abort })),
    );
    const total = Object.values(service.jobs).reduce((sum, size) => sum + size);
    if (total === 0) {
      if (!welcomed) showWelcome(context);
      welcomed = true;
      return;
    }
    if (isFormInUse()) return;
    welcomed = false;
    if (!page.jobs.length && wanted.offset > 0)
      return list.turnTo(Math.max(0, Math.ceil(page.total / wanted.limit) - 1));
    list.update(page, { ...service.jobs, "": total });
    if (!list.element.isConnected) show("Jobs", list.element);
  }

  function watch() {
    asking?.abort();
    const abort = AbortSignal.any([signal, (asking = new AbortController()).signal]);
    keepDoing(() => load(abort), 1000, abort).catch(fail);
  }

  return new Promise((_, reject) => {
    fail = reject;
    watch();
  });
}

function parameters(wanted) {
  return new URLSearchParams(Object.entries(wanted).filter(([, value]) => value));
}

function jobList(wanted, choose) {
  const [rows, chosen] = [new Map(), new Set()];
  const counts = Object.fromEntries(Object.keys(STATES).map((state) => [state, h("span.count")]));
  const labels = Object.fromEntries(Object.entries(STATES).map(([state, text]) => [state, [text, counts[state]]]));
  const search = h("input", {
    type: "search",
    placeholder: "Filter by name",
    "aria-label": "Filter by name",
    value: wanted.name,
    maxlength: 200,
    oninput: () => choose({ name: search.value.trim() }),
  });
  const compare = h("button", { onclick: () => (location.hash = `#/compare/${[...chosen].join(",")}`) });
  const sizes = PAGE_SIZES.map((value) =>
    h("option", { value, selected: value === wanted.limit }, `${number(value)} a page`),
  );
  const size = h(
    "select",
    { "aria-label": "Jobs on a page", onchange: () => choose({ limit: Number(size.value) }) },
    sizes,
  );
  const turnTo = (page) => choose({ offset: page * wanted.limit });
  const turn = (text, by) =>
    h("button", { onclick: () => choose({ offset: Math.max(0, wanted.offset + by * wanted.limit) }) }, text);
  const [newer, older, place, body] = [turn("Newer", -1), turn("Older", 1), h("span.muted"), h("tbody")];
  const none = h("p.placeholder", null, "No job matches this filter.");
  const create = h("a.button.primary", { href: "#/new" }, icon("plus"), "New job");
  const element = h(
    "div.run",
    null,
    h("header.title", null, h("h1", null, "Jobs"), h("div.actions", null, compare, create)),
    h(
      "div.filters",
      null,
      segmented("State", labels, wanted.state, (state) => choose({ state })),
      search,
    ),
    h("div.card.jobs", null, h("table", null, tableHead(), body), none),
    h("footer.pages", null, place, size, newer, older),
  );

  function onTick(id, ticked) {
    chosen[ticked ? "add" : "delete"](id);
    showChoice();
  }

  function showChoice() {
    compare.disabled = chosen.size < 2 || chosen.size > MOST_COMPARED;
    compare.title = `Tick 2 to ${MOST_COMPARED} jobs to see their curves on one chart`;
    fill(
      compare,
      chosen.size > MOST_COMPARED ? `Compare at most ${MOST_COMPARED}` : `Compare ${chosen.size || ""}`.trim(),
    );
  }

  function update({ jobs, total, next_offset }, byState) {
    const present = new Set(jobs.map((job) => job.id));
    for (const [id, row] of rows) if (!present.has(id) && rows.delete(id)) row.element.remove();
    // Rows that stay are not moved, or they would lose the keyboard's focus.
    let next = body.firstChild;
    for (const job of jobs) {
      if (!rows.has(job.id)) rows.set(job.id, jobRow(job, chosen.has(job.id), onTick));
      const row = rows.get(job.id);
      row.update(job);
      if (row.element === next) next = next.nextSibling;
      else body.insertBefore(row.element, next);
    }
    for (const [state, label] of Object.entries(counts)) fill(label, number(byState[state] ?? 0));
    fill(place, total > 0 && `${number(wanted.offset + 1)}–${number(wanted.offset + jobs.length)} of ${number(total)}`);
    [none.hidden, newer.disabled, older.disabled] = [total > 0, wanted.offset === 0, next_offset == null];
    newer.hidden = older.hidden = newer.disabled && older.disabled;
    size.hidden = total <= PAGE_SIZES[0];
  }

  showChoice();
  return { element, update, turnTo };
}
