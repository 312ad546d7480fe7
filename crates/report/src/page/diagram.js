// The diagram's state, and what the pointer and the keys do to it. `diagram/data.rs` writes its data.

const NARROWEST = 20;
const REACH = 14;

const byId = (id) => document.getElementById(id);
const [lanes, overview, tooltip, menu] = ["lanes", "overview", "tooltip", "stops"].map(byId);
const data = unpack(JSON.parse(byId("diagram-data").textContent));
const view = { excerpt: null, from: 0, to: 1, selected: null, tone: "" };
let viewport = drawOverview(overview, data);

function unpack(packed) {
  const windows = packed.windows.map((one) => unpackWindow(one, packed.files));
  const stops = packed.stops.map((stop, index) => {
    const excerpt = windows[stop.window];
    return { ...stop, index, excerpt, event: excerpt.events[stop.event] };
  });
  return { ...packed, windows, stops, whole: windows.length === 1 && windows[0].events.length === packed.events };
}

function unpackWindow(packed, files) {
  const events = packed.events.map(([time, lane, kind, file, line, facts]) => {
    const source = files[file] ? `${files[file]}:${line}` : `line ${line}`;
    return { time, lane, kind, text: `node ${packed.lanes[lane]}: ${facts}\n${source}`, arrows: [] };
  });
  const updates = new Map(events.filter(({ kind }) => kind === "u").map((one) => [`${one.lane} ${one.time}`, one]));
  const arrows = packed.arrows.map(([from, to, sent, received, used, send, recv]) => {
    const arrow = { from, to, sent, received, used };
    for (const event of [events[send], events[recv], updates.get(`${to} ${used}`)]) event?.arrows.push(arrow);
    return arrow;
  });
  return { lanes: packed.lanes, events, arrows, from: events[0].time, to: events.at(-1).time };
}

/** The times that a view `span` wide may cover: the window, and a little more. */
function limits({ from, to }, span = Infinity) {
  const margin = Math.max(0.03 * Math.min(to - from, span), NARROWEST);
  return [from - margin, to + margin];
}

function show(from, to) {
  const [low, high] = limits(view.excerpt, to - from);
  const span = Math.min(Math.max(to - from, NARROWEST, high * 1e-13), high - low);
  view.from = clamp((from + to - span) / 2, low, high - span);
  view.to = view.from + span;
  tooltip.hidden = true;
  drawLanes(lanes, data, view);
  const width = overview.clientWidth - LEFT - RIGHT;
  const [left, right] = [view.from, view.to].map((time) => LEFT + width * clamp(time / data.overview.span, 0, 1));
  viewport.setAttribute("x", left - 1);
  viewport.setAttribute("width", right - left + 2);
}

function zoom(factor, anchor = middle()) {
  show(anchor - (anchor - view.from) / factor, anchor + (view.to - anchor) / factor);
}

function middle() {
  const time = view.selected?.time;
  return time >= view.from && time <= view.to ? time : (view.from + view.to) / 2;
}

function centre(time, span = view.to - view.from) {
  show(time - span / 2, time + span / 2);
}

function select(event, stop) {
  Object.assign(view, { selected: event, tone: stop?.tone ?? "" });
  menu.value = stop ? `stop ${stop.index}` : "";
  byId("selection").hidden = !event;
  const reason = stop && `${stop.label}. ${stop.reason}\n`;
  byId("selection").textContent = [reason, event?.text].filter(Boolean).join("\n");
}

