// The service's public routes. The token travels in a header only, and is forgotten with the browser's tab.

import { stored } from "../run/frame.js";

const TOKEN_KEY = "arrowlp.token";
const MODEL_SUFFIX = /(\.(mps|lp|cor|core|smps|nc))?(\.(gz|bz2|xz|zip))?(?=$| · )/i;
let token = stored("sessionStorage", TOKEN_KEY);
let [clockOffset, uploads] = [0, 0];

export class Refusal extends Error {
  /** `status` is 0 where the service could not be reached. */
  constructor(status, message) {
    super(message);
    this.status = status;
  }

  /** Whether trying again may help. */
  get passing() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

export function hasToken() {
  return token !== "";
}

export function setToken(text) {
  token = stored("sessionStorage", TOKEN_KEY, text);
}

export function authorization() {
  return token ? { Authorization: `Bearer ${token}` } : {};
}

/** By the service's clock, which may differ from the browser's. */
export function secondsSince(time) {
  return Math.max(0, (Date.now() + clockOffset - Date.parse(time)) / 1000);
}

/** With the fault that is being tried again, or null once the service has answered. */
export function reportConnection(fault) {
  dispatchEvent(new CustomEvent("connection", { detail: fault }));
}

export function unreachable() {
  return new Refusal(0, "The service cannot be reached.");
}

export function refusal(status, body) {
  if (status === 401) dispatchEvent(new Event("unauthorized"));
  let detail;
  try {
    detail = JSON.parse(body).detail;
  } catch {
    // A proxy's own error page.
  }
  return new Refusal(status, typeof detail === "string" ? detail : `The service answered with status ${status}.`);
}

/** A promise that fails as a Refusal if the connection does. */
export function overNetwork(promise) {
  return promise.catch((error) => Promise.reject(error.name === "AbortError" ? error : unreachable()));
}

export async function request(path, { headers, ...options } = {}) {
  const settings = { ...options, cache: "no-store", headers: { ...authorization(), ...headers } };
  const response = await overNetwork(fetch(`v1/${path}`, settings));
  const offset = Date.parse(response.headers.get("Date")) - Date.now();
  clockOffset = Math.abs(offset) > 5000 ? offset : 0;
  if (!response.ok) throw refusal(response.status, await overNetwork(response.text()));
  reportConnection(null);
  return response;
}

export async function json(path, options) {
  return overNetwork((await request(path, options)).json());
}

/** Null if the job has been deleted. */
export function jobOrNone(id, signal) {
  return json(`jobs/${id}`, { signal }).catch((error) => (error.status === 404 ? null : Promise.reject(error)));
}

/**
 * A function that gives a request's Idempotency-Key by its content. A form that is sent again after a lost answer
 * then makes no second job.
 */
export function requestKeys() {
  const keys = new Map();
  const fresh = () => [...crypto.getRandomValues(new Uint32Array(4))].map((each) => each.toString(36)).join("");
  return (content) => keys.get(content) ?? keys.set(content, fresh()).get(content);
}

export function post(path, value, keyOf, signal) {
  const body = JSON.stringify(value);
  const headers = { "Content-Type": "application/json", "Idempotency-Key": keyOf(body) };
  return json(path, { method: "POST", body, headers, signal });
}

export function download(job, format) {
  const stem = job.name.replace(MODEL_SUFFIX, "").replace(/[^\p{L}\p{N}_-]+/gu, "-");
  return save(`jobs/${job.id}/solution?format=${format}`, `${stem.slice(0, 80) || "solution"}.${format}`);
}

export async function save(path, name) {
  const content = await overNetwork((await request(path)).blob());
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function isUploading() {
  return uploads > 0;
}

/** Not by fetch, which tells nothing of an upload's progress. */
export function upload(form, key, onProgress, signal) {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    call.open("POST", "v1/jobs");
    const headers = { ...authorization(), "Idempotency-Key": key };
    for (const header of Object.entries(headers)) call.setRequestHeader(...header);
    call.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    call.onload = () =>
      call.status < 300 ? resolve(JSON.parse(call.response)) : reject(refusal(call.status, call.response));
    call.onerror = () =>
      reject(new Refusal(0, "The upload broke off: the service cannot be reached, or a file has changed."));
    call.onabort = () => reject(signal.reason);
    call.onloadend = () => (uploads -= 1);
    signal.addEventListener("abort", () => call.abort());
    uploads += 1;
    call.send(form);
  });
}
