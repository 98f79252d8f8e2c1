// The map and its roads. Widths and offsets are in pixels.

const ZOOM_STEP = 0.25;
const MAP_PADDING = [25, 25];

// The zoom levels of a map in degrees, and of one in metres or a schematic.
const CLOSEST_ZOOM_ON_EARTH = 19;
const FARTHEST_ZOOM_ON_PLANE = -12;
const CLOSEST_ZOOM_ON_PLANE = 4;

// A segment that is looked up is shown with so many times its own size around it, and no closer than this zoom.
const SURROUNDINGS = 1.5;
const CLOSEST_ZOOM_ON_SEGMENT = 16;

// The factor on all widths, by metres a pixel: a map of a region needs finer lines.
const LINE_WEIGHTS = [
  { beyondMetres: 100, weight: 0.6 },
  { beyondMetres: 3, weight: 0.85 },
];
const CLOSE_LINE_WEIGHT = 1.15;

const BASE_WIDTH = 2.2;
const WIDTH_PER_LANE = 1.2;
const QUEUE_DOT_WIDTH = 2.8;

// The casing is a road's dark outline, so much wider than its colour. The halo marks the chosen segment.
const CASING_WIDTH = 1.2;
const HALO_WIDTH = 20;

// How far a carriageway must lie from the middle of the road to show, and about how far it does on the ground.
const CARRIAGEWAY_OFFSET = 3.6;
const TRUE_OFFSET_METRES = 7;

// Vertices that stray less than this from a straight line are dropped: they would kink it when it is shifted.
const VERTEX_TOLERANCE = 0.4;

// A finger may miss a segment by so much.
const TAP_REACH = 22;

const drawnSegments = DATA.segments.filter(segment => segment.line);
const map = createMap();
let zoomOfTheWhole = showWholeNetwork();

// Each of these lies over those before it.
const halo = addPattern({ color: "#b455f0", opacity: 0.6, weight: HALO_WIDTH });
const casingByLanes = addCasings();
const pathOf = addSegmentPaths();
const queueDots = addPattern({ color: "#000", dashArray: "0.1 7" });
const estimateDashes = addPattern({ color: "#fff", weight: 1.5, dashArray: "5 6" });

// The map, with its controls.
function createMap() {
  const options = { zoomSnap: ZOOM_STEP, maxZoom: CLOSEST_ZOOM_ON_EARTH };
  if (!DATA.is_in_degrees) {
    options.crs = L.CRS.Simple;
    options.minZoom = FARTHEST_ZOOM_ON_PLANE;
    options.maxZoom = CLOSEST_ZOOM_ON_PLANE;
  }

  const newMap = L.map("map", options);
  newMap.attributionControl.setPrefix("Leaflet");
  if (CREDIT) {
    const creditAsHtml = textElement("span", CREDIT).innerHTML;
    newMap.attributionControl.addAttribution(creditAsHtml);
  }

  if (DATA.is_in_degrees) {
    L.control.scale({ imperial: false }).addTo(newMap);
  }
  return newMap;
}

// Returns the zoom that this takes.
function showWholeNetwork() {
  const vertices = drawnSegments.flatMap(segment => segment.line);
  map.fitBounds(L.latLngBounds(vertices), { padding: MAP_PADDING, animate: false });
  return map.getZoom();
}

// When a phone is turned, the whole network stays in view, unless the reader has zoomed. On paper the map has no size.
function followResize() {
  if (map.getZoom() === zoomOfTheWhole && map.getSize().x > 0) {
    zoomOfTheWhole = showWholeNetwork();
  }
}

// The segment that a tap beside the roads was meant for, if any.
function segmentNear(layerPoint) {
  let nearest = { distance: TAP_REACH, segment: null };
  for (const [segment, path] of pathOf) {
    const distance = path.closestLayerPoint(layerPoint)?.distance;
    if (distance < nearest.distance) {
      nearest = { distance, segment };
    }
  }
  return nearest.segment;
}

// A line that takes no clicks. It is later laid along any number of segments.
function addPattern(style) {
  return L.polyline([], { ...style, interactive: false }).addTo(map);
}

// All segments with the same lanes share one casing.
function addCasings() {
  const casings = new Map();
  for (const segment of drawnSegments) {
    if (!casings.has(segment.lanes)) {
      casings.set(segment.lanes, addPattern({ color: INK }));
    }
  }
  return casings;
}

// A line for each segment, with the worst letters on top.
function addSegmentPaths() {
  const bestFirst = [...drawnSegments].sort((first, second) => first.los.localeCompare(second.los));

  const paths = new Map();
  for (const segment of bestFirst) {
    const path = L.polyline(segment.line, { className: "segment", bubblingMouseEvents: false }).addTo(map);
    path.on("click", () => tapSegment(segment));
    path.bindTooltip(() => tooltipOf(segment), { sticky: true });
    path.getElement().dataset.id = segment.id;
    paths.set(segment, path);
  }
  return paths;
}

