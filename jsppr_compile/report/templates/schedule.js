"use strict";
// Names reach the page only through textContent, never as markup.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { gantt, resources } = data;
const POWER = 0; // its number among the resources
const chartBottom = Math.max(gantt.bottom, ...resources.map(({ panel }) => panel?.bottom ?? 0));
const viewport = byId("viewport");
const tip = byId("tip");
const chart = viewport.querySelector("svg");
const overlay = shape(chart, "g", { id: "overlay" });

const REACH = 3; // pixels within which a thin bar or violation counts as pointed at
const MOST_LINES = 8;

const bars = data.bars.map(([job, index, machine, start, peakEnd, end, uses, top, bottom, family, choice, ways], number) => (
  { job, index, machine, start, peakEnd, end, uses, top, bottom, family, choice, ways, number }));
const jobs = data.jobs.map(() => []);
bars.forEach((bar) => jobs[bar.job].push(bar));
const items = document.querySelectorAll("#violations li");
const violations = data.violations.map(([kind, resource, time, until, places], number) => (
  { kind, resource, time, until, bars: places.map(([job, index]) => jobs[job][index]), item: items[number] }));

const withUnit = (number, unit) => (unit ? `${number} ${unit}` : String(number));
const spanText = (ticks) => withUnit(Number((ticks / data.timeScale).toFixed(String(data.timeScale).length + 3)), data.units.time);
function timeText(ticks) {
  if (!data.clock) return spanText(ticks);
  const seconds = Math.round(ticks * data.clock.tick);
  const ahead = data.clock.shifts.findLast(([from]) => from <= seconds)?.[1] ?? 0;
  const date = new Date(Date.parse(data.clock.origin) + (seconds + ahead) * 1000);
  return Number.isNaN(date.getTime()) ? spanText(ticks) : date.toISOString().replace("T", " ").replace(/(:00)?\.000Z/, "");
}
const amountText = (ticks, resource) => withUnit(ticks / 10 ** resources[resource].decimals,
  (resource === POWER || resources[resource].limitsMachines) && data.units.power);
const powerText = (ticks) => amountText(ticks, POWER);
const rescale = (value, [a, b], [c, d]) => c + ((value - a) * (d - c)) / (b - a);
const ticksInView = gantt.times.map((value) => value * data.timeScale);
const xOf = (ticks) => rescale(ticks, ticksInView, [gantt.left, gantt.right]);
const yOf = (row) => rescale(row, gantt.values, [gantt.bottom, gantt.top]);
const drawAt = (bar, now, resource = POWER) => (now < bar.start ? 0 : bar.uses.reduce(
  (sum, [used, length, height]) => sum + (used === resource && now < bar.start + length ? height : 0), 0));
const isExcess = ({ kind }) => kind === "power" || kind === "resource";
const excessesOf = (resource) => violations.filter((each) => isExcess(each) && each.resource === resources[resource].name);
const usesText = (bar) => bar.uses
  .filter(([resource]) => resource !== POWER && !resources[resource].limitsMachines)
  .map(([resource, , height]) => `${resources[resource].name} ${amountText(height, resource)}`)
  .join(", ");
const nameOf = (bar) => `Job ${data.jobs[bar.job]}, operation ${bar.index}`;

function shape(parent, tag, attributes) {
  const made = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  return made;
}

function element(parent, tag, textContent = "", className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent, className }));
}

function frame(start, end, top, bottom, look = "") {
  const width = Math.max(Math.abs(xOf(end) - xOf(start)), 0.2);
  return shape(overlay, "rect", { x: xOf(Math.min(start, end)), y: top, width, height: bottom - top, class: look });
}

const outline = (bar, look) => frame(bar.start, bar.end, yOf(bar.top), yOf(bar.bottom), look);

function clear() {
  overlay.replaceChildren();
  tip.hidden = true;
}

