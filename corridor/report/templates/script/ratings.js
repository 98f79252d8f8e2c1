// What the reader has chosen, and each segment's rating under that choice.
// corridor/report/html/script_data.py describes DATA.

// A segment on which no count bears has a dash for its letter.
const NOT_RATED = "-";
const LETTERS = `ABCDEF${NOT_RATED}`;
LETTER_COLOURS[NOT_RATED] = DATA.not_rated_colour;
LETTER_INKS[NOT_RATED] = INK;

// The slider's first position, which shows each segment in its own worst period.
const WORST_PERIOD = -1;

const BYTES_PER_CELL = 2;
const LOW_BYTE_FIRST = true;

// The period is a position on the slider.
const choice = { period: WORST_PERIOD, segment: null };

const sliderCells = DATA.slider ? decodeBase64(DATA.slider.cells) : null;

// The bytes that the text stands for.
function decodeBase64(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let position = 0; position < characters.length; position++) {
    bytes[position] = characters.charCodeAt(position);
  }
  return new DataView(bytes.buffer);
}

// Tells each segment its row in the table and in the slider's cells.
function numberSegments() {
  for (const [row, segment] of DATA.segments.entries()) {
    segment.row = row;
  }
}

// Whether one period is shown for all segments.
function showsOnePeriod() {
  return choice.period !== WORST_PERIOD;
}

// A segment's letter and ratio in the chosen period. The ratio is text, rounded so that it agrees with the letter.
function ratingOf(segment) {
  if (!showsOnePeriod()) {
    return { los: segment.los, x: segment.x };
  }

  const slider = DATA.slider;
  const cell = sliderCells.getUint16(cellNumberOf(segment) * BYTES_PER_CELL, LOW_BYTE_FIRST);
  return {
    los: LETTERS[Math.floor(cell / slider.letter_step)],
    x: slider.ratios[cell % slider.letter_step],
  };
}

// A segment's measured speed in the chosen period, as text.
function measuredText(segment) {
  if (!showsOnePeriod()) {
    return DATA.measured.at_its_worst[segment.row];
  }
  const column = DATA.measured.by_period;
  return column.texts[column.positions[cellNumberOf(segment)]];
}

// Whether this is the column of measured speeds.
function isMeasuredColumn(columnName) {
  return DATA.measured !== null && columnName === DATA.measured.column;
}

// That of its letter. With speeds alone, a segment that is not slow is told from one that has no speed.
function colourOf(segment) {
  const los = ratingOf(segment).los;
  if (los === NOT_RATED && DATA.measured?.not_slow_colour) {
    const hasASpeed = showsOnePeriod() ? measuredText(segment) !== NOT_RATED : DATA.measured.was_measured[segment.row];
    if (hasASpeed) {
      return DATA.measured.not_slow_colour;
    }
  }
  return LETTER_COLOURS[los];
}

// Whether the page holds this column for each period of the slider. It does so with queues over time.
function followsTheSlider(columnName) {
  return DATA.playback !== null && columnName in DATA.playback.columns;
}

// A segment's cell of such a column, in the chosen period.
function playedText(segment, columnName) {
  const column = DATA.playback.columns[columnName];
  return column.texts[column.positions[cellNumberOf(segment)]];
}

// Where a segment in the chosen period stands among the slider's cells.
function cellNumberOf(segment) {
  return segment.row * DATA.slider.labels.length + choice.period;
}
