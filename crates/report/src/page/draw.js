// Draws the diagram from its data and the state of the view. Times are in nanoseconds.
// Text from the log only ever enters the page through textContent.

const LEFT = 120;
const RIGHT = 12;
const TOP = 22;
const AXIS = 42;
const CROWDED = 500;

function shape(parent, name, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/** Maps times and lanes to pixels, and back. */
function projection(svg, { from, to, excerpt }) {
  const width = svg.clientWidth;
  const scale = (width - LEFT - RIGHT) / (to - from);
  const pitch = clamp(420 / excerpt.lanes.length, 20, 60);
  return {
    width,
    pitch,
    scale,
    bottom: TOP + pitch * excerpt.lanes.length,
    x: (time) => LEFT + (time - from) * scale,
    y: (lane) => TOP + pitch * (lane + 0.5),
    time: (x) => from + (x - LEFT) / scale,
  };
}

/** Round times between `from` and `to`, labelled in seconds. */
function ticks(from, to, width) {
  const least = Math.max(1, (to - from) / Math.max(1, width / 110));
  const exponent = Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((factor) => factor * 10 ** exponent).find((size) => size >= least);
  const decimals = Math.max(0, 9 - Math.floor(Math.log10(step) + 1e-9));
  const first = Math.max(0, Math.ceil(from / step));
  const times = Array.from({ length: Math.floor(to / step) - first + 1 }, (_, i) => (first + i) * step);
  return times.map((time) => [time, (time / 1e9).toFixed(decimals)]);
}

function drawLanes(svg, data, view) {
  const at = projection(svg, view);
  const { excerpt } = view;
  svg.replaceChildren();
  svg.style.height = `${at.bottom + AXIS}px`;
  drawGrid(svg, at, data, view);
  const events = excerpt.events.filter((event) => event.time >= view.from && event.time <= view.to);
  const arrows = excerpt.arrows.filter((one) => one.sent <= view.to && (one.received ?? one.sent) >= view.from);
  const crowded = arrows.length > CROWDED || events.length > 3 * CROWDED;
  const layer = shape(svg, "g", { class: crowded ? "crowded" : "" });
  drawArrows(layer, at, arrows, crowded);
  drawEvents(layer, at, events, crowded);
  for (const stop of data.stops.toReversed().filter((one) => one.excerpt === excerpt)) {
    drawPin(svg, stop, at.x(stop.event.time), at.y(stop.event.lane) - 11);
  }
  if (view.selected) drawTrace(shape(svg, "g", { id: "selected", class: view.tone }), at, view.selected);
  shape(svg, "g", { id: "hovered" });
  drawNames(svg, at, excerpt.lanes);
}

function drawGrid(svg, at, data, { from, to, excerpt }) {
  for (const [time, label] of ticks(from, to, at.width - LEFT)) {
    shape(svg, "path", { class: "grid", d: `M${at.x(time)} 0V${at.bottom}` });
    shape(svg, "text", { class: "tick", x: at.x(time), y: at.bottom + 15 }, label);
  }
  const label = `seconds since the first event${data.clocksCorrected ? ", on corrected clocks" : ""}`;
  shape(svg, "text", { class: "tick aside", x: (LEFT + at.width) / 2, y: at.bottom + 33 }, label);
  const d = excerpt.lanes.map((_, lane) => `M${LEFT} ${at.y(lane)}H${at.width}`).join("");
  shape(svg, "path", { class: "lane", d });
  // Shading what the page does not hold keeps it from looking like a pause in the run.
  const absent = (start, end) => shape(svg, "path", { class: "absent", d: `M${start} 0H${end}V${at.bottom}H${start}` });
  if (excerpt.from > Math.max(0, from)) absent(LEFT, at.x(excerpt.from));
  if (excerpt.to < Math.min(data.overview.span, to)) absent(at.x(excerpt.to), at.width);
}

function drawNames(svg, at, names) {
  shape(svg, "rect", { class: "margin", width: LEFT - 4, height: at.bottom });
  shape(svg, "text", { class: "name aside", x: LEFT - 10, y: TOP / 2 }, "node");
  names.forEach((name, lane) => {
    const label = shape(svg, "text", { class: "name", x: LEFT - 10, y: at.y(lane) }, name);
    const letters = [...name];
    for (let kept = 8; kept > 0 && letters.length > 6 && label.getComputedTextLength() > LEFT - 14; kept--) {
      label.textContent = `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
    }
    shape(label, "title", {}, name);
  });
}

/** A message that is never received, drawn for at most `length` pixels toward its receiver. */
function stub(at, arrow, length) {
  const [x, y] = [at.x(arrow.sent), at.y(arrow.from)];
  const [dx, dy] = [40, at.y(arrow.to) - y - 10 * Math.sign(arrow.to - arrow.from)];
  const part = Math.min(1, length / Math.hypot(dx, dy));
  return [x, y, x + part * dx, y + part * dy];
}

/** An arrow's two ends in pixels, cut near the edges: browsers misdraw very long lines. */
function segment(at, arrow) {
  if (arrow.received === null) return stub(at, arrow, 28);
  const [x0, y0] = [at.x(arrow.sent), at.y(arrow.from)];
  const [x1, y1] = [at.x(arrow.received), at.y(arrow.to)];
  const cut = (x, y) => {
    const near = clamp(x, -50, at.width + 50);
    return [near, near === x || x0 === x1 ? y : y + ((near - x) * (y1 - y0)) / (x1 - x0)];
  };
  return [...cut(x0, y0), ...cut(x1, y1)];
}

function shaft([x0, y0, x1, y1]) {
  return `M${x0} ${y0}L${x1} ${y1}`;
}

function head([x0, y0, x1, y1]) {
  const length = Math.hypot(x1 - x0, y1 - y0) || 1;
  const [dx, dy] = [(x1 - x0) / length, (y1 - y0) / length];
  return `M${x1} ${y1}l${-9 * dx + 2.6 * dy} ${-9 * dy - 2.6 * dx}l${-5.2 * dy} ${5.2 * dx}z`;
}

function drawArrows(layer, at, arrows, crowded) {
  const segments = (received) => arrows.filter((one) => (one.received !== null) === received).map((one) => segment(at, one));
  shape(layer, "path", { class: "arrows", d: segments(true).map(shaft).join("") });
  if (!crowded) shape(layer, "path", { class: "heads", d: segments(true).map(head).join("") });
  shape(layer, "path", { class: "unreceived", d: segments(false).map(shaft).join("") });
}

function drawEvents(layer, at, events, crowded) {
  const ends = events.filter((event) => event.kind === "m" && !crowded);
  shape(layer, "path", { class: "ends", d: ends.map((end) => `M${at.x(end.time)} ${at.y(end.lane) - 3}v6`).join("") });
  for (const { kind, time, lane } of events) {
    const [cx, cy] = [at.x(time), at.y(lane)];
    if (kind === "u") shape(layer, "circle", { class: "update", cx, cy, r: crowded ? 2 : 4.5 });
    if (kind === "i") shape(layer, "circle", { class: "init", cx, cy, r: 4 });
    if (kind === "x") shape(layer, "path", { class: "stray", d: `M${cx} ${cy - 6}l6 6l-6 6l-6-6z` });
  }
}

/** Rings an event, and follows its messages from their sends to the updates that use them. */
function drawTrace(layer, at, event) {
  for (const arrow of event.arrows) {
    if (arrow.received !== null) shape(layer, "path", { class: "traced", d: shaft(segment(at, arrow)) });
    else {
      const [x0, y0, x, y] = stub(at, arrow, Infinity);
      shape(layer, "path", { class: "lost", d: shaft([x0, y0, x, y]) });
      shape(layer, "path", { class: "cross", d: `M${x - 4} ${y - 4}l8 8m0-8l-8 8` });
    }
    if (arrow.used === null || arrow.received === null) continue;
    const [start, end] = [arrow.received, arrow.used].map((time) => clamp(at.x(time), 0, at.width));
    shape(layer, "path", { class: "waiting", d: `M${start} ${at.y(arrow.to)}H${end}` });
  }
  shape(layer, "circle", { class: "ring", cx: at.x(event.time), cy: at.y(event.lane), r: 9 });
}

function drawPin(svg, stop, x, y) {
  const pin = shape(svg, "path", { class: `pin ${stop.tone}`, "data-stop": stop.index, d: `M${x} ${y}l-5-9h10z` });
  shape(pin, "title", {}, stop.label);
}

/** The strip above the lanes: how busy each node was, over the whole run. Returns its viewport. */
function drawOverview(svg, data) {
  const { counts, span } = data.overview;
  const width = svg.clientWidth - LEFT - RIGHT;
  const x = (time) => LEFT + (width * time) / span;
  const [top, height] = [12, clamp(8 * counts.length, 32, 64)];
  const [cellWidth, cellHeight] = [width / counts[0].length, height / counts.length];
  const busiest = Math.max(1, ...counts.flat());
  svg.replaceChildren();
  svg.style.height = `${top + height + 24}px`;
  shape(svg, "text", { class: "name aside", x: LEFT - 10, y: top + height / 2 }, "whole run");
  const cells = shape(svg, "g", { class: "activity", "shape-rendering": "crispEdges" });
  counts.forEach((row, lane) => {
    for (const [bin, count] of [...row.entries()].filter((entry) => entry[1] > 0)) {
      const opacity = 0.12 + (0.68 * count) / busiest;
      const corner = { x: LEFT + bin * cellWidth, y: top + lane * cellHeight };
      shape(cells, "rect", { ...corner, width: cellWidth, height: cellHeight - 1, opacity });
    }
  });
  for (const { from, to } of data.whole ? [] : data.windows) {
    shape(svg, "rect", { class: "held", x: x(from) - 1, y: top + height + 3, width: x(to) - x(from) + 2, height: 4 });
  }
  for (const [time, label] of ticks(0, span, width).filter((tick) => x(tick[0]) < LEFT + width - 20)) {
    shape(svg, "text", { class: "tick aside", x: x(time), y: top + height + 20 }, `${label} s`);
  }
  for (const stop of data.stops.toReversed()) drawPin(svg, stop, x(stop.event.time), top - 1);
  return shape(svg, "rect", { class: "viewport", y: top - 1, height: height + 1 });
}
