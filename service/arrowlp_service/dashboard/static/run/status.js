// A job's state and its solve's status, as one word.

import { changeCount } from "./changes.js";
import { h } from "./dom.js";
import { count } from "./format.js";

const METHODS = { newton: "Newton’s method", highs: "HiGHS on the whole LP", nerml: "NERML" };
const STATUSES = {
  queued: ["Queued", "idle"],
  running: ["Running", "live"],
  stopping: ["Stopping", "live"],
  optimal: ["Optimal", "good"],
  infeasible: ["Infeasible", "warn"],
  unbounded: ["Unbounded", "warn"],
  time_limit: ["Time limit", "warn"],
  round_limit: ["Round limit", "warn"],
  stalled: ["Stalled", "warn"],
  cancelled: ["Cancelled", "idle"],
  failed: ["Failed", "bad"],
};

export function isLive(job) {
  return job.state === "queued" || job.state === "running";
}

export function endsByRay(job) {
  return job.status === "infeasible" || job.status === "unbounded";
}

export function statusPill(job) {
  const stopping = job.state === "running" && job.cancel_requested;
  const key = stopping ? "stopping" : job.state === "finished" ? job.status : job.state;
  const [text, tone] = key === "running" && !isLive(job) ? ["Unfinished", "idle"] : (STATUSES[key] ?? [key, "idle"]);
  return h(`span.pill.${tone}`, null, text);
}

export function isFeasible({ solution, options }) {
  return Math.max(solution?.primal_residual ?? Infinity, solution?.dual_residual ?? Infinity) <= options.feasibility;
}

/** That of a solution which breaks a row or a bound says nothing. */
export function objectiveOf({ solution, options, status }) {
  return (solution?.primal_residual ?? Infinity) <= options.feasibility && status !== "unbounded"
    ? solution.objective
    : null;
}

/** The bounds' gap while the job runs, and then its solution's. That of an infeasible pair bounds nothing. */
export function gapOf(job, round) {
  const verified = isFeasible(job) ? job.solution.gap : null;
  return (isLive(job) ? (round?.gap ?? verified) : verified) ?? null;
}

/** The LP that a run's figures are of, in a few words. Null if that is the model as it was given. */
export function whatWasSolved(job) {
  const { relax, scenarios } = job.options;
  const sample = scenarios != null && `a sample of ${count(scenarios, "scenario")}`;
  const changes = changeCount(job) > 0 && ` with ${count(changeCount(job), "change")}`;
  const lp = relax ? `the LP relaxation${sample ? ` of ${sample}` : ""}` : sample || "the model";
  return relax || sample || changes ? lp + (changes || "") : null;
}

export function methodName(method) {
  return METHODS[method] ?? `the ${method} method`;
}