function showTip(lines, broken, x, y) {
  tip.replaceChildren();
  lines.forEach((line) => element(tip, "div", line));
  broken.sort((a, b) => isExcess(a) - isExcess(b)); // the lower panels show those too
  for (const each of broken.slice(0, 3)) {
    // The list of the operations comes after the limit, and is too long for here.
    const text = each.item.textContent;
    element(tip, "div", isExcess(each) ? text.replace(/(, limit [\d.e+-]+) \(.*$/s, "$1") : text, "alarm");
  }
  if (broken.length > 3) element(tip, "div", `and ${broken.length - 3} more violations`, "alarm");
  tip.style.left = tip.style.top = 0;
  tip.hidden = false;
  const beside = (at, size, room) => Math.max(0, at + 16 + size > room ? at - 16 - size : at + 16);
  tip.style.left = `${beside(x, tip.offsetWidth, document.documentElement.clientWidth)}px`;
  tip.style.top = `${beside(y, tip.offsetHeight, innerHeight)}px`;
}

function showBar(bar, x, y) {
  jobs[bar.job].forEach((other) => outline(other, other === bar ? "chosen" : ""));
  const lines = [nameOf(bar), `Machine ${data.machines[bar.machine]}`];
  if (bar.ways > 1) lines[1] += ` (alternative ${bar.choice}, ${data.scheduled ? "one" : "the quickest"} of ${bar.ways})`;
  const [first, nominal] = [drawAt(bar, bar.start), drawAt(bar, bar.end - 1)];
  const duration = spanText(bar.end - bar.start);
  lines.push(data.scheduled ? `From ${timeText(bar.start)} to ${timeText(bar.end)}, duration ${duration}` : `Duration ${duration}`);
  if (bar.peakEnd > bar.start) lines.push(`Peak ${powerText(first)} for the first ${spanText(bar.peakEnd - bar.start)}`);
  if (first) lines.push(`Nominal power ${powerText(nominal)}`);
  if (usesText(bar)) lines.push(`Uses ${usesText(bar)}`);
  if (bar.family !== null) lines.push(`Family ${bar.family}`);
  if (data.releases?.[bar.job]) lines.push(`Job released at ${timeText(data.releases[bar.job])}`);
  if (Number.isFinite(data.deadlines?.[bar.job])) lines.push(`Job due by ${timeText(data.deadlines[bar.job])}`);
  showTip(lines, violations.filter((violation) => violation.bars.includes(bar)), x, y);
}

function showMoment(resource, now, x, y) {
  const { name, limits, limitsMachines } = resources[resource];
  const draw = (bar) => drawAt(bar, now, resource);
  shape(overlay, "line", { x1: xOf(now), x2: xOf(now), y1: gantt.top, y2: chartBottom, class: "cursor" });
  const running = data.scheduled ? bars.filter(draw) : [];
  running.sort((a, b) => draw(b) - draw(a)).forEach((bar) => outline(bar));
  const total = running.reduce((sum, bar) => sum + draw(bar), 0);
  const step = limits.findLast(([start]) => start <= now) ?? limits[0];
  const isPower = resource === POWER || limitsMachines;
  const facts = [
    data.scheduled && `${isPower ? "draw" : "in use"} ${amountText(total, resource)}`,
    step ? `limit ${amountText(step[1], resource)}` : "no limit",
  ];
  const lines = [`${name ? `${name} at` : "At"} ${timeText(now)}: ${facts.filter(Boolean).join(", ")}`];
  for (const bar of running.slice(0, MOST_LINES)) {
    lines.push(`${nameOf(bar)}: ${amountText(draw(bar), resource)}${isPower && now < bar.peakEnd ? " (peak)" : ""}`);
  }
  if (running.length > MOST_LINES) lines.push(`and ${running.length - MOST_LINES} more`);
  showTip(lines, excessesOf(resource).filter((each) => each.time <= now && now < each.until), x, y);
}

// A setup, a stretch of downtime, a release or a deadline.
const areas = data.areas.map(([[left, right, top, bottom], lines]) => (
  { start: left * data.timeScale, end: right * data.timeScale, top, bottom, lines }));

function showArea(area, x, y) {
  outline(area);
  showTip(area.lines, [], x, y);
}

let chosen = null;

function point(event) {
  clear();
  const toChart = chart.getScreenCTM().inverse();
  const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toChart);
  const reach = REACH * toChart.a;
  if (x < gantt.left - reach || x > gantt.right) return;
  const distance = (start, end) => Math.max(xOf(start) - x, x - xOf(end), 0);
  const resource = resources.findIndex(({ panel }) => panel && y >= panel.top && y <= panel.bottom);
  if (resource >= 0) {
    let now = Math.floor(Math.max(rescale(x, [gantt.left, gantt.right], ticksInView), ticksInView[0]));
    const near = excessesOf(resource).filter((each) => distance(each.time, each.until) <= reach);
    if (near.length && near.every((each) => now < each.time || now >= each.until)) now = near[0].time;
    return showMoment(resource, now, event.clientX, event.clientY);
  }
  // An operation of duration 0 lies on top of its neighbours, and wins within reach.
  const rank = (bar) => (bar.start === bar.end ? -1 : distance(bar.start, bar.end));
  const within = (slack) => (each) => yOf(each.top) <= y && y <= yOf(each.bottom) && distance(each.start, each.end) <= slack;
  const [nearest] = bars.filter(within(reach)).sort((a, b) => rank(a) - rank(b));
  const area = areas.find(within(nearest ? 0 : reach));
  if (area && !(nearest && rank(nearest) <= 0)) showArea(area, event.clientX, event.clientY);
  else if (nearest) showBar((chosen = nearest), event.clientX, event.clientY);
}

