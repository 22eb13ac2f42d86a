// Several jobs' curves on one chart.

import { AXES, lineChart } from "../run/chart.js";
import { backLink, card, fill, h, notice, segmented, swatch } from "../run/dom.js";
import { count, duration, limit, number, scientific } from "../run/format.js";
import { logScale } from "../run/scales.js";
import { gapOf, isLive, objectiveOf, statusPill } from "../run/status.js";
import { Trace } from "../run/trace.js";
import { jobOrNone, json } from "./api.js";
import { Events, keepDoing } from "./live.js";
import { sideBySide } from "./sides.js";

export const MOST_COMPARED = 8;
const FIGURES = { gap: "Gap", resolution: "Resolution" };

/** A job that has been deleted, before or meanwhile, is left out. */
export async function showComparison(context, ids) {
  const wanted = [...new Set(ids.split(",").filter(Boolean))].slice(0, MOST_COMPARED);
  for (let left = wanted; left.length; ) {
    try {
      return await compare(context, left, wanted.length - left.length);
    } catch (error) {
      if (error.status !== 404) throw error;
      const found = (await Promise.all(left.map((id) => jobOrNone(id, context.signal)))).filter(Boolean);
      if (!found.length || found.length === left.length) throw error;
      left = found.map((job) => job.id);
    }
  }
}

async function compare({ show, signal }, ids, deleted) {
  const runs = ids.map((id, index) => {
    const trace = new Trace();
    return { id, trace, color: `series-${index + 1}`, events: new Events(id, (kind, data) => trace.add(kind, data)) };
  });
  const chosen = { figure: "gap", axis: "seconds" };
  const switcher = (label, key, choices) =>
    segmented(label, choices, chosen[key], (value) => {
      chosen[key] = value;
      draw();
    });
  const chart = lineChart({ label: "The jobs' curves", lines: runs, signal });
  const tools = h(
    "div.actions",
    null,
    switcher("Figure", "figure", FIGURES),
    switcher("Horizontal axis", "axis", AXES),
  );
  const body = h("tbody");
  const headings = ["Job", "State", "Gap", "Objective", "Rounds", "Time"].map((text) =>
    h("th", { scope: "col" }, text),
  );
  const table = h("div.scroll", null, h("table", null, h("thead", null, h("tr", null, headings)), body));
  const sides = runs.length === 2 && sideBySide([runs[0].id, runs[1].id], signal);
  const page = h(
    "div",
    null,
    backLink(),
    h(
      "div.run",
      null,
      h("header.title", null, h("h1", null, `Comparing ${count(runs.length, "job")}`)),
      deleted > 0 && notice("idle", `${count(deleted, "job")} ${deleted > 1 ? "have" : "has"} been deleted`),
      sides && sides.elements,
      card("comparison", "Convergence", null, tools, chart.element, table),
    ),
  );

  function draw() {
    if (sides) sides.update(runs.map(({ job }) => job));
    chart.show(scene(runs, chosen));
    for (const run of runs) fill((run.row ??= body.appendChild(h("tr"))), cells(run));
  }

  // No stream is held open: eight of them would take all of the browser's connections.
  await keepDoing(
    async () => {
      for (const run of runs.filter(({ job, events }) => !job || isLive(job) || !events.ended)) {
        run.job = await json(`jobs/${run.id}`, { signal });
        await run.events.read(signal, run.job.last_event_id);
      }
      if (!page.isConnected) show("Comparison", page);
      draw();
      return runs.some(({ job }) => isLive(job));
    },
    1000,
    signal,
  );
}

function scene(runs, { figure, axis }) {
  const tables = runs.map(({ trace }) => [
    trace.rounds.map((round) => round.at[axis]),
    trace.rounds.map((round) => round[figure]),
  ]);
  const [x, ...values] = tables.length ? uPlot.join(tables) : [[]];
  const targets = [...new Set(runs.map(({ job }) => job.options.gap))];
  const scale = logScale(values, figure === "gap" ? Math.min(...targets) : 1);
  const dots = tables.map(([places, column], i) => ({
    x: places.at(-1),
    y: scale.place(column.at(-1)),
    name: runs[i].color,
  }));
  return {
    axis,
    x,
    values,
    scale,
    empty: `None of these jobs has a ${figure} to show.`,
    rules: figure === "gap" ? targets.map((gap) => ({ y: scale.place(gap), text: `target gap ${limit(gap)}` })) : [],
    dots: dots.filter((dot) => dot.y != null),
    describe: (index) => ({
      title: axis === "round" ? `Round ${number(x[index])}` : duration(x[index]),
      rows: runs.map(({ job, trace }) => {
        const latest = trace.rounds.findLast((round) => round.at[axis] <= x[index]);
        return [job.name, scientific(latest?.[figure], 2)];
      }),
    }),
  };
}

function cells({ job, trace, color }) {
  const link = h("a", { href: `#/jobs/${job.id}` }, job.name);
  const seconds = trace.last?.at.seconds ?? job.solution?.seconds.total;
  const figures = [
    scientific(gapOf(job, trace.last)),
    number(objectiveOf(job), 9),
    number(trace.last?.at.round ?? 0),
    duration(seconds),
  ];
  return [
    h("th", { scope: "row" }, swatch(color), link),
    [statusPill(job), ...figures].map((content) => h("td", null, content)),
  ];
}
