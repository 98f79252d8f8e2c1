// Users' text is only ever set as textContent.
const MOST_ROWS = 500, LETTERS = "ABCDEF";
const segments = DATA.segments, byId = new Map(segments.map(s => [s.id, s]));
const cells = DATA.periods && new DataView(Uint8Array.from(atob(DATA.periods.cells), c => c.charCodeAt(0)).buffer);
let period = -1, chosen = null, sorting = null;
segments.forEach((s, i) => { s.index = i; });

function make(tag, text, parent) {
  const element = document.createElement(tag);
  element.textContent = text;
  return parent ? parent.appendChild(element) : element;
}

function letter(los, parent) {
  const span = make("span", los, parent);
  span.className = "letter";
  Object.assign(span.style, { background: COLOURS[los], color: INK[los] });
  return span;
}

function rating(s) {
  if (period < 0) return s;
  const packed = cells.getUint16(2 * (s.index * DATA.periods.labels.length + period), true);
  return { los: LETTERS[packed >> 12], x: (packed & 4095) / 100 };
}

// The map.
const drawn = segments.filter(s => s.line);
const map = L.map("map", { zoomSnap: 0.25, ...(DATA.placed ? { maxZoom: 19 } : { crs: L.CRS.Simple, minZoom: -12, maxZoom: 4 }) });
map.attributionControl.setPrefix("Leaflet");
if (CREDIT) map.attributionControl.addAttribution(make("span", CREDIT).innerHTML);
map.fitBounds(L.latLngBounds(drawn.flatMap(s => s.line)), { padding: [25, 25] });
if (DATA.placed) {
  const tiles = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    { maxZoom: 19, opacity: 0.55, attribution: "Background &copy; OpenStreetMap contributors" });
  L.control.layers(null, { "Background map (online)": tiles }, { collapsed: false }).addTo(map);
  L.control.scale({ imperial: false }).addTo(map);
}
const halo = L.polyline([], { color: "#b455f0", opacity: 0.6, interactive: false }).addTo(map);
const casings = [...new Set(drawn.map(s => s.lanes))].map(lanes => [lanes, L.polyline([], { color: "#1d2329", interactive: false }).addTo(map)]);
for (const s of [...drawn].sort((a, b) => a.los.localeCompare(b.los))) {
  s.path = L.polyline(s.line, { className: "segment" }).addTo(map).on("click", () => choose(s));
  s.path.bindTooltip(() => make("span", `${s.id}: ${rating(s).los}, x = ${rating(s).x.toFixed(2)}`), { sticky: true });
  s.path.getElement().dataset.id = s.id;
}
const overlays = {
  queue: L.polyline([], { color: "#000", dashArray: "0.1 7", interactive: false }).addTo(map),
  estimated: L.polyline([], { color: "#fff", weight: 1.5, dashArray: "5 6", interactive: false }).addTo(map),
};
const marks = L.layerGroup().addTo(map);

// Lines are set off to the driving side in pixels, so that both carriageways show at any zoom.
function shifted(line, pixels) {
  const all = line.map(p => map.project(p)), points = all.length > 2 ? L.LineUtil.simplify(all, 0.4) : all;
  return points.map((p, k) => {
    const step = points[Math.min(k + 1, points.length - 1)].subtract(points[Math.max(k - 1, 0)]);
    const scale = pixels / (Math.hypot(step.x, step.y) || 1);
    return map.unproject(L.point(p.x - step.y * scale, p.y + step.x * scale));
  });
}

function thickness() {
  const metres = map.distance(map.containerPointToLatLng([0, 0]), map.containerPointToLatLng([1, 0]));
  return { metres, weight: metres > 100 ? 0.6 : metres > 3 ? 0.85 : 1.15 };
}

function place() {
  const { metres, weight } = thickness();
  for (const s of drawn) {
    s.path.setLatLngs(shifted(s.line, DATA.side * Math.max(3.6 * weight - 7 / metres, 0)));
    s.path.setStyle({ weight: weight * (2.2 + 1.2 * s.lanes) });
  }
  for (const [lanes, casing] of casings) {
    casing.setLatLngs(drawn.filter(s => s.lanes === lanes).map(s => s.path.getLatLngs()));
    casing.setStyle({ weight: weight * (2.2 + 1.2 * lanes) + 1.2 });
  }
  overlays.queue.setStyle({ weight: 2.8 * weight });
  paint();
}

function paint() {
  for (const s of drawn) s.path.setStyle({ color: COLOURS[rating(s).los] });
  for (const [name, line] of Object.entries(overlays)) {
    line.setLatLngs(drawn.filter(s => s[name] && period < 0).map(s => s.path.getLatLngs()));
  }
  halo.setLatLngs(chosen && chosen.path ? chosen.path.getLatLngs() : []).setStyle({ weight: 20 });
  label();
}

