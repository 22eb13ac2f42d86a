// A sweep's jobs: the objective and a chosen value against the input. All that it needs stands in the address.

import { FIELDS, changesOf, kindOf } from "../run/changes.js";
import { lineChart } from "../run/chart.js";
import { backLink, card, cell, fill, h } from "../run/dom.js";
import { count, number } from "../run/format.js";
import { linearScale } from "../run/scales.js";
import { isLive, statusPill } from "../run/status.js";
import { Refusal, jobOrNone } from "./api.js";
import { entryNamed, inputTitle, termsOf } from "./inputs.js";
import { keepDoing } from "./live.js";
import { lookup } from "./lookup.js";
import { MOST_STEPS } from "./sweep_form.js";

export async function showSweep({ show, signal, query }, listed) {
  const input = { field: query.get("field"), name: query.get("name") };
  if (!Object.hasOwn(FIELDS, input.field)) throw new Refusal(404, "The dashboard has no such page.");
  const ids = [...new Set(listed.split(",").filter(Boolean))].slice(0, MOST_STEPS);
  const [jobs, seen] = [new Map(), new Map()];
  // At first it is the input's own value or price.
  let watched = { kind: query.get("kind") ?? kindOf(input), name: query.get("watch") ?? input.name };
  const watchedTitle = () => `${watched.kind === "row" ? "Price" : "Value"} of ${watched.name}`;
  const seenKey = (job) => JSON.stringify([job.id, watched]);
  const [objective, value] = ["series-1", "series-2"].map((color, i) =>
    lineChart({ label: i ? "The chosen value" : "The objective", lines: [{ color }], aligned: true, signal }),
  );
  const [about, valueTitle, choice, head, body] = [h("p.muted.byline"), h("span"), h("div"), h("tr"), h("tbody")];
  const across = () => h("p.muted.across", null, inputTitle(input));
  const table = h("div.scroll.lookup", null, h("table", null, h("thead", null, head), body));
  const page = h(
    "div.run.sweep",
    null,
    h("header.title", null, h("div", null, h("h1", null, `Sweep: ${inputTitle(input)}`), about)),
    h(
      "div.row",
      null,
      card("curve", "Objective", "Of the jobs that are proven optimal", null, objective.element, across()),
      card("curve", "Chosen value", valueTitle, null, value.element, across()),
    ),
    card("cases", "Jobs", null, null, table),
    card("search", "Choose another value or price", null, null, choice),
  );

  function watch({ kind, name }) {
    watched = { kind, name };
    history.replaceState(null, "", `#/sweep/${listed}?${new URLSearchParams({ ...input, kind, watch: name })}`);
    keepDoing(() => advance().then(() => false), 0, signal).catch((error) => fill(valueTitle, error.message));
    value.element.scrollIntoView({ block: "center" });
  }

  function offerChoice(id) {
    const pick = (entry) =>
      h("button.small", { "aria-label": `Plot ${entry.name}`, onclick: () => watch(entry) }, "Plot");
    const cells = (entry) => [pick(entry)];
    const search = lookup({ id, label: "Search for what to plot", headings: [""], cells, size: 5, signal });
    choice.append(search.element);
    search.refresh();
  }

  async function advance() {
    for (const id of ids) {
      if (!jobs.has(id) || (jobs.get(id) && isLive(jobs.get(id)))) jobs.set(id, await jobOrNone(id, signal));
    }
    const present = [...jobs.values()].filter(Boolean);
    if (!present.length) throw new Refusal(404, "All jobs of this sweep have been deleted.");
    if (!page.isConnected) show("Sweep", backLink(), page);
    draw(present);
    for (const job of present.filter(({ status }) => status === "optimal")) {
      if (!choice.firstChild) offerChoice(job.id);
      const key = seenKey(job);
      if (seen.has(key)) continue;
      const entry = await entryNamed(job.id, watched, signal).catch((error) =>
        error.status === 404 ? null : Promise.reject(error),
      );
      seen.set(key, (entry?.kind === "row" ? entry.dual : entry?.value) ?? null);
      draw(present);
    }
    return present.some(isLive);
  }

  function draw(present) {
    const points = present
      .map((job) => ({
        job,
        x: changesOf(job).findLast(({ field, name }) => field === input.field && name === input.name)?.value,
        figures: [job.status === "optimal" ? job.solution.objective : null, seen.get(seenKey(job)) ?? null],
      }))
      .filter(({ x }) => x != null)
      .sort((a, b) => a.x - b.x);
    const [titles, left, gone] = [["Objective", watchedTitle()], present.filter(isLive), ids.length - present.length];
    const counts = [count(present.length, "job"), left.length && `${left.length} to go`, gone && `${gone} deleted`];
    fill(about, `${counts.filter(Boolean).join(", ")}. `, termsOf(present[0]));
    fill(valueTitle, titles[1]);
    for (const [i, chart] of [objective, value].entries())
      chart.show({
        axis: "input",
        x: points.map(({ x }) => x),
        values: [points.map(({ figures }) => figures[i])],
        scale: linearScale(),
        empty: left.length ? "Waiting for the first optimum…" : "No job has such a figure.",
        describe: (at) => ({ title: number(points[at].x), rows: [[titles[i], number(points[at].figures[i], 9)]] }),
      });
    fill(
      head,
      [inputTitle(input), "State", ...titles].map((text) => h("th", { scope: "col" }, text)),
    );
    fill(body, points.map(line));
  }

  await keepDoing(advance, 500, signal);
}

function line({ job, x, figures }) {
  const link = h("th", { scope: "row" }, h("a", { href: `#/jobs/${job.id}` }, number(x)));
  return h("tr", null, link, [statusPill(job), number(figures[0], 9), number(figures[1], 6)].map(cell));
}
