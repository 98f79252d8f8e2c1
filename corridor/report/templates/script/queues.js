// Queues over time on the map: their lengths, their heads, and the vehicles outside the network. Sizes are in pixels.
// corridor/report/html/playback.py describes DATA.playback.

// A queue is a band so much wider than its road, with the road's colour and a row of dots on it.
const QUEUE_BAND_WIDTH = 7;
const QUEUE_DOTS = { color: "#fff", weight: 2.5, dashArray: "0.1 6" };

// From corner to corner.
const HEAD_SIZE = [28, 28];
const UNNUMBERED_HEAD_SIZE = [14, 14];

const WAITING_WIDTH_PER_CHARACTER = 7.5;
const WAITING_HEIGHT = 18;

// Heads and numbers lie over the letters.
const QUEUE_MARK_LIFT = 1000;

const queueLines = L.layerGroup().addTo(map);

// The queues of the chosen period, or else each at its longest.
function shownFrame() {
  return showsOnePeriod() ? DATA.playback.frames[choice.period] : DATA.playback.longest;
}

// Those of a frame's entries whose segment is on the map, each with that segment.
function onTheMap(entries) {
  const withSegments = entries.map(entry => ({ ...entry, segment: DATA.segments[entry.row] }));
  return withSegments.filter(entry => pathOf.has(entry.segment));
}

// Draws each queue back from its segment's downstream end. All bands come first, so that none hides a colour.
function paintQueues() {
  queueLines.clearLayers();

  const queues = [];
  for (const { segment, covered } of onTheMap(shownFrame().queues)) {
    queues.push({ segment, line: lastPartOf(segment, covered), width: pathOf.get(segment).options.weight });
  }

  for (const { segment, line, width } of queues) {
    const style = { className: "queue", color: INK, weight: width + QUEUE_BAND_WIDTH, lineCap: "butt" };
    addQueueLine(line, style).getElement().dataset.queueOf = segment.id;
  }
  for (const { segment, line, width } of queues) {
    addQueueLine(line, { color: LETTER_COLOURS[ratingOf(segment).los], weight: width, lineCap: "butt" });
  }
  addQueueLine(queues.map(queue => queue.line), QUEUE_DOTS);
}

// Clicks pass through it to the segment.
function addQueueLine(line, style) {
  return L.polyline(line, { ...style, interactive: false }).addTo(queueLines);
}

// This share of a segment as it is drawn, from its end backwards.
function lastPartOf(segment, share) {
  const steps = stepsOf(segment).reverse();
  let toGo = share * lengthOf(steps);

  const part = [endOf(segment)];
  for (const step of steps) {
    if (toGo <= step.length) {
      part.push(placeBetween(step.end, step.start, toGo / (step.length || 1)));
      break;
    }
    part.push(step.start);
    toGo -= step.length;
  }
  return part;
}

// Where a segment begins, as it is drawn.
function startOf(segment) {
  return pathOf.get(segment).getLatLngs()[0];
}

// Where a segment ends, as it is drawn.
function endOf(segment) {
  return pathOf.get(segment).getLatLngs().at(-1);
}

// Marks with a number get the room first.
function drawQueueMarks(room) {
  const heads = onTheMap(shownFrame().heads).sort((first, second) => first.segment.rank - second.segment.rank);

  drawHeads(room, heads.filter(head => hasANumber(head.segment)));
  drawWaiting(room);
  drawHeads(room, heads.filter(head => !hasANumber(head.segment)));
}

function hasANumber(segment) {
  return segment.rank <= DATA.pinned_ranks;
}

// A diamond that points at the front of each queue, with its rank if that is one of the first.
function drawHeads(room, heads) {
  for (const { segment, is_at_the_end } of heads) {
    const isNumbered = hasANumber(segment);
    const diamond = textElement("span", isNumbered ? segment.rank : "");
    diamond.className = "head";

    const look = { className: "head-mark", html: diamond, iconSize: isNumbered ? HEAD_SIZE : UNNUMBERED_HEAD_SIZE };
    addQueueMark(room, segment, is_at_the_end ? endOf(segment) : startOf(segment), look, `${segment.id} heads a queue`);
  }
}

// The number of vehicles that cannot get in, pointing at where they would.
function drawWaiting(room) {
  for (const { segment, vehicles } of onTheMap(shownFrame().waiting)) {
    const text = showsOnePeriod() ? `+${vehicles}` : `up to +${vehicles}`;
    const number = textElement("span", text);
    number.className = "waiting";

    const iconSize = [WAITING_WIDTH_PER_CHARACTER * (text.length + 1), WAITING_HEIGHT];
    const look = { className: "waiting-mark", html: number, iconSize };
    addQueueMark(room, segment, startOf(segment), look, `Vehicles that wait to enter ${segment.id}`);
  }
}

// A mark that leads to its segment's worksheet.
function addQueueMark(room, segment, place, look, title) {
  if (room.view.contains(place)) {
    addLabel(room, segment, place, look, { title, keyboard: false, zIndexOffset: QUEUE_MARK_LIFT });
  }
}

// What the pointer adds over a segment in one period: its speed, and its queue if it has one.
function queueRemarks(segment) {
  const remarks = [];
  for (const [column, unit] of [["speed_kmh", "km/h"], ["speed_mph", "mi/h"]]) {
    if (followsTheSlider(column)) {
      remarks.push(`${playedText(segment, column)} ${unit}`);
    }
  }

  const metres = playedText(segment, "queue_m");
  if (Number(metres) > 0) {
    remarks.push(`queue of ${metres} m from ${playedText(segment, "cause")}`);
  }
  return remarks;
}