// What the pointer shows over a segment.
function tooltipOf(segment) {
  const rating = ratingOf(segment);
  const remarks = [rating.los === NOT_RATED ? "no letter" : rating.los];
  if (rating.x !== NOT_RATED) {
    remarks.push(`x = ${rating.x}`);
  }
  if (DATA.measured && measuredText(segment) !== NOT_RATED) {
    remarks.push(`measured ${measuredText(segment)} ${DATA.measured.unit}`);
  }
  if (DATA.playback && showsOnePeriod()) {
    remarks.push(...queueRemarks(segment));
  }
  return textElement("span", `${segment.id}: ${remarks.join(", ")}`);
}

// Sets the lines' places and widths for the present zoom.
function placeRoads() {
  const scale = metresPerPixel();
  const weight = lineWeight(scale);
  const offset = carriagewayOffset(scale, weight);

  for (const [segment, path] of pathOf) {
    path.setLatLngs(shiftedRight(segment.line, offset));
    path.setStyle({ weight: roadWidth(segment.lanes, weight) });
  }

  for (const [lanes, casing] of casingByLanes) {
    layAlong(casing, drawnSegments.filter(segment => segment.lanes === lanes));
    casing.setStyle({ weight: roadWidth(lanes, weight) + CASING_WIDTH });
  }

  queueDots.setStyle({ weight: QUEUE_DOT_WIDTH * weight });
}

// The map's present scale.
function metresPerPixel() {
  const corner = map.containerPointToLatLng([0, 0]);
  const nextPixel = map.containerPointToLatLng([1, 0]);
  return map.distance(corner, nextPixel);
}

// The factor on all widths at this scale.
function lineWeight(scale) {
  for (const step of LINE_WEIGHTS) {
    if (scale > step.beyondMetres) {
      return step.weight;
    }
  }
  return CLOSE_LINE_WEIGHT;
}

// A road is drawn wider for each lane.
function roadWidth(lanes, weight) {
  return weight * (BASE_WIDTH + WIDTH_PER_LANE * lanes);
}

// Lines are set off to the driving side, so that both carriageways show at any zoom. To the left is negative.
function carriagewayOffset(scale, weight) {
  if (DATA.is_schematic) {
    return 0;
  }

  const lacking = CARRIAGEWAY_OFFSET * weight - TRUE_OFFSET_METRES / scale;
  return DATA.driving_side * Math.max(lacking, 0);
}

// The line, moved so many pixels to its right.
function shiftedRight(line, offset) {
  let points = line.map(vertex => map.project(vertex));
  if (points.length > 2) {
    points = L.LineUtil.simplify(points, VERTEX_TOLERANCE);
  }

  const shifted = [];
  for (const [position, point] of points.entries()) {
    const before = points[Math.max(position - 1, 0)];
    const after = points[Math.min(position + 1, points.length - 1)];
    const ahead = after.subtract(before);
    const stretch = offset / (Math.hypot(ahead.x, ahead.y) || 1);

    // On a screen, y runs downwards.
    const toTheRight = L.point(-ahead.y * stretch, ahead.x * stretch);
    shifted.push(map.unproject(point.add(toTheRight)));
  }
  return shifted;
}

// Makes a pattern follow these segments.
function layAlong(pattern, segments) {
  pattern.setLatLngs(segments.map(segment => pathOf.get(segment).getLatLngs()));
}

// Colours the roads for the chosen period, and marks the chosen segment.
function paintRoads() {
  for (const [segment, path] of pathOf) {
    path.setStyle({ color: colourOf(segment) });
  }

  paintOverlays();
  if (DATA.playback) {
    paintQueues();
  }
  layAlong(halo, pathOf.has(choice.segment) ? [choice.segment] : []);
}

// Likely queues and estimates are known only for each segment's worst period.
function paintOverlays() {
  const segments = showsOnePeriod() ? [] : drawnSegments;
  layAlong(queueDots, segments.filter(segment => segment.is_queued));
  layAlong(estimateDashes, segments.filter(segment => segment.is_estimated));
}

// Brings a segment to the middle of the map. Only a map in degrees also zooms in on it.
function moveMapTo(segment) {
  if (!segment.line) {
    return;
  }

  const bounds = L.latLngBounds(segment.line).pad(SURROUNDINGS);
  const maxZoom = DATA.is_in_degrees ? CLOSEST_ZOOM_ON_SEGMENT : map.getZoom();
  map.fitBounds(bounds, { animate: false, maxZoom });
}
