// The calculation of the chosen segment, beside the map. On a narrow screen it opens over the foot of the page.

const worksheet = document.getElementById("worksheet");

// Fills the worksheet. It is that of the segment's worst period, wherever the slider stands.
function showWorksheet(segment) {
  worksheet.replaceChildren(closeButton(), worksheetHeading(segment));

  for (const section of segment.worksheet) {
    worksheet.append(textElement("h4", section.title));
    if (section.is_a_table) {
      worksheet.append(textElement("pre", section.lines.join("\n")));
    } else {
      worksheet.append(...section.lines.map(worksheetLine));
    }
  }

  worksheet.scrollTop = 0;
}

// These three matter only on a narrow screen. See report.css.
function openWorksheet() {
  worksheet.classList.add("open");
}

function closeWorksheet() {
  worksheet.classList.remove("open");
}

function closeButton() {
  const button = textElement("button", "Close");
  button.type = "button";
  button.addEventListener("click", closeWorksheet);
  return button;
}

function worksheetLiesOverThePage() {
  return getComputedStyle(worksheet).position === "fixed";
}

// Plain text, or one of our own forms with the figures and the user's text set into it as text.
function worksheetLine(line) {
  if (typeof line === "string") {
    return textElement("p", line);
  }

  const [form, ...fillings] = line;
  const paragraph = document.createElement("p");
  paragraph.innerHTML = DATA.forms[form];
  for (const [position, gap] of paragraph.querySelectorAll("mn, span").entries()) {
    gap.textContent = fillings[position];
  }
  return paragraph;
}

// The id, the letter and the ratio.
function worksheetHeading(segment) {
  const heading = textElement("h3", `${segment.id} `);
  heading.append(segment.los === NOT_RATED ? "(no letter)" : letterChip(segment.los));
  if (segment.worksheet_x !== NOT_RATED) {
    heading.append(` x = ${segment.worksheet_x}`);
  }
  if (DATA.slider) {
    heading.append(", in its worst period");
  }
  return heading;
}
