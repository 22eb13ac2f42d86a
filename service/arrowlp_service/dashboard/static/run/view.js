// One run, live or ended. The dashboard and the report both show this.

import { changeCount, changesOf, changesTable } from "./changes.js";
import { curves } from "./curves.js";
import { card, fill, h, notice } from "./dom.js";
import { explanationCard } from "./explanation.js";
import { headline, proof } from "./figures.js";
import { forecast } from "./forecast.js";
import { compact, count, duration, number } from "./format.js";
import { matrixCard } from "./matrix.js";
import { endsByRay, isLive, statusPill, whatWasSolved } from "./status.js";
import { timing } from "./timing.js";
import { valuesCard } from "./values.js";

const LISTS = {
  ray_rows: ["Rows in conflict", "Multiplier"],
  ray_columns: ["Unbounded direction", "Step"],
  linking_values: ["Linking variables", "Value"],
  linking_prices: ["Prices of linking rows", "Price"],
};
const RAYS = {
  infeasible: [
    "No solution exists",
    "The rows in conflict, added up with their multipliers, ask for more than the columns’ bounds allow.",
  ],
  unbounded: [
    "The objective has no limit",
    "Moving along the unbounded direction, however far, stays feasible and improves the objective.",
  ],
};

/**
 * `update` takes {job, trace, report, picture, explanation, elapsed, byline}. `verified` says whether the solution's
 * figures come from the verifier, and not just from a file. `above` replaces the card of changes, and `below` follows.
 */
export function runView({ actions, downloads, mend, above, below, verified = true, signal }) {
  const [title, pill, byline] = [h("h1"), h("span", { role: "status" }), h("p.muted.byline")];
  const [notices, tiles, figures, times, faults] = [h("div.notices"), h("dl.card.tiles"), h("div"), h("div"), h("ol")];
  const [charts, matrix, why] = [curves(signal), matrixCard(signal), explanationCard(mend)];
  const lists = Object.fromEntries(Object.entries(LISTS).map(([key, texts]) => [key, valuesCard(key, ...texts)]));
  const [checkedOn, changed] = [h("span"), h("div")];
  const changes = card("changes", "Changes to the model", null, null, changed);
  const solution = verified
    ? card("solution", "Verified solution", checkedOn, null, figures, downloads)
    : card("solution", "Solution", "As the result file states it", null, figures);
  const timeCard = card("timing", "Where the time went", null, null, times);
  const faultCard = card("faults", "Faults and recoveries", null, null, faults);
  const element = h(
    "article.run",
    null,
    h("header.title", null, h("div", null, h("div.name", null, title, pill), byline), actions),
    notices,
    tiles,
    above ?? changes,
    why.element,
    h(
      "div.row",
      null,
      [lists.ray_rows.element, lists.ray_columns.element],
      [charts.convergence, solution],
      [charts.bounds, matrix.element],
      [timeCard, lists.linking_values.element, lists.linking_prices.element],
    ),
    faultCard,
    below,
  );

  function update(given) {
    const { job, trace, report } = given;
    const run = { ...given, verified, outlook: job.state === "running" ? forecast(trace.rounds, job.options) : null };
    const proofByRay = endsByRay(job);
    const hasPair = job.solution?.objective != null && !proofByRay;
    fill(title, job.name);
    fill(pill, statusPill(job));
    fill(
      byline,
      [...sizes(job), whatWasSolved(job), ...(given.byline ?? [])].filter(Boolean).map((part) => h("span", null, part)),
    );
    fill(notices, remarks(run));
    fill(checkedOn, `Recomputed on ${whatWasSolved(job) ?? "the model as it was given"}`);
    if (!above) fill(changed, changesTable(changesOf(job)));
    changes.hidden = !changeCount(job);
    if (verified) fill(solution.querySelector("h2"), proofByRay ? "Verified proof" : "Verified solution");
    fill(tiles, headline(run));
    fill(figures, hasPair ? proof(job) : h("p.placeholder", null, withoutPair(job)));
    fill(times, timing(run));
    fill(faults, trace.marks.map(faultLine));
    tiles.hidden = !isLive(job) && !hasPair && (proofByRay || !trace.rounds.length);
    solution.hidden = !isLive(job) && !hasPair && !(proofByRay && downloads);
    timeCard.hidden = !trace.rounds.length;
    faultCard.hidden = !trace.marks.length;
    charts.update(run);
    matrix.update(run);
    why.update(run.explanation);
    // A ray may have other rows than the explanation, which is made from it. One account is enough.
    const hasRayLists = !run.explanation && !isLive(job);
    for (const [key, list] of Object.entries(lists))
      list.update(key.startsWith("ray") && !hasRayLists ? null : report?.[key]);
  }

  return { element, update };
}

function withoutPair(job) {
  return endsByRay(job)
    ? `The result file holds the proof that the model is ${job.status}.`
    : "The first solution appears here as soon as it has passed the verifier.";
}

function sizes({ model }) {
  if (!model) return [];
  const parts = [
    [model.rows, "row"],
    [model.columns, "column"],
    [model.nonzeros, "nonzero"],
  ];
  return [
    parts
      .filter(([size]) => size != null)
      .map(([size, noun]) => count(size, noun, compact))
      .join(", "),
  ];
}

function remarks({ job, report, explanation: account }) {
  const explanation = RAYS[job.status];
  const message = !RAYS[job.solution?.status] && job.solution?.message;
  const hasRay = !account && (report?.ray_rows.total > 0 || report?.ray_columns.total > 0);
  const emptyHanded = !isLive(job) && !job.error && !explanation && job.solution?.objective == null;
  return [
    job.error && notice("bad", "The job failed", h("p.verbatim", null, job.error)),
    explanation && notice("warn", explanation[0], hasRay && h("p", null, explanation[1])),
    emptyHanded && notice("idle", "No solution", h("p", null, "The job ended before it had found one.")),
    message && job.status === "stalled" && notice("warn", "The solver has stalled", h("p", null, message)),
    job.warnings.length > 0 &&
      notice(
        "warn",
        count(job.warnings.length, "warning"),
        job.warnings.map((text) => h("p", null, text)),
      ),
    message && job.status !== "stalled" && h("p.muted.remark", null, message),
  ];
}

function faultLine({ kind, message, at, recovery }) {
  const when = h("span.muted", null, `Round ${number(at.round)} · ${duration(at.seconds)}`);
  return h(
    "li",
    null,
    when,
    h("span", null, h(recovery ? "span.pill.good" : "span.pill.bad", null, kind)),
    h("span", null, message),
  );
}