/** Opens a window at one of its events, close enough to tell the messages apart. */
function enter(excerpt, event) {
  view.excerpt = excerpt;
  const { events } = excerpt;
  const count = (number) => number.toLocaleString("en");
  const some = excerpt.lanes.length < data.nodes ? `, on ${excerpt.lanes.length} of ${count(data.nodes)} nodes` : "";
  byId("extent").textContent = data.whole
    ? `All ${count(data.events)} events are in this page.`
    : `Of the log's ${count(data.events)} events this page holds the windows underlined above. ` +
      `This is window ${data.windows.indexOf(excerpt) + 1} of ${data.windows.length}: ${count(events.length)} events${some}.`;
  const size = clamp(24 * excerpt.lanes.length, 100, 400);
  const last = Math.min(events.length - 1, Math.max(0, events.indexOf(event) - size / 2) + size);
  const span = events[last].time - events[Math.max(0, last - size)].time;
  centre(event.time, span > 0 && events.length > size ? 1.1 * span : 1.1 * (excerpt.to - excerpt.from) + 2 * NARROWEST);
}

function jump(stop) {
  select(stop.event, stop);
  enter(stop.excerpt, stop.event);
}

function followLink(hash) {
  const stop = data.stops[/^#place-(\d+)$/.exec(hash)?.[1]];
  if (!stop) return;
  jump(stop);
  byId("diagram").scrollIntoView();
  lanes.focus({ preventScroll: true });
  byId("selected").querySelector(".ring").scrollIntoView({ block: "nearest" });
}

function position(svg, pointer) {
  const box = svg.getBoundingClientRect();
  return [pointer.clientX - box.left - svg.clientLeft, pointer.clientY - box.top - svg.clientTop];
}

function least(items, measure) {
  return items.reduce((best, item) => (measure(item) < measure(best) ? item : best), items[0]);
}

/** The event under the pointer. An update wins over the sends beside it, which their arrows reach. */
function eventAt(pointer) {
  const [x, y] = position(lanes, pointer);
  const at = projection(lanes, view);
  if (x < LEFT - 4) return undefined;
  const away = (event) => Math.hypot(at.x(event.time) - x, at.y(event.lane) - y) - (event.kind === "m" ? 0 : 4);
  const fromArrow = (event) => distanceToSegment(x, y, segment(at, event.arrows[0]));
  const nearest = least(view.excerpt.events, away);
  if (away(nearest) <= REACH / 2) return nearest;
  const end = least(view.excerpt.events.filter((event) => event.kind === "m" && event.arrows.length), fromArrow);
  return end && fromArrow(end) <= 4 ? end : away(nearest) <= REACH ? nearest : undefined;
}

function distanceToSegment(x, y, [x0, y0, x1, y1]) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0, 1);
  return Math.hypot(x0 + along * dx - x, y0 + along * dy - y);
}

function hover(pointer) {
  const event = pointer && eventAt(pointer);
  byId("hovered").replaceChildren();
  tooltip.hidden = !event;
  if (!event) return;
  drawTrace(byId("hovered"), projection(lanes, view), event);
  tooltip.textContent = event.text;
  const beside = (at, size, room) => `${at + 16 + size <= room ? at + 16 : Math.max(0, at - 16 - size)}px`;
  tooltip.style.left = beside(pointer.clientX, tooltip.offsetWidth, document.documentElement.clientWidth);
  tooltip.style.top = beside(pointer.clientY, tooltip.offsetHeight, innerHeight);
}

/** Selects the next or the previous event of the selected one's node. */
function step(direction) {
  const { events } = view.excerpt;
  const current = view.selected ?? least(events, (event) => Math.abs(event.time - middle()));
  const own = events.filter((event) => event.lane === current.lane);
  select(own[own.indexOf(current) + direction] ?? current);
  const { time } = view.selected;
  centre(time < view.from || time > view.to ? time : (view.from + view.to) / 2);
}

function stopAt(pointer) {
  return data.stops[pointer.target.dataset.stop];
}

