// What a chart draws over its curves: targets, the forecast, faults, changes of method, and a dot on the latest round.

import { color } from "./frame.js";

/** Whole pixels: uPlot scales no other size for dense screens. */
export function font(scale = 1) {
  return `${12 * scale}px ${getComputedStyle(document.body).fontFamily}`;
}

export function drawOverlay(plot, { rules = [], projection, marks = [], turns = [], dots = [] }) {
  const { ctx, bbox } = plot;
  const unit = uPlot.pxRatio;
  const [toX, toY] = ["x", "y"].map((scale) => (value) => plot.valToPos(value, scale, true));
  const line = (name, dash, x0, y0, x1, y1) => {
    Object.assign(ctx, { strokeStyle: color(name), lineWidth: 1.25 * unit });
    ctx.setLineDash(dash.map((length) => length * unit));
    ctx.stroke(new Path2D(`M${x0} ${y0}L${x1} ${y1}`));
  };
  const dot = (name, x, y, radius) => {
    ctx.fillStyle = color(name);
    ctx.beginPath();
    ctx.arc(x, y, radius * unit, 0, 2 * Math.PI);
    ctx.fill();
  };

  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left - 6 * unit, 0, bbox.width + 12 * unit, bbox.top + bbox.height);
  ctx.clip();
  for (const { y, text } of rules) {
    line("good", [5, 4], bbox.left, toY(y), bbox.left + bbox.width, toY(y));
    Object.assign(ctx, { font: font(unit), fillStyle: color("good"), textAlign: "left", textBaseline: "bottom" });
    ctx.fillText(text, bbox.left + 6 * unit, toY(y) - 4 * unit);
  }
  if (projection) {
    const [[x0, y0], [x1, y1]] = projection;
    line("series-1", [2, 4], toX(x0), toY(y0), toX(x1), toY(y1));
  }
  for (const { x, text } of turns) {
    const isLate = toX(x) > bbox.left + bbox.width / 2;
    line("muted", [2, 3], toX(x), bbox.top, toX(x), bbox.top + bbox.height);
    const textAlign = isLate ? "right" : "left";
    Object.assign(ctx, { font: font(unit), fillStyle: color("muted"), textAlign, textBaseline: "top" });
    ctx.fillText(`on to ${text}`, toX(x) + (isLate ? -6 : 6) * unit, bbox.top);
  }
  for (const { x, recovery } of marks) {
    const name = recovery ? "good" : "bad";
    line(name, [2, 3], toX(x), bbox.top, toX(x), bbox.top + bbox.height);
    dot(name, toX(x), bbox.top, 4);
  }
  for (const { x, y } of dots) dot("surface", toX(x), toY(y), 5.5);
  for (const { x, y, name } of dots) dot(name, toX(x), toY(y), 3.5);
  ctx.restore();
}
