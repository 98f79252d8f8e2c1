// The table of all segments, which can be sorted and searched.

// More rows than this would slow the page.
const MOST_ROWS = 500;

// The other columns are known only for each segment's worst period.
const COLUMNS_IN_ONE_PERIOD = ["rank", "id", "name", "kind", "lanes", "los", "x"];

const EMPTY_CELL = "-";

// On paper, a cell with such a word may break it.
const LONG_WORD = /\S{13}/;

// Puts "ramp 9" before "ramp 10".
const NATURAL_ORDER = new Intl.Collator("en", { numeric: true });

const searchBox = document.getElementById("filter");
const tableColumns = DATA.table.columns.map((column, position) => ({ ...column, position }));
const sorting = { column: tableColumns[0], isAscending: true };

// Fills the table for the chosen period, search and sorting.
function drawTable() {
  const columns = shownColumns();
  const segments = sortedSegments(matchingSegments());
  const rows = segments.slice(0, MOST_ROWS).map(segment => segmentRow(segment, columns));

  document.querySelector("#segments thead").replaceChildren(headingRow(columns));
  document.querySelector("#segments tbody").replaceChildren(...rows);
  markChosenRow();

  let remark = "";
  if (segments.length > MOST_ROWS) {
    remark = `The first ${MOST_ROWS} of ${segments.length} segments. Sort or search to see others.`;
  }
  document.getElementById("more").textContent = remark;
}

// The columns that are known for the chosen period.
function shownColumns() {
  if (showsOnePeriod()) {
    const isKnown = name => COLUMNS_IN_ONE_PERIOD.includes(name) || followsTheSlider(name) || isMeasuredColumn(name);
    return tableColumns.filter(column => isKnown(column.name));
  }
  return tableColumns;
}

// The segments that have the searched text in some cell.
function matchingSegments() {
  const searched = searchBox.value.toLowerCase();

  const matching = [];
  for (const segment of DATA.segments) {
    const rowText = DATA.table.rows[segment.row].join(" ").toLowerCase();
    if (rowText.includes(searched)) {
      matching.push(segment);
    }
  }
  return matching;
}

// The segments in the order of the sorted column.
function sortedSegments(segments) {
  const entries = segments.map(segment => ({ segment, text: cellText(segment, sorting.column) }));
  entries.sort((first, second) => compareCells(first.text, second.text));
  return entries.map(entry => entry.segment);
}

// Negative if the first cell comes first. Empty cells come last in either direction.
function compareCells(first, second) {
  if (first === second) {
    return 0;
  }
  if (first === EMPTY_CELL) {
    return 1;
  }
  if (second === EMPTY_CELL) {
    return -1;
  }

  const difference = ascendingDifference(first, second);
  return sorting.isAscending ? difference : -difference;
}

// Figures compare by their value. Anything else compares as text, also "yes" and "no" in a numeric column.
function ascendingDifference(first, second) {
  const difference = Number(first.replace("~", "")) - Number(second.replace("~", ""));
  if (sorting.column.is_numeric && !Number.isNaN(difference)) {
    return difference;
  }
  return NATURAL_ORDER.compare(first, second);
}

// A second click on a heading turns the order round.
function sortBy(column) {
  if (column === sorting.column) {
    sorting.isAscending = !sorting.isAscending;
  } else {
    sorting.column = column;
    sorting.isAscending = true;
  }
  drawTable();
}

// What a cell shows in the chosen period.
function cellText(segment, column) {
  if (column.name === "los") {
    return ratingOf(segment).los;
  }
  if (column.name === "x" && showsOnePeriod()) {
    return ratingOf(segment).x;
  }
  if (isMeasuredColumn(column.name)) {
    return measuredText(segment);
  }
  if (followsTheSlider(column.name) && showsOnePeriod()) {
    return playedText(segment, column.name);
  }
  return DATA.table.rows[segment.row][column.position];
}

// The headings, which sort the table when they are clicked.
function headingRow(columns) {
  const row = document.createElement("tr");
  for (const column of columns) {
    const heading = textElement("th", column.heading);
    heading.classList.toggle("number", column.is_numeric);
    heading.addEventListener("click", () => sortBy(column));
    if (column === sorting.column) {
      heading.setAttribute("aria-sort", sorting.isAscending ? "ascending" : "descending");
    }
    row.append(heading);
  }
  return row;
}

// A segment's row, which shows it on the map when it is clicked.
function segmentRow(segment, columns) {
  const row = document.createElement("tr");
  row.dataset.id = segment.id;
  row.addEventListener("click", () => goToSegment(segment));

  for (const column of columns) {
    const text = cellText(segment, column);
    const isLetter = column.holds_letters && text in LETTER_COLOURS && text !== NOT_RATED;

    const cell = document.createElement("td");
    cell.classList.toggle("number", column.is_numeric);
    cell.classList.toggle("long", !column.is_numeric && LONG_WORD.test(text));
    cell.append(isLetter ? letterChip(text) : text);
    row.append(cell);
  }
  return row;
}

// Highlights the row of the chosen segment, and no other.
function markChosenRow() {
  for (const row of document.querySelectorAll("#segments tbody tr")) {
    row.classList.toggle("chosen", row.dataset.id === choice.segment.id);
  }
}
