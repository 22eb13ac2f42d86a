// How long the rest will take. The resolution of a level method falls by about the same factor in every round.

const FEWEST_ROUNDS = 5;

/**
 * {rounds, seconds, ends}: what is left, and what ends the job then ("gap", "time limit" or "round limit").
 * Null where the rounds so far give no ground for an estimate.
 */
export function forecast(rounds, options) {
  const last = rounds.at(-1);
  const first = rounds.findLastIndex((round) => round.attempt !== last.attempt || round.phase !== last.phase) + 1;
  const run = rounds.slice(first).filter((round) => round.resolution > 0);
  if (run.length < FEWEST_ROUNDS || last.phase !== "optimality") return null;

  // Early rounds jump far: they are the dearest, and tell little of the late ones.
  const fall = -slope(run.slice(Math.min(run.length >> 1, run.length - FEWEST_ROUNDS)));
  const recent = run.slice(-Math.max(FEWEST_ROUNDS, run.length >> 2));
  const pace = median(recent.slice(1).map((round, i) => round.seconds - recent[i].seconds));
  const bounds = [last.lower_bound, last.upper_bound].filter((bound) => bound != null).map(Math.abs);
  const needed = options.gap * Math.max(1, Math.min(...bounds));
  const toGap =
    fall > 1e-9 && bounds.length ? Math.max(1, Math.log10(run.at(-1).resolution / needed) / fall) : Infinity;

  const [left, ends] = [
    [toGap, "gap"],
    [options.time_limit == null ? Infinity : (options.time_limit - last.seconds) / pace, "time limit"],
    [(options.max_rounds ?? Infinity) - last.round, "round limit"],
  ].reduce((soonest, other) => (other[0] < soonest[0] ? other : soonest));
  return Number.isFinite(left) ? { rounds: Math.max(0, left), seconds: Math.max(0, left) * pace, ends } : null;
}

/** Of the resolution's logarithm against the round, by least squares. */
function slope(rounds) {
  const middle = rounds.reduce((sum, { round }) => sum + round, 0) / rounds.length;
  let [rise, spread] = [0, 0];
  for (const { round, resolution } of rounds) {
    rise += (round - middle) * Math.log10(resolution);
    spread += (round - middle) ** 2;
  }
  return rise / spread;
}

function median(values) {
  return values.sort((a, b) => a - b)[values.length >> 1];
}
