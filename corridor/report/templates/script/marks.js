// The numbers of the bottlenecks and the segments' letters, as far as the map has room. Sizes are in pixels.

const PIN_SIZE = [22, 22];

const BADGE_SIZE = [14, 14];
const SHORTEST_WITH_BADGE = 6;

// A badge keeps this gap from other marks. That of a short segment keeps more, so it shows only where the map is bare.
const BADGE_GAP = 20;
const SHORT_SEGMENT = 28;
const SHORT_SEGMENT_GAP = 45;

const marks = L.layerGroup().addTo(map);

// Marks the part of the network that is in view. Pins get the room first. Where queues form, heads stand for them.
function drawMarks() {
  marks.clearLayers();

  const room = emptyRoom();
  if (DATA.playback && DATA.playback.longest.heads.length > 0) {
    drawQueueMarks(room);
  } else {
    drawPins(room);
  }
  drawBadges(room);
}

// Takes the place for a mark, if it is in view and keeps the gap from all earlier marks. Says whether it did.
function takePlace(room, place, gap) {
  if (!room.view.contains(place)) {
    return false;
  }

  const point = map.latLngToContainerPoint(place);
  for (const takenPoint of room.takenPoints) {
    if (takenPoint.distanceTo(point) <= gap) {
      return false;
    }
  }

  room.takenPoints.push(point);
  return true;
}

// A pin with its rank beside each of the first bottlenecks.
function drawPins(room) {
  const bottlenecks = drawnSegments.filter(segment => segment.rank > 0 && segment.rank <= DATA.pinned_ranks);
  bottlenecks.sort((first, second) => first.rank - second.rank);

  for (const segment of bottlenecks) {
    const place = middleOf(segment);
    if (room.view.contains(place)) {
      const look = { className: "pin", html: textElement("span", segment.rank), iconSize: PIN_SIZE };
      addLabel(room, segment, place, look, { title: segment.id });
    }
  }
}

// A badge on each segment that has a letter, the longest first.
function drawBadges(room) {
  const withALetter = drawnSegments.filter(segment => ratingOf(segment).los !== NOT_RATED);
  const candidates = withALetter.map(segment => ({ segment, size: sizeOnScreen(segment) }));
  candidates.sort((first, second) => second.size - first.size);

  for (const { segment, size } of candidates) {
    if (size < SHORTEST_WITH_BADGE) {
      break;
    }

    const place = middleOf(segment);
    const gap = size < SHORT_SEGMENT ? SHORT_SEGMENT_GAP : BADGE_GAP;
    if (!takePlace(room, place, gap)) {
      continue;
    }

    const letter = colouredLetter(ratingOf(segment).los);
    const icon = L.divIcon({ className: "badge", html: letter, iconSize: BADGE_SIZE });
    L.marker(place, { icon, interactive: false, keyboard: false }).addTo(marks);
  }
}

// The diagonal of the box around a segment.
function sizeOnScreen(segment) {
  const bounds = pathOf.get(segment).getBounds();
  return map.project(bounds.getNorthWest()).distanceTo(map.project(bounds.getSouthEast()));
}

// The straight pieces of a segment, as it is drawn.
function stepsOf(segment) {
  const vertices = pathOf.get(segment).getLatLngs();

  const steps = [];
  for (let position = 1; position < vertices.length; position++) {
    const start = vertices[position - 1];
    const end = vertices[position];
    steps.push({ start, end, length: map.distance(end, start) });
  }
  return steps;
}

// The length of these pieces together.
function lengthOf(steps) {
  return steps.reduce((length, step) => length + step.length, 0);
}

// The place half-way along a segment, as it is drawn.
function middleOf(segment) {
  const steps = stepsOf(segment);

  let toGo = lengthOf(steps) / 2;
  for (const step of steps) {
    if (toGo <= step.length) {
      return placeBetween(step.start, step.end, toGo / (step.length || 1));
    }
    toGo -= step.length;
  }
  return pathOf.get(segment).getLatLngs().at(-1);
}

// The place at this share of the way from one to the other.
function placeBetween(start, end, share) {
  return L.latLng(start.lat + share * (end.lat - start.lat), start.lng + share * (end.lng - start.lng));
}
