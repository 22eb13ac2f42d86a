// The two charts of a run: the gap falling, and the bounds closing.

import { AXES, lineChart } from "./chart.js";
import { card, fill, h, legend, segmented } from "./dom.js";
import { duration, limit, number, scientific } from "./format.js";
import { funnelScale, logScale } from "./scales.js";
import { endsByRay, isLive, methodName } from "./status.js";

const PHASES = { feasibility: "Checking whether the model is feasible.", ray: "Looking for an unbounded direction." };
const FALLING = [
  { color: "series-1", width: 2.25 },
  { color: "series-2", width: 1.5 },
];
const CLOSING = [{ color: "series-3" }, { color: "series-4" }];

export function curves(signal) {
  let [axis, run] = ["seconds", null];
  const falling = lineChart({ label: "Gap and resolution", lines: FALLING, aligned: true, signal });
  const closing = lineChart({
    label: "Upper and lower bound",
    lines: CLOSING,
    band: "series-1",
    aligned: true,
    signal,
  });
  const key = h("div.legend");
  const switcher = segmented("Horizontal axis", AXES, axis, (chosen) => {
    axis = chosen;
    update(run);
  });
  const bounds = h(
    "div.legend",
    null,
    legend([
      ["series-3", "Upper bound"],
      ["series-4", "Lower bound"],
    ]),
  );
  const convergence = card("convergence", "Convergence", null, switcher, key, falling.element);
  const subtitle = "Their distance from the latest value, on a log scale both ways";
  const boundsCard = card("bounds", "Bounds on the objective", subtitle, bounds, closing.element);

  function update(next) {
    run = next;
    const { job, trace, outlook } = run;
    const { rounds, marks } = trace;
    const methods = trace.changesOfMethod(job.solution?.attempts);
    // A forecast far ahead must not squeeze what has happened into a corner.
    const now = trace.last?.at[axis] ?? 0;
    const ahead = outlook?.ends === "gap" ? outlook[axis === "round" ? "rounds" : "seconds"] : 0;
    const shared = {
      axis,
      x: rounds.map((round) => round.at[axis]),
      xEnd: Math.max(now + Math.min(1.04 * ahead, 1.5 * now), marks.at(-1)?.at[axis] ?? 0),
      marks: marks.map((mark) => ({ x: mark.at[axis], recovery: mark.recovery })),
      turns: methods.map(({ method, at }) => ({ x: at[axis], text: methodName(method) })),
      methods,
      empty: whyBlank(job, rounds),
    };
    const scene = fallingScene(run, shared, ahead);
    falling.show(scene);
    closing.show(closingScene(run, shared));
    fill(
      key,
      legend([
        ["series-1", "Gap (relative)"],
        ["series-2", "Resolution (absolute)"],
        scene.projection && ["series-1", "Forecast", "dotted"],
        ...methods.map(({ method }) => ["muted", `On to ${methodName(method)}`, "dotted"]),
        marks.some((mark) => !mark.recovery) && ["bad", "Fault", "dot"],
        marks.some((mark) => mark.recovery) && ["good", "Recovery", "dot"],
      ]),
    );
    const bounded = rounds.filter((round) => round.lower_bound != null || round.upper_bound != null);
    convergence.hidden = !isLive(job) && !rounds.some((round) => (round.gap ?? round.resolution) != null);
    boundsCard.hidden = bounded.length < 2 || endsByRay(job);
  }

  return { convergence, bounds: boundsCard, update };
}

function whyBlank(job, rounds) {
  if (rounds.length) return "These rounds have no figure to show.";
  if (job.state === "queued") return "Waiting in the queue.";
  return job.model ? "Waiting for the first round…" : "Reading the model…";
}

function fallingScene({ job, trace }, shared, ahead) {
  const values = ["gap", "resolution"].map((name) => trace.rounds.map((round) => round[name]));
  const scale = logScale(values, job.options.gap);
  const [target, now, gap] = [scale.place(job.options.gap), shared.x.at(-1), trace.last?.gap];
  return {
    ...shared,
    values,
    scale,
    rules: [{ y: target, text: `target gap ${limit(job.options.gap)}` }],
    projection: ahead > 0 &&
      gap > job.options.gap && [
        [now, scale.place(gap)],
        [now + ahead, target],
      ],
    dots: latestDots(shared.x, values, scale, FALLING),
    describe: describer(trace, shared, (round) => [
      ["Gap", scientific(round.gap, 2)],
      ["Resolution", scientific(round.resolution, 2)],
    ]),
  };
}

function closingScene({ trace }, shared) {
  const values = ["upper_bound", "lower_bound"].map((name) => trace.rounds.map((round) => round[name]));
  const latest = trace.rounds.findLast((round) => round.upper_bound != null || round.lower_bound != null) ?? {};
  const { upper_bound: upper, lower_bound: lower, resolution } = latest;
  const both = upper != null && lower != null;
  const centre = both ? (upper + lower) / 2 : (upper ?? lower ?? 0);
  const width = Math.max(both ? Math.abs(upper - lower) : (resolution ?? 0), 1e-8 * Math.max(1, Math.abs(centre)));
  const scale = funnelScale(centre, width);
  return {
    ...shared,
    values,
    scale,
    dots: latestDots(shared.x, values, scale, CLOSING),
    describe: describer(trace, shared, (round) => [
      ["Upper", number(round.upper_bound, 10)],
      ["Lower", number(round.lower_bound, 10)],
    ]),
  };
}

function latestDots(x, values, scale, lines) {
  const dots = values.map((column, i) => ({ x: x.at(-1), y: scale.place(column.at(-1)), name: lines[i].color }));
  return dots.filter((dot) => dot.y != null);
}

function describer(trace, { methods }, rowsOf) {
  return (index) => {
    const round = trace.rounds[index];
    const messages = trace.marks.filter((mark) => mark.at.round === round.at.round).map((mark) => mark.message);
    for (const { method, reason } of methods.filter(({ at }) => at.round === round.at.round))
      messages.push(`On to ${methodName(method)}${reason ? `: ${reason}` : ""}.`);
    const attempt = round.attempt > 1 ? ` of attempt ${round.attempt}` : "";
    return {
      title: `Round ${number(round.round)}${attempt} · ${duration(round.at.seconds)}`,
      rows: rowsOf(round),
      note: [PHASES[round.phase], ...messages].filter(Boolean).join(" "),
    };
  };
}
