// A job's rounds and faults in the order that they came. Its attempts lie end to end on one axis.

export class Trace {
  /** The rounds' own figures, each with `at`: its place in seconds and in rounds. */
  rounds = [];
  /** Faults and recoveries, likewise with `at`. */
  marks = [];
  blockSeconds = 0;
  masterSeconds = 0;
  #offset = { seconds: 0, round: 0 };
  #attempt = 1;

  get last() {
    return this.rounds.at(-1);
  }

  /** Take in an event of the stream. */
  add(kind, data) {
    if (kind === "round") this.#addRound(data);
    else if (kind === "fault" || kind === "recovery") this.#addMark(data, kind === "recovery");
    else if (kind === "state" && data.state === "running" && data.attempts > this.#attempt) {
      this.#attempt = data.attempts;
      this.#addMark({ kind: "resumed", message: `Attempt ${data.attempts} began.` }, true);
    }
  }

  #addRound(round) {
    const { last } = this;
    round.at = {};
    for (const axis of ["seconds", "round"]) {
      if (last && (round[axis] < last[axis] || (round.attempt !== last.attempt && round[axis] === last[axis]))) {
        this.#offset[axis] = last.at[axis];
      }
      round.at[axis] = this.#offset[axis] + round[axis];
    }
    this.blockSeconds += round.block_seconds ?? 0;
    this.masterSeconds += round.master_seconds ?? 0;
    this.rounds.push(round);
  }

  /** A stream's mark comes in its place among the rounds. A result's names its round, and has no attempt. */
  #addMark({ kind, message, attempt, round, seconds }, recovery) {
    const before = attempt || round == null ? this.last : this.rounds.findLast((other) => other.round <= round);
    const at = {
      round: before?.at.round ?? 0,
      seconds: seconds == null ? (before?.at.seconds ?? 0) : this.#offset.seconds + seconds,
    };
    this.marks.push({ kind, message, at, recovery: recovery || /recover|resume/.test(kind) });
  }
}
