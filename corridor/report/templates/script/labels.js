// Sets a number beside the place that it speaks of, where it hides no road, with a line to that place.
// Sizes are in pixels.

// A label is tried at these gaps from its place, in so many directions.
const LABEL_GAPS = [14, 24, 36, 52];
const LABEL_DIRECTIONS = 16;

// A label keeps this gap from the middle of its own segment's line, which clears a wide road with a queue.
const OWN_ROAD_CLEARANCE = 8;

// What speaks against a spot. Each pixel of its gap counts 1.
const COST_OF_HIDING_ITS_SEGMENT = 10000;
const COST_OF_BEING_HIDDEN = 1000;
const COST_OF_A_CELL_OF_ROAD = 12;

// The roads in view are traced on a coarse grid, so that a large network takes no longer to search.
const CELL_SIZE = 4;
let tracedRoads = { view: "", hasRoadAt: null };

const LEADER = { color: INK, weight: 1.5, interactive: false, className: "leader" };

// Adds a marker for this place of a segment. `look` has the options of its icon, with its size.
function addLabel(room, segment, place, look, options) {
  const point = map.latLngToContainerPoint(place);
  const box = bestBoxAround(room, segment, point, L.point(look.iconSize));
  room.takenBoxes.push(box);
  room.takenPoints.push(point, box.getCenter());

  const spot = map.containerPointToLatLng(box.getCenter());
  L.polyline([place, spot], LEADER).addTo(marks);

  const marker = L.marker(spot, { ...options, icon: L.divIcon(look) }).addTo(marks);
  marker.on("click", () => tapSegment(segment));
}

// Where a label of this size does the least harm.
function bestBoxAround(room, segment, point, size) {
  const half = size.divideBy(2);
  const ownLine = pathOf.get(segment).getLatLngs().map(vertex => map.latLngToContainerPoint(vertex));

  let best = { cost: Infinity };
  for (const gap of LABEL_GAPS) {
    for (let direction = 0; direction < LABEL_DIRECTIONS; direction++) {
      const angle = (2 * Math.PI * direction) / LABEL_DIRECTIONS;
      const centre = point.add([(half.x + gap) * Math.sin(angle), -(half.y + gap) * Math.cos(angle)]);
      const box = L.bounds(centre.subtract(half), centre.add(half));

      const cost = gap + costOf(room, box, ownLine) + COST_OF_A_CELL_OF_ROAD * roadCellsBetween(room, point, centre);
      if (cost < best.cost) {
        best = { cost, box };
      }
    }
  }
  return best.box;
}

function costOf(room, box, ownLine) {
  let cost = COST_OF_A_CELL_OF_ROAD * roadCellsUnder(room, box);
  if (touches(box, ownLine)) {
    cost += COST_OF_HIDING_ITS_SEGMENT;
  }
  if (!room.frame.contains(box) || room.takenBoxes.some(taken => taken.overlaps(box))) {
    cost += COST_OF_BEING_HIDDEN;
  }
  return cost;
}

// Whether a line runs through a box, or too close to it.
function touches(box, line) {
  const clearance = [OWN_ROAD_CLEARANCE, OWN_ROAD_CLEARANCE];
  const widened = L.bounds(box.min.subtract(clearance), box.max.add(clearance));
  return line.slice(1).some((end, position) => L.LineUtil.clipSegment(line[position], end, widened));
}

function roadCellsUnder(room, box) {
  let count = 0;
  for (let y = box.min.y; y <= box.max.y; y += CELL_SIZE) {
    for (let x = box.min.x; x <= box.max.x; x += CELL_SIZE) {
      count += room.hasRoadAt(x, y) ? 1 : 0;
    }
  }
  return count;
}

// A leader that crosses the other carriageway seems to point at that.
function roadCellsBetween(room, start, end) {
  const length = start.distanceTo(end);

  let count = 0;
  for (let along = CELL_SIZE; along < length; along += CELL_SIZE / 2) {
    const { x, y } = start.add(end.subtract(start).multiplyBy(along / length));
    count += room.hasRoadAt(x, y) ? 1 : 0;
  }
  return count;
}

// The room on the map before any mark is drawn. The map's controls have taken some.
function emptyRoom() {
  const view = map.getBounds();
  if (tracedRoads.view !== view.toBBoxString()) {
    tracedRoads = { view: view.toBBoxString(), hasRoadAt: traceRoads() };
  }

  const corner = map.getContainer().getBoundingClientRect();
  const takenBoxes = [];
  for (const control of map.getContainer().querySelectorAll(".leaflet-control")) {
    const { left, top, right, bottom } = control.getBoundingClientRect();
    takenBoxes.push(L.bounds([left - corner.x, top - corner.y], [right - corner.x, bottom - corner.y]));
  }

  const frame = L.bounds([0, 0], map.getSize());
  return { view, frame, takenBoxes, takenPoints: [], hasRoadAt: tracedRoads.hasRoadAt };
}

// A function that tells whether a road lies at a point of the present view.
function traceRoads() {
  const canvas = document.createElement("canvas");
  canvas.width = Math.floor(map.getSize().x / CELL_SIZE) + 1;
  canvas.height = Math.floor(map.getSize().y / CELL_SIZE) + 1;

  const pen = canvas.getContext("2d", { willReadFrequently: true });
  pen.lineWidth = 2;
  for (const path of pathOf.values()) {
    pen.beginPath();
    for (const vertex of path.getLatLngs()) {
      const point = map.latLngToContainerPoint(vertex);
      pen.lineTo(point.x / CELL_SIZE, point.y / CELL_SIZE);
    }
    pen.stroke();
  }

  // Each cell has red, green, blue and its opacity.
  const channels = pen.getImageData(0, 0, canvas.width, canvas.height).data;
  return (x, y) => channels[4 * (Math.floor(y / CELL_SIZE) * canvas.width + Math.floor(x / CELL_SIZE)) + 3] > 0;
}
