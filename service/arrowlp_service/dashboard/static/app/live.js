// Staying up to date: asking again, reading a job's events, and coming back after the connection is lost.

import { Refusal, overNetwork, reportConnection, request, unreachable } from "./api.js";

const LONGEST_RETRY = 5000;
const LONGEST_SILENCE = 60_000;

/**
 * Run `step` until it returns false or the view closes, `pause` milliseconds apart. A fault that may pass is shown in
 * the top bar and tried again; any other ends it. A hidden tab waits.
 */
export async function keepDoing(step, pause, signal) {
  for (let failures = 0; !signal.aborted;) {
    const began = performance.now();
    try {
      if ((await step()) === false) return;
      failures = 0;
    } catch (error) {
      if (signal.aborted) return;
      if (!(error instanceof Refusal && error.passing)) throw error;
      reportConnection(error);
      failures += 1;
    }
    // A long page is asked for less often, so that it never takes more than a fifth of the time.
    const rest = pause && Math.max(pause, Math.min(4 * (performance.now() - began), LONGEST_RETRY));
    await sleep(failures ? Math.min(250 * 2 ** failures, LONGEST_RETRY) : rest);
    while (document.hidden && !signal.aborted) await sleep(250);
  }
}

function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** A job's events, from where the last reading stopped. EventSource cannot send a token, so this reads them itself. */
export class Events {
  lastId = 0;
  ended = false;

  constructor(jobId, onEvent) {
    Object.assign(this, { jobId, onEvent });
  }

  /**
   * Until the job ends, or the event `upTo` has come. It also lets go in a hidden tab: a browser has only six
   * connections to a service for all its tabs.
   */
  async read(signal, upTo = Infinity) {
    if (this.ended || this.lastId >= upTo) return;
    const headers = this.lastId ? { "Last-Event-ID": String(this.lastId) } : {};
    const { body, status } = await request(`jobs/${this.jobId}/events`, { headers, signal });
    this.ended = status === 204;
    if (this.ended) return;
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    let [rest, heard, leaving] = ["", performance.now(), false];
    const watch = setInterval(() => {
      leaving = document.hidden || performance.now() - heard > LONGEST_SILENCE;
      if (leaving) reader.cancel().catch(() => {});
    }, 1000);
    try {
      while (!this.ended && this.lastId < upTo) {
        const { done, value } = await overNetwork(reader.read());
        if (done && leaving) return;
        if (done) throw unreachable();
        const messages = (rest + value).split(/\r?\n\r?\n/);
        [rest, heard] = [messages.pop(), performance.now()];
        for (const message of messages) this.#take(message);
      }
    } finally {
      clearInterval(watch);
      reader.cancel().catch(() => {});
    }
  }

  #take(message) {
    const fields = {};
    for (const line of message.split(/\r?\n/)) {
      const colon = line.indexOf(":");
      if (colon > 0) fields[line.slice(0, colon)] = line.slice(colon + 1).trim();
    }
    if (!fields.data) return;
    this.lastId = Number(fields.id);
    this.ended = fields.event === "end";
    this.onEvent(fields.event, JSON.parse(fields.data));
  }
}

/** A function that makes `draw` run soon: once for many calls, and never more than a fifth of the time. */
export function paced(draw, signal) {
  let [waiting, next] = [false, 0];
  return async () => {
    if (waiting) return;
    waiting = true;
    await sleep(Math.max(0, next - performance.now()));
    waiting = false;
    if (signal.aborted) return;
    const began = performance.now();
    draw();
    next = performance.now() + Math.max(100, Math.min(4 * (performance.now() - began), 500));
  };
}