function listenToLanes() {
  let drag = null;
  lanes.addEventListener("pointerdown", (pointer) => {
    if (pointer.button !== 0) return;
    if (stopAt(pointer)) return jump(stopAt(pointer));
    drag = { x: pointer.clientX, middle: (view.from + view.to) / 2, moved: false };
    lanes.setPointerCapture(pointer.pointerId);
  });
  lanes.addEventListener("pointermove", (pointer) => {
    if (!drag) return hover(pointer);
    drag.moved ||= Math.abs(pointer.clientX - drag.x) > 3;
    if (drag.moved) centre(drag.middle - (pointer.clientX - drag.x) / projection(lanes, view).scale);
  });
  lanes.addEventListener("pointerup", (pointer) => {
    if (!drag || drag.moved) return;
    select(eventAt(pointer));
    show(view.from, view.to);
  });
  lanes.addEventListener("lostpointercapture", () => (drag = null));
  lanes.addEventListener("pointerleave", () => hover(null));
  lanes.addEventListener("wheel", turnWheel, { passive: false });
  lanes.addEventListener("keydown", (press) => {
    const [closer, further] = [() => zoom(2), () => zoom(0.5)];
    const action = { "+": closer, "=": closer, "-": further, ArrowLeft: () => step(-1), ArrowRight: () => step(1) };
    if (press.ctrlKey || press.metaKey || press.altKey || !action[press.key]) return;
    press.preventDefault();
    action[press.key]();
  });
}

function turnWheel(wheel) {
  const at = projection(lanes, view);
  const [x] = position(lanes, wheel);
  const [low, high] = limits(view.excerpt);
  const pixels = wheel.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
  const sideways = Math.abs(wheel.deltaX) > Math.abs(wheel.deltaY);
  // With nothing left to zoom out to, the wheel goes back to scrolling the page.
  if (x < LEFT || (!sideways && wheel.deltaY > 0 && view.to - view.from > 0.999 * (high - low))) return;
  wheel.preventDefault();
  if (sideways) centre((view.from + view.to) / 2 + (wheel.deltaX * pixels) / at.scale);
  else zoom(Math.exp((-wheel.deltaY * pixels) / 300), at.time(x));
}

function pointAtOverview(pointer) {
  if (pointer.buttons !== 1) return;
  if (stopAt(pointer)) return jump(stopAt(pointer));
  const time = ((position(overview, pointer)[0] - LEFT) / (overview.clientWidth - LEFT - RIGHT)) * data.overview.span;
  const excerpt = least([view.excerpt, ...data.windows], ({ from, to }) => Math.max(0, from - time, time - to));
  if (excerpt === view.excerpt) return centre(time);
  select(null);
  enter(excerpt, least(excerpt.events, (event) => Math.abs(event.time - time)));
}

function fillMenu() {
  menu.add(new Option("Jump to…", ""));
  for (const stop of data.stops) menu.add(new Option(stop.label, `stop ${stop.index}`));
  menu.add(new Option("the start of the log", "start"));
  menu.add(new Option("the end of the log", "end"));
  menu.addEventListener("change", () => {
    const [choice, index] = menu.value.split(" ");
    if (choice === "stop") jump(data.stops[index]);
    else if (choice) goToEnd(choice === "end");
  });
}

function goToEnd(last) {
  const excerpt = least(data.windows, ({ from, to }) => (last ? -to : from));
  select(null);
  enter(excerpt, excerpt.events.at(last ? -1 : 0));
}

fillMenu();
listenToLanes();
overview.addEventListener("pointerdown", pointAtOverview);
overview.addEventListener("pointermove", pointAtOverview);
byId("zoom-in").addEventListener("click", () => zoom(2));
byId("zoom-out").addEventListener("click", () => zoom(0.5));
byId("fit").addEventListener("click", () => show(...limits(view.excerpt)));
for (const link of document.querySelectorAll("a.jump")) link.addEventListener("click", () => followLink(link.hash));
addEventListener("hashchange", () => followLink(location.hash));
addEventListener("resize", () => {
  viewport = drawOverview(overview, data);
  show(view.from, view.to);
});
if (data.stops[0] && data.stops[0].tone !== "claim") jump(data.stops[0]);
else goToEnd(false);
followLink(location.hash);
