// Vertical scales. `place` takes a value to its height, `range` pads the heights, and `ticks` labels them.

import { number } from "./format.js";

const TICK_SPACE = 34;

function power(exponent) {
  return exponent >= 0 && exponent <= 2 ? String(10 ** exponent) : `1e${exponent}`;
}

/** Zero has no logarithm: it is drawn a decade below everything else. */
export function logScale(columns, target) {
  let least = target;
  for (const column of columns) for (const value of column) if (value > 0 && value < least) least = value;
  const floor = Math.floor(Math.log10(least)) - 1;
  const place = (value) => (value == null ? value : value > 0 ? Math.log10(value) : floor);
  return {
    place,
    range: (low, high) => [Math.min(low ?? 0, place(target)) - 0.7, Math.max(high ?? 0, place(target)) + 0.5],
    ticks(low, high, pixels) {
      const step = Math.ceil(((high - low) * TICK_SPACE) / pixels);
      const ticks = [];
      for (let exponent = Math.ceil(low / step) * step; exponent <= high; exponent += step) {
        ticks.push([exponent, power(exponent)]);
      }
      return ticks;
    },
  };
}

/** Its range is never so narrow that the solves' rounding would look like a trend. */
export function linearScale() {
  return {
    place: (value) => value,
    range(low, high) {
      const margin = Math.max(0.08 * (high - low), 1e-4 * Math.max(Math.abs(low), Math.abs(high))) || 1;
      return [low - margin, high + margin];
    },
    ticks(low, high, pixels) {
      const least = ((high - low) * TICK_SPACE * 1.3) / pixels;
      const step = [1, 2, 5, 10].map((each) => each * 10 ** Math.floor(Math.log10(least))).find((each) => each >= least);
      const first = Math.ceil(low / step);
      const places = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
      return places.map((at) => [at, number(at)]);
    },
  };
}

/** Logarithmic in the distance from `centre`, both ways, and linear within `width` of it. */
export function funnelScale(centre, width) {
  const height = (distance) => Math.asinh(distance / width);
  const digits = Math.min(7, Math.max(3, Math.ceil(Math.log10(Math.abs(centre) / width)) + 1));
  return {
    place: (value) => (value == null ? value : height(value - centre)),
    range: (low, high) => [Math.min(low ?? 0, -1) - 1, Math.max(high ?? 0, 1) + 1],
    ticks(low, high, pixels) {
      const space = ((high - low) * TICK_SPACE * 0.8) / pixels;
      const ticks = [[0, number(centre, digits)]];
      let previous = 0;
      for (let exponent = Math.floor(Math.log10(width)); exponent < 308; exponent++) {
        const at = height(10 ** exponent);
        if (at - previous < space) continue;
        if (at <= high) ticks.push([at, `+${power(exponent)}`]);
        if (-at >= low) ticks.unshift([-at, `−${power(exponent)}`]);
        previous = at;
      }
      return ticks;
    },
  };
}
