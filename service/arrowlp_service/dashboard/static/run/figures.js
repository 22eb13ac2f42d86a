// A run in figures: the four that matter at a glance, and the solution's proof.

import { h, icon } from "./dom.js";
import { count, duration, limit, number, roughDuration, scientific } from "./format.js";
import { gapOf, isFeasible, isLive, methodName, whatWasSolved } from "./status.js";

const TILE_WIDTH_IN_TYPE = 155;

export function headline(run) {
  const { job, trace, elapsed } = run;
  const [gap, target] = [gapOf(job, trace.last), job.options.gap];
  const rounds = trace.last?.at.round ?? job.solution?.rounds ?? 0;
  const pace = trace.rounds.length ? (trace.blockSeconds + trace.masterSeconds) / trace.rounds.length : null;
  const digits =
    gap == null ? 0 : gap <= target ? 1 : Math.max(0, Math.log(Math.min(gap, 1)) / Math.log(Math.min(target, 0.5)));
  const bar = h(gap != null && gap <= target ? "i.reached" : "i", {
    style: { width: `${100 * Math.min(1, digits)}%` },
  });
  return [
    gap == null && !isLive(job)
      ? tile("Gap", "–", "no feasible pair of values and prices was found")
      : tile("Gap", scientific(gap), [h("span.meter", { "aria-hidden": "true" }, bar), `target ${limit(target)}`]),
    isLive(job) ? timeLeft(run) : tile("Time", duration(elapsed), where(job.solution)),
    objectiveTile(run),
    job.solution?.method !== "highs" &&
      tile("Rounds", number(rounds), pace != null && `${duration(pace)} each on average`),
  ];
}

function tile(label, value, note) {
  // A number that is broken over two lines reads as two, so a long one gets smaller type.
  const style = { fontSize: `min(var(--tile-type), ${Math.floor(TILE_WIDTH_IN_TYPE / value.length)}cqi)` };
  return h("div.tile", null, h("dt", null, label), h("dd.value", { style }, value), h("dd.muted", null, note));
}

/** While a job runs, its bounds may be many rounds ahead of its latest solution. */
function objectiveTile(run) {
  const { job, trace } = run;
  const { lower_bound: lower, upper_bound: upper } = trace.last ?? {};
  if (isLive(job) && lower != null && upper != null) {
    const [middle, spread] = [(lower + upper) / 2, Math.abs(upper - lower) / 2];
    const digits = Math.min(9, Math.max(2, 2 + Math.ceil(Math.log10(Math.abs(middle) / spread)) || 9));
    return tile("Objective", number(middle, digits), `± ${number(spread, 2)}, by the bounds`);
  }
  if (job.solution?.objective == null) return tile("Objective", "–", isLive(job) ? "not known yet" : "no solution");
  return tile("Objective", number(job.solution.objective, 9), objectiveNote(run));
}

function objectiveNote({ job, verified }) {
  const { status, solution, options } = job;
  const of = whatWasSolved(job) ? ` for ${whatWasSolved(job)}` : "";
  if (status === "optimal") return verified ? `proven optimal${of}` : `optimal${of}, by the result file`;
  if (solution.primal_residual > options.feasibility) return "of the best solution, which is not yet feasible";
  return solution.gap == null || !isFeasible({ solution, options })
    ? "of the best solution so far"
    : `of the best solution, at gap ${scientific(solution.gap)}`;
}

function where(solution) {
  if (!solution) return null;
  const workers = solution.method === "highs" ? "" : `, on ${count(solution.workers, "worker")}`;
  return `by ${methodName(solution.method)}${workers}`;
}

function timeLeft({ job, trace, outlook, elapsed }) {
  if (job.state === "queued") return tile("Time left", "–", "waiting in the queue");
  const gone = `${duration(Math.round(elapsed))} so far`;
  if (!outlook)
    return tile("Time left", "–", `${trace.rounds.length < 10 ? "too early to tell" : "no trend"} · ${gone}`);
  const until = outlook.ends === "gap" ? "" : `to the ${outlook.ends} · `;
  return tile("Time left", roughDuration(outlook.seconds), until + gone);
}

export function proof({ solution, options }) {
  const within = (value, most, counts = true) => {
    if (value == null) return h("span.muted", null, "not known");
    const holds = counts && value <= most;
    const verdict = counts
      ? `${holds ? "within" : "above"} the limit of ${limit(most)}`
      : "this bounds nothing while a residual is above its limit";
    const sign = h(
      holds ? "span.sign.good" : "span.sign",
      { role: "img", title: verdict },
      holds ? icon("check") : h("i"),
    );
    return [scientific(value, 2), sign];
  };
  const feasible = isFeasible({ solution, options });
  const rows = [
    ["Objective", number(solution.objective, 12)],
    ["Dual objective", solution.dual_objective == null ? within(null) : number(solution.dual_objective, 12)],
    ["Gap", within(solution.gap, options.gap, feasible)],
    ["Primal residual", within(solution.primal_residual, options.feasibility)],
    ["Dual residual", within(solution.dual_residual, options.feasibility)],
    ["Objective error", within(solution.objective_error, options.gap, feasible)],
    solution.rounds > 0 && ["From round", number(solution.rounds)],
  ];
  return h(
    "dl.facts",
    null,
    rows.filter(Boolean).map(([name, value]) => h("div", null, h("dt", null, name), h("dd", null, value))),
  );
}