function label() {
  marks.clearLayers();
  const taken = [];
  const free = (spot, gap) => {
    const point = map.latLngToContainerPoint(spot);
    return map.getBounds().contains(spot) && taken.every(other => other.distanceTo(point) > gap) && taken.push(point);
  };
  for (const s of drawn.filter(s => s.rank && s.rank <= DATA.headline).sort((a, b) => a.rank - b.rank)) {
    const spot = middle(s);
    if (!free(spot, 18)) continue;
    const icon = L.divIcon({ className: "pin", html: make("span", s.rank), iconSize: [22, 22], iconAnchor: [-2, 24] });
    L.marker(spot, { icon, title: s.id }).on("click", () => choose(s)).addTo(marks);
  }
  // Long segments get their letter first; short ones only where the map is bare.
  const pixels = ends => map.project(ends.getNorthWest()).distanceTo(map.project(ends.getSouthEast()));
  for (const [size, s] of drawn.map(s => [pixels(s.path.getBounds()), s]).sort((a, b) => b[0] - a[0])) {
    if (size < 6 || !free(middle(s), size < 28 ? 45 : 20)) continue;
    const los = rating(s).los;
    const html = make("span", los);
    Object.assign(html.style, { background: COLOURS[los], color: INK[los] });
    L.marker(middle(s), { icon: L.divIcon({ className: "badge", html, iconSize: [14, 14] }), interactive: false, keyboard: false }).addTo(marks);
  }
}

function middle(s) {
  const points = s.path.getLatLngs(), steps = points.slice(1).map((p, k) => map.distance(p, points[k]));
  let left = steps.reduce((a, b) => a + b, 0) / 2, k = 0;
  while (k < steps.length - 1 && left > steps[k]) left -= steps[k++];
  const share = left / (steps[k] || 1), [a, b] = [points[k], points[k + 1]];
  return L.latLng(a.lat + share * (b.lat - a.lat), a.lng + share * (b.lng - a.lng));
}

// The worksheet.
function choose(s, fly) {
  chosen = s;
  const sheet = document.getElementById("worksheet");
  sheet.replaceChildren();
  const title = make("h3", `${s.id} `, sheet);
  letter(s.los, title);
  title.append(` x = ${s.x.toFixed(3)}${DATA.periods ? ", in its worst period" : ""}`);
  for (const [heading, lines] of s.sheet) {
    make("h4", heading, sheet);
    for (const line of lines) make("p", line, sheet);
  }
  sheet.scrollTop = 0;
  if (fly && s.path) map.fitBounds(L.latLngBounds(s.line).pad(1.5), { animate: false, maxZoom: DATA.placed ? 16 : map.getZoom() });
  if (fly) sheet.scrollIntoView({ block: "nearest" });
  for (const row of document.querySelectorAll("#segments tbody tr")) row.classList.toggle("chosen", row.dataset.id === s.id);
  paint();
}

// The table. In a single period it keeps only the columns that are known for it.
const LASTING = ["rank", "id", "name", "kind", "lanes", "los", "x"];

function text(s, column, k) {
  if (period >= 0 && column.name === "los") return rating(s).los;
  return period >= 0 && column.name === "x" ? rating(s).x.toFixed(2) : DATA.table.rows[s.index][k];
}

function tabulate() {
  const columns = [...DATA.table.columns.entries()].filter(([, c]) => period < 0 || LASTING.includes(c.name));
  const head = make("tr", ""), wanted = document.getElementById("filter").value.toLowerCase();
  for (const [k, column] of columns) {
    const cell = make("th", column.title, head);
    cell.className = column.numeric ? "number" : "";
    if (sorting.k === k) cell.setAttribute("aria-sort", sorting.sign > 0 ? "ascending" : "descending");
    cell.onclick = () => { sorting = { k, sign: sorting.k === k ? -sorting.sign : 1 }; tabulate(); };
  }
  const by = DATA.table.columns[sorting.k], collator = new Intl.Collator("en", { numeric: true });
  const rows = segments.filter(s => DATA.table.rows[s.index].join(" ").toLowerCase().includes(wanted)).sort((a, b) => {
    const p = text(a, by, sorting.k), q = text(b, by, sorting.k);
    return (p === "-") - (q === "-") || sorting.sign * ((by.numeric && p - q) || collator.compare(p, q));
  });
  document.querySelector("#segments thead").replaceChildren(head);
  document.querySelector("#segments tbody").replaceChildren(...rows.slice(0, MOST_ROWS).map(s => {
    const row = make("tr", "");
    row.dataset.id = s.id;
    row.className = s === chosen ? "chosen" : "";
    row.onclick = () => choose(s, true);
    for (const [k, column] of columns) {
      const value = text(s, column, k), isLetter = column.letter && value in COLOURS, cell = make("td", isLetter ? "" : value, row);
      cell.className = column.numeric ? "number" : "";
      if (isLetter) letter(value, cell);
    }
    return row;
  }));
  document.getElementById("more").textContent = rows.length > MOST_ROWS ? `The first ${MOST_ROWS} of ${rows.length} segments. Sort or search to see others.` : "";
}

const slider = document.getElementById("period");
if (slider) {
  slider.oninput = () => {
    period = Number(slider.value);
    document.getElementById("period-name").textContent = period < 0 ? "each segment's worst" : DATA.periods.labels[period];
    paint();
    tabulate();
  };
}
for (const cell of document.querySelectorAll("td[data-segment]")) {
  if (byId.has(cell.dataset.segment)) cell.onclick = () => choose(byId.get(cell.dataset.segment), true);
}
document.getElementById("filter").oninput = tabulate;
map.on("zoomend", place).on("moveend", label);
sorting = { k: 0, sign: 1 };
place();
tabulate();
if (slider) slider.oninput();
choose(segments.find(s => s.rank === 1));
