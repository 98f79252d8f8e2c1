// The switch between a study's scenarios. The map keeps its place, its chosen segment and its period.

const switchButtons = [...document.querySelectorAll("#switch button")];
const mapTemplates = document.querySelectorAll("template.scenario-map");
const scenarioSections = document.querySelectorAll("section.scenario");

// What the script of the scenario in view has handed back.
let shown = null;

// Builds the map, the worksheet and the table anew for the scenario at this position.
function showScenario(position) {
  const scrolled = window.scrollY;
  const view = shown && leaveScenario(shown);

  document.getElementById("shown-scenario").replaceChildren(mapTemplates[position].content.cloneNode(true));
  for (const [each, button] of switchButtons.entries()) {
    button.setAttribute("aria-pressed", each === position);
    scenarioSections[each].classList.toggle("chosen", each === position);
  }

  shown = SCENARIO_SCRIPTS[position]();
  if (view) {
    restoreView(shown, view);
    window.scrollTo({ top: scrolled, behavior: "instant" });
  }
}

// Takes a scenario's map down, and says what the reader was looking at.
function leaveScenario({ data, map, choice, stop }) {
  const view = {
    centre: map.getCenter(),
    zoom: map.getZoom(),
    isInDegrees: data.is_in_degrees,
    isSchematic: data.is_schematic,
    segmentId: choice.segment?.id,
    periodLabel: data.slider?.labels[choice.period],
  };

  stop();
  map.remove();

  // The ids in the tables lead to that map. Their copies lead nowhere, until the next script links them.
  for (const cell of document.querySelectorAll("td[data-segment]")) {
    cell.replaceWith(cell.cloneNode(true));
  }
  return view;
}

// As far as this scenario has the same place, segment and period.
function restoreView({ data, map, chooseSegment, choosePeriod }, view) {
  const segment = data.segments.find(each => each.id === view.segmentId);
  if (segment) {
    chooseSegment(segment);
  }

  const isDrawnAlike = data.is_in_degrees === view.isInDegrees && data.is_schematic === view.isSchematic;
  if (segment && isDrawnAlike) {
    map.setView(view.centre, view.zoom, { animate: false });
  }

  const period = data.slider ? data.slider.labels.indexOf(view.periodLabel) : -1;
  if (period >= 0) {
    choosePeriod(period);
  }
}

for (const [position, button] of switchButtons.entries()) {
  button.addEventListener("click", () => showScenario(position));
}
showScenario(0);
