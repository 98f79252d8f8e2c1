// What the reader can do, and which parts of the page then change. This file comes last, and starts the page.

// Shows a segment's worksheet, and marks it on the map and in the table.
function chooseSegment(segment) {
  choice.segment = segment;
  showWorksheet(segment);
  markChosenRow();
  repaintMap();
}

// Chooses a segment on the map. On a narrow screen the map moves up, so that the worksheet does not cover it.
function tapSegment(segment) {
  chooseSegment(segment);
  openWorksheet();

  const frame = map.getContainer();
  if (worksheetLiesOverThePage() && frame.getBoundingClientRect().bottom > worksheet.getBoundingClientRect().top) {
    frame.scrollIntoView({ block: "start" });
  }
}

// A tap that hits no road chooses one nearby, or else puts the worksheet away.
function tapMap(event) {
  const segment = segmentNear(event.layerPoint);
  if (segment) {
    tapSegment(segment);
  } else {
    closeWorksheet();
  }
}

// Chooses a segment from a table, and brings it into view.
function goToSegment(segment) {
  moveMapTo(segment);
  chooseSegment(segment);
  openWorksheet();

  if (!worksheetLiesOverThePage()) {
    worksheet.scrollIntoView({ block: "nearest" });
  }
}

// Shows the period at this position of the slider.
function choosePeriod(period) {
  choice.period = period;
  namePeriod();
  repaintMap();
  drawTable();
}

// Puts the slider on the chosen period, and names that beside it and to a screen reader.
function namePeriod() {
  const name = showsOnePeriod() ? DATA.slider.labels[choice.period] : "each segment's worst";
  document.getElementById("period-name").textContent = name;

  const slider = document.getElementById("period");
  slider.value = choice.period;
  slider.setAttribute("aria-valuetext", name);
}

// After any change of what the map shows.
function repaintMap() {
  paintRoads();
  drawMarks();
}

// After a change of zoom.
function redrawMap() {
  placeRoads();
  repaintMap();
}

// Makes the ids in the other tables lead to their segments.
function linkIds() {
  const segmentById = new Map(DATA.segments.map(segment => [segment.id, segment]));

  for (const cell of document.querySelectorAll("td[data-segment]")) {
    const segment = segmentById.get(cell.dataset.segment);
    if (segment) {
      cell.addEventListener("click", () => goToSegment(segment));
    }
  }
}

// Starts where the slider stands: on reloading, a browser may put it back where it was.
function connectSlider() {
  const slider = document.getElementById("period");
  slider.addEventListener("input", () => choosePeriod(Number(slider.value)));

  choice.period = Number(slider.value);
  namePeriod();
}

// The page opens on the weakest element.
function start() {
  numberSegments();
  choice.segment = DATA.segments.find(segment => segment.rank === 1);

  if (DATA.slider) {
    connectSlider();
  }
  if (DATA.playback) {
    connectPlayer();
  }
  linkIds();
  searchBox.addEventListener("input", drawTable);
  map.on("zoomend", redrawMap);
  map.on("moveend", drawMarks);
  map.on("resize", followResize);
  map.on("click", tapMap);

  redrawMap();
  drawTable();
  showWorksheet(choice.segment);
}

start();
