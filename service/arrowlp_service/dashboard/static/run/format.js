// Numbers as text. A figure that is not known is a dash.

const UNKNOWN = "–";
const formats = new Map();

function numberFormat(key, options) {
  if (!formats.has(key)) formats.set(key, new Intl.NumberFormat("en-US", options));
  return formats.get(key);
}

/** 5.3e-7 */
export function scientific(value, decimals = 1) {
  if (value == null) return UNKNOWN;
  return value === 0 ? "0" : value.toExponential(decimals).replace("e+", "e").replace(/e0$/, "");
}

/** 1e-6, or 2.5e-4: a limit, as its user typed it. */
export function limit(value) {
  return Number(value.toPrecision(6)).toExponential().replace("e+", "e").replace(/e0$/, "");
}

/** 19,736.339 */
export function number(value, digits = 8) {
  if (value == null) return UNKNOWN;
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15)) return Number(value.toPrecision(digits)).toExponential();
  if (size >= 10 ** digits) return numberFormat("whole", { maximumFractionDigits: 0 }).format(value);
  return numberFormat(digits, { maximumSignificantDigits: digits }).format(value + 0);
}

/** A null is no bound. */
export function bound(value, side) {
  return value == null ? (side === "lower" ? "−∞" : "∞") : number(value, 10);
}

/** 2.4M */
export function compact(value) {
  return numberFormat("compact", { notation: "compact", maximumSignificantDigits: 3 }).format(value);
}

/** 1 block, 2,000 blocks */
export function count(value, noun, style = number) {
  return `${style(value)} ${noun}${value === 1 ? "" : "s"}`;
}

export function bytes(value) {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(value, 1)) / 10));
  return `${number(value / 1024 ** power, 3)} ${["bytes", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

/** 40 ms, 3.2 s, 4 min 10 s, 2 h 5 min */
export function duration(seconds) {
  if (seconds == null) return UNKNOWN;
  if (seconds === 0) return "0 s";
  if (seconds < 0.9995) return `${number(seconds * 1000, seconds < 0.1 ? 2 : 3)} ms`;
  if (seconds < 59.5) return `${number(seconds, 2)} s`;
  const [small, names] = seconds < 3599.5 ? [1, ["min", "s"]] : [60, ["h", "min"]];
  const units = Math.round(seconds / small);
  return `${Math.floor(units / 60)} ${names[0]}${units % 60 ? ` ${units % 60} ${names[1]}` : ""}`;
}

/** An estimate should not look exact. */
export function roughDuration(seconds) {
  if (seconds < 3) return "a few seconds";
  if (seconds > 48 * 3600) return "several days";
  const step = [
    [10, 1],
    [60, 5],
    [180, 30],
    [1200, 60],
    [7200, 300],
    [Infinity, 3600],
  ].find(([end]) => seconds < end)[1];
  return `about ${duration(Math.round(seconds / step) * step)}`;
}

export function ago(seconds) {
  const unit = [
    [86400, "d"],
    [3600, "h"],
    [60, "min"],
  ].find(([length]) => seconds >= length);
  return unit ? `${Math.floor(seconds / unit[0])} ${unit[1]} ago` : "just now";
}
