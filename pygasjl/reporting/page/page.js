"use strict";

const ROWS_AT_ONCE = 100;
const data = JSON.parse(document.getElementById("data").textContent);
const plots = new Map();

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function showOnMap([x, y]) {
  const map = plots.get("map");
  const reach = map.wholeWidth / 16;
  const half = (reach * map.clientHeight) / map.clientWidth;
  Plotly.relayout(map, {
    "xaxis.range": [x - reach, x + reach],
    "yaxis.range": [y - half, y + half],
    annotations: [{ x, y, text: "", ax: 35, ay: -35, arrowwidth: 2, arrowhead: 2, standoff: 8 }],
  });
  map.scrollIntoView({ block: "nearest" });
}

function compare(a, b) {
  if (a === null || b === null) return (a === null) - (b === null);
  return a < b ? -1 : Number(a > b);
}

// Rows are added as the reader scrolls, so a table of any length opens at once.
function drawListing(parent, { title, header, rows, spots, wide }) {
  const section = add(parent, "section", { className: wide ?? header.length > 6 ? "wide" : "" });
  const bar = add(section, "div", { className: "bar" });
  add(bar, "h2", { textContent: title });
  const count = add(bar, "span", { className: "count" });
  const filter = add(bar, "input", { type: "search", placeholder: "filter", ariaLabel: "filter" });
  const frame = add(section, "div", { className: "rows" });
  const table = add(frame, "table");
  const heads = add(add(table, "thead"), "tr");
  const body = add(table, "tbody");
  const styles = header.map((_, column) =>
    rows.some((row) => typeof row[column] === "string") ? "" : "number",
  );
  const order = [...rows.keys()];
  let matches = order;

  function extend() {
    for (const index of matches.slice(body.rows.length, body.rows.length + ROWS_AT_ONCE)) {
      const line = add(body, "tr");
      rows[index].forEach((value, column) =>
        add(line, "td", { textContent: value ?? "", className: styles[column] }),
      );
      if (spots[index]) {
        Object.assign(line, { className: "located", onclick: () => showOnMap(spots[index]) });
      }
    }
  }

  function refill() {
    const wanted = filter.value.toLowerCase();
    matches = order.filter((index) => rows[index].join(" ").toLowerCase().includes(wanted));
    count.textContent = wanted ? `${matches.length} of ${rows.length}` : rows.length;
    body.replaceChildren();
    extend();
  }

  header.forEach((name, column) => {
    const head = add(heads, "th", { textContent: name, className: styles[column] });
    head.onclick = () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      for (const other of heads.cells) other.ariaSort = null;
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      order.sort((a, b) => sign * compare(rows[a][column], rows[b][column]));
      refill();
    };
  });
  filter.oninput = refill;
  frame.onscroll = () => frame.scrollTop + 2 * frame.clientHeight > frame.scrollHeight && extend();
  refill();
}

async function drawFigure(name, figure) {
  const traces = [figure, ...(figure.frames ?? [])].flatMap((part) => part.data);
  const fast = traces.filter((trace) => trace.type === "scattergl");
  if (fast.length && !document.createElement("canvas").getContext("webgl")) {
    for (const trace of fast) trace.type = "scatter";
  }
  const plot = plots.get(name);
  await Plotly.newPlot(plot, { ...figure, config: { ...data.config, scrollZoom: name === "map" } });
  const [left, right] = plot.layout.xaxis?.range ?? [0, 1];
  plot.wholeWidth = right - left;
}

async function drawFigures(parent, figures) {
  // Every box is placed first, since a figure takes its width from its box.
  for (const [name, { layout }] of figures) {
    const className = name === "map" ? "wide" : "";
    const plot = add(add(document.getElementById(parent), "section", { className }), "div");
    plot.style.height = `${layout.height}px`;
    plots.set(name, plot);
  }
  for (const [name, figure] of figures) await drawFigure(name, figure);
  document.body.dataset.drawn = plots.size;
}

function drawPage() {
  for (const part of ["findings", "tables"]) {
    for (const listing of data[part]) drawListing(document.getElementById(part), listing);
  }
  const folded = data.figures.filter(([name]) => data.folded.includes(name));
  const more = Object.assign(document.getElementById("more"), { hidden: !folded.length });
  more.firstChild.textContent = `More charts (${folded.length})`;
  more.addEventListener("toggle", () => drawFigures("folded", folded), { once: true });
  drawFigures("figures", data.figures.filter((figure) => !folded.includes(figure)));
}

drawPage();