// Left and right follow the job; up and down go to the job before and after.
function step(event) {
  if (event.key === "Escape") return clear();
  const move = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key];
  if (!move) return;
  event.preventDefault();
  chosen = !chosen ? bars[0] : (move[0] ? jobs[chosen.job + move[0]]?.[0] : bars[chosen.number + move[1]]) ?? chosen;
  clear();
  const marker = outline(chosen);
  marker.scrollIntoView({ block: "nearest", inline: "nearest" });
  const place = marker.getBoundingClientRect();
  clear();
  showBar(chosen, place.right, place.bottom);
}

function showViolation(violation) {
  clear();
  frame(violation.time, violation.until, gantt.top, chartBottom, "stretch");
  violation.bars.forEach((bar) => outline(bar, "chosen"));
}

let zoom = 1;

function setZoom(wanted) {
  zoom = Math.min(Math.max(wanted, 1), 32);
  const { width, height } = chart.viewBox.baseVal;
  const across = (viewport.scrollLeft + viewport.clientWidth / 2) / viewport.scrollWidth;
  const down = (viewport.scrollTop + viewport.clientHeight / 2) / viewport.scrollHeight;
  const fitted = Math.min(viewport.offsetWidth, 2.2 * width, Math.max(0.85 * innerHeight, 400) * (width / height));
  chart.style.width = `${Math.floor(fitted * zoom)}px`;
  viewport.scrollLeft = across * viewport.scrollWidth - viewport.clientWidth / 2;
  viewport.scrollTop = down * viewport.scrollHeight - viewport.clientHeight / 2;
  clear();
}

function fillTable() {
  const dateText = (ticks) => (Number.isFinite(ticks) ? timeText(ticks) : "");
  const columns = [
    ["Job", (bar) => data.jobs[bar.job]],
    ["Operation", (bar) => bar.index],
    ["Machine", (bar) => data.machines[bar.machine]],
    data.scheduled && ["Start", (bar) => timeText(bar.start)],
    data.scheduled && ["End", (bar) => timeText(bar.end)],
    ["Duration", (bar) => spanText(bar.end - bar.start)],
    ["Power", (bar) => powerText(drawAt(bar, bar.end - 1))],
    ["Peak power", (bar) => powerText(drawAt(bar, bar.start))],
    ["Peak duration", (bar) => spanText(bar.peakEnd - bar.start)],
    bars.some((bar) => bar.ways > 1) && ["Alternative", (bar) => bar.choice],
    bars.some((bar) => bar.family !== null) && ["Family", (bar) => bar.family ?? ""],
    bars.some(usesText) && ["Uses", usesText],
    data.releases && ["Release", (bar) => dateText(data.releases[bar.job])],
    data.deadlines && ["Deadline", (bar) => dateText(data.deadlines[bar.job])],
  ].filter(Boolean);
  const table = element(byId("operations"), "table");
  const header = element(table, "tr");
  columns.forEach(([name]) => element(header, "th", name));
  for (const bar of bars) {
    const row = element(table, "tr");
    columns.forEach(([, value]) => element(row, "td", value(bar)));
  }
}

chart.addEventListener("pointermove", point);
chart.addEventListener("pointerdown", point);
chart.addEventListener("pointerleave", (event) => event.pointerType === "touch" || clear());
viewport.addEventListener("keydown", step);
viewport.addEventListener("blur", clear);
for (const violation of violations) {
  for (const type of ["pointerenter", "focus"]) violation.item.addEventListener(type, () => showViolation(violation));
  for (const type of ["pointerleave", "blur"]) violation.item.addEventListener(type, clear);
}
byId("zoom-in").addEventListener("click", () => setZoom(zoom * 2));
byId("zoom-out").addEventListener("click", () => setZoom(zoom / 2));
byId("zoom-fit").addEventListener("click", () => setZoom(1));
byId("operations").addEventListener("toggle", fillTable, { once: true });
addEventListener("resize", () => setZoom(zoom));
setZoom(1);
