// A job's rounds and faults in the order that they came. Its attempts lie end to end on one axis.

export class Trace {
  /** The rounds' own figures, each with `at`: its place in seconds and in rounds. */
  rounds = [];
  /** Faults, likewise with `at`. The first round after one is marked as its recovery. */
  marks = [];
  blockSeconds = 0;
  masterSeconds = 0;
  #offset = 0;
  #interrupted = false;

  get last() {
    return this.rounds.at(-1);
  }

  /** Take in an event of the stream. */
  add(kind, data) {
    if (kind === "round") this.#addRound(data);
    if (kind === "fault") this.#addFault(data);
  }

  /** Where each of a solve's later methods took over, from its `attempts`. They count within the job's last try. */
  changesOfMethod(attempts = []) {
    const own = this.rounds.filter((round) => round.attempt === this.last.attempt);
    let done = 0;
    return attempts.flatMap(({ method, reason, rounds }, index) => {
      const first = own.find((round) => round.round > done) ?? own.at(-1);
      done += rounds;
      return index > 0 && first ? [{ method, reason, at: first.at }] : [];
    });
  }

  #addRound(round) {
    const { last } = this;
    const anew = last !== undefined && round.attempt !== last.attempt;
    if (last && round.seconds < last.seconds) {
      const took = round.round === 1 ? round.seconds : round.block_seconds + round.master_seconds;
      this.#offset = last.at.seconds + took - round.seconds;
    }
    round.at = {
      seconds: this.#offset + round.seconds,
      round: last ? last.at.round + Math.max(1, round.round - last.round) : round.round,
    };
    this.blockSeconds += round.block_seconds;
    this.masterSeconds += round.master_seconds;
    this.rounds.push(round);
    if (this.#interrupted || anew) {
      const message = `${anew ? `Attempt ${round.attempt}` : "The solve"} went on with round ${round.round}.`;
      this.marks.push({ kind: "recovery", message, at: round.at, recovery: true });
    }
    this.#interrupted = false;
  }

  #addFault({ kind, message, seconds }) {
    const before = this.last?.at ?? { round: 0, seconds: 0 };
    const at = { round: before.round, seconds: Math.max(before.seconds, this.#offset + (seconds ?? 0)) };
    this.marks.push({ kind, message, at, recovery: false });
    this.#interrupted ||= kind !== "disk"; // a full disk holds up no round
  }
}
