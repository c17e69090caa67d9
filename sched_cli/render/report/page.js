"use strict";

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const CONFIG = { responsive: true, scrollZoom: false, displaylogo: false, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]] };
const MOST_LABELS = 400; // in view; more could not be read, and are slow to lay out
const LOAD_HEIGHT = 70;
const planes = [];
let chosen = data.first;

// Plotly reads tags in its labels.
const asText = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const fillOf = (key) => data.colours[key % data.colours.length];

function fillTable(table, rows) {
  table.replaceChildren();
  for (const cells of rows) {
    const row = table.insertRow();
    cells.forEach((text, index) => {
      row.appendChild(document.createElement(index ? "td" : "th")).textContent = text;
    });
  }
  return table;
}

function showTip(event, title, rows) {
  const tip = element("tip");
  const heading = document.createElement("strong");
  heading.textContent = title;
  tip.replaceChildren(heading, fillTable(document.createElement("table"), rows));
  tip.hidden = false;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8))}px`;
}

const hideTip = () => { element("tip").hidden = true; };

function themed(layout) {
  for (const key of Object.keys(layout).filter((key) => /^[xy]axis/.test(key))) {
    layout[key] = { gridcolor: colour("line"), zeroline: false, automargin: true, ...layout[key] };
  }
  const paper = colour("paper");
  return { paper_bgcolor: paper, plot_bgcolor: paper, font: { color: colour("ink") }, hovermode: "closest", ...layout };
}

function boxTrace(boxes, style) {
  return {
    type: "bar",
    orientation: "h",
    base: boxes.map((box) => box[0]),
    x: boxes.map((box) => box[1] - box[0]),
    y: boxes.map((box) => (box[2] + box[3]) / 2),
    width: boxes.map((box) => box[3] - box[2]),
    customdata: boxes.map((box) => box[4]),
    hoverinfo: "skip",
    ...style,
  };
}

// The breaks lie under the bars, and the marks of late jobs on top.
function ganttTraces(chart, range) {
  const { [chart.work]: work = [], late, break: breaks, ...others } = chart.boxes;
  const inView = (box) => box[1] > range[0] && box[0] < range[1];
  const isWide = (box) => (box[1] - box[0]) / (range[1] - range[0]) * element("gantt").clientWidth > 22;
  const labelled = new Set(work.filter((box) => inView(box) && isWide(box)).slice(0, MOST_LABELS));
  const traces = breaks ? [boxTrace(breaks, { name: "break", marker: { color: colour("break"), line: { width: 0 } } })] : [];
  for (const [name, boxes] of Object.entries(others)) {
    const marker = { color: colour("faint"), opacity: name === "setup" ? 0.55 : 0.85, line: { width: 0 } };
    traces.push(boxTrace(boxes, { name, marker, hoverinfo: "none" }));
  }
  const byKey = new Map();
  for (const box of work) {
    const key = chart.legend.length ? chart.bars[box[4]][3] : chart.bars[box[4]][3] % data.colours.length;
    (byKey.get(key) ?? byKey.set(key, []).get(key)).push(box);
  }
  for (const [key, boxes] of [...byKey].sort((one, other) => one[0] - other[0])) {
    traces.push(boxTrace(boxes, {
      name: asText(chart.legend[key] ?? ""),
      showlegend: chart.legend.length > 0 && chart.legend.length <= 16,
      marker: { color: fillOf(key)[0], line: { color: colour("paper"), width: labelled.size ? 0.7 : 0.2 } },
      text: boxes.map((box) => (labelled.has(box) ? asText(chart.bars[box[4]][0]) : "")),
      textposition: "inside",
      textangle: 0,
      insidetextanchor: "middle",
      insidetextfont: { color: fillOf(key)[1], size: 12 },
      hoverinfo: "none",
      meta: "work",
    }));
  }
  if (late.length) {
    const [x, y] = [late.map((box) => box[1]), late.map((box) => box[2])];
    const marker = { symbol: "triangle-down", size: 8, color: "#e8402a" };
    traces.push({ type: "scatter", mode: "markers", name: "late", x, y, marker, hoverinfo: "skip" });
  }
  chart.loads.forEach(([, , x, y], index) => {
    const line = { shape: "hv", color: colour("faint"), width: 1 };
    traces.push({ type: "scatter", mode: "lines", fill: "tozeroy", x, y, line, yaxis: `y${index + 2}`, showlegend: false, hoverinfo: "y" });
  });
  return traces;
}

function ganttLayout(chart, range) {
  const lanes = Math.min(900, Math.max(90, 38 * chart.lanes.length));
  const height = lanes + LOAD_HEIGHT * chart.loads.length;
  const layout = {
    height: height + 110,
    margin: { t: 30, r: 20, b: 40, l: 40 },
    barmode: "overlay",
    showlegend: true,
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom" },
    xaxis: { ...chart.axis, range: [...range], showgrid: true, anchor: chart.loads.length ? `y${chart.loads.length + 1}` : "y" },
    yaxis: {
      domain: [1 - lanes / height, 1],
      range: [chart.lanes.length - 0.5, -0.5],
      tickvals: chart.lanes.map((_, index) => index),
      ticktext: chart.lanes.map((name) => `${asText(name)} `),
      showgrid: false,
      fixedrange: chart.lanes.length < 40,
    },
  };
  chart.loads.forEach(([name, capacity], index) => {
    const top = 1 - (lanes + LOAD_HEIGHT * index + 16) / height;
    const domain = [Math.max(0, top - (LOAD_HEIGHT - 16) / height), top];
    const title = { text: asText(name), font: { size: 12 } };
    layout[`yaxis${index + 2}`] = { domain, title, range: [0, 1.05 * capacity], tickvals: [0, capacity], fixedrange: true };
  });
  return themed(layout);
}

// Times go by the wall clock, so Plotly's dates are read as if they were in UTC.
function asNumber(time) {
  if (typeof time === "number") return time;
  const [year, month = 1, day = 1, hour = 0, minute = 0, second = 0] = time.split(/[-T :]/).map(Number);
  return Date.UTC(year, month - 1, day, hour, minute) + 1000 * second;
}

const asAxis = (chart, time) => (chart.axis.type === "date" ? new Date(time).toISOString().slice(0, -1) : time);

function drawGantt() {
  const gantt = element("gantt");
  const chart = data.solutions[chosen].chart;
  gantt.hidden = !chart;
  if (!chart) return;
  const traces = ganttTraces(chart, chart.axis.range);
  Plotly.react(gantt, dated(chart, traces), ganttLayout(chart, chart.axis.range.map((time) => asAxis(chart, time))), CONFIG);
}

// A bar keeps its length in milliseconds.
function dated(chart, traces) {
  for (const trace of traces) {
    const key = trace.type === "bar" ? "base" : "x";
    trace[key] = trace[key].map((time) => asAxis(chart, time));
  }
  return traces;
}

// After a zoom, other bars have room for their names.
function relabel() {
  const gantt = element("gantt");
  const traces = ganttTraces(data.solutions[chosen].chart, gantt.layout.xaxis.range.map(asNumber));
  const places = traces.flatMap((trace, index) => (trace.meta === "work" ? [index] : []));
  if (places.length) Plotly.restyle(gantt, { text: places.map((index) => traces[index].text) }, places);
}

function describeBar({ event, points: [point] }) {
  const chart = data.solutions[chosen].chart;
  if (!(point.customdata >= 0)) return;
  const [job, part, machine, key, values] = chart.bars[point.customdata];
  const facts = chart.headings.map((heading, index) => [heading, values[index]]).filter(([, value]) => value);
  const kind = point.data.meta === "work" ? chart.legend[key] : point.data.name;
  showTip(event, job, [["machine", machine], ...[part, kind].filter(Boolean).map((text) => ["", text]), ...facts]);
}

function drawPlane(plane, [across, up]) {
  const { points, bounds, proved, names, axes } = data.front;
  const spots = (vectors) => ({ type: "scatter", x: vectors.map((own) => own[across]), y: vectors.map((own) => own[up]) });
  const steps = [];
  for (const bound of [...bounds].sort((one, other) => one[across] - other[across] || one[up] - other[up])) {
    if (!steps.length || bound[up] < steps.at(-1)[up]) steps.push(bound);
  }
  const marker = { size: points.length > 100 ? 5 : 9, color: proved.map((is) => data.colours[is ? 2 : 0][0]) };
  const ring = { size: 17, symbol: "circle-open", color: data.colours[1][0], line: { width: 3 } };
  const floor = { shape: "hv", color: data.colours[5][0], width: 1 };
  const traces = [
    { ...spots(points), mode: "markers", marker, hoverinfo: "none", name: proved.includes(true) ? "points; green ones are proved" : "points" },
    { ...spots([points[chosen]]), mode: "markers", marker: ring, hoverinfo: "skip", showlegend: false },
    { ...spots(steps), mode: steps.length > 1 ? "lines" : "markers", line: floor, marker: { color: floor.color }, hoverinfo: "skip", name: "lower bound" },
  ];
  const axis = (index) => ({ ...axes[index], title: { text: asText(names[index]) } });
  const layout = { margin: { t: 30, r: 10, b: 10, l: 10 }, xaxis: axis(across), yaxis: axis(up), uirevision: 1 };
  Plotly.react(plane, traces, themed({ ...layout, showlegend: steps.length > 0, legend: { x: 1, xanchor: "right" } }), CONFIG);
}

function choose(index) {
  chosen = Math.max(0, Math.min(index, data.solutions.length - 1));
  const { criteria, chart } = data.solutions[chosen];
  hideTip();
  element("choice").textContent = data.front ? `Point ${chosen + 1} of ${data.solutions.length}` : "";
  fillTable(element("criteria"), criteria);
  element("remark").textContent = chart
    ? chart.rejected.length ? `Rejected: ${chart.rejected.join(", ")}` : ""
    : `This front is too large for the page to hold every chart; --point ${chosen + 1} adds this one.`;
  planes.forEach((plane, number) => drawPlane(plane, data.front.planes[number]));
  drawGantt();
}

document.title = data.instance;
for (const id of ["instance", "problem", "status"]) element(id).textContent = data[id];
element("hint").textContent = `${data.front ? "Click a point, or use the arrow keys. " : ""}Drag over the chart to zoom, and double-click to go back.`;
for (const _ of data.front?.planes ?? []) {
  const plane = document.createElement("div");
  plane.className = "plane";
  planes.push(element("overview").insertBefore(plane, element("overview").lastElementChild));
}
choose(chosen);
element("gantt").on("plotly_hover", describeBar).on("plotly_unhover", hideTip).on("plotly_relayout", relabel);
for (const plane of planes) {
  plane.on("plotly_click", ({ points: [point] }) => choose(point.pointIndex));
  plane.on("plotly_hover", ({ event, points: [point] }) =>
    showTip(event, `Point ${point.pointIndex + 1}`, data.solutions[point.pointIndex].criteria.map((row) => row.slice(1))));
  plane.on("plotly_unhover", hideTip);
}
addEventListener("keydown", (event) => {
  const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
  if (!step || !data.front || event.altKey) return;
  event.preventDefault();
  choose(chosen + step * (event.shiftKey ? 10 : 1));
});
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => choose(chosen));
