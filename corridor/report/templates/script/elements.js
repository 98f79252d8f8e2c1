// Building blocks for the page. Users' text is only ever set as textContent, so it stays text.

// A new element that holds this text.
function textElement(tag, text) {
  const element = document.createElement(tag);
  element.textContent = text;
  return element;
}

// A level of service on its own colour.
function colouredLetter(los) {
  const letter = textElement("span", los);
  letter.style.background = LETTER_COLOURS[los];
  letter.style.color = LETTER_INKS[los];
  return letter;
}

// A level of service as it stands in a table or a heading.
function letterChip(los) {
  const chip = colouredLetter(los);
  chip.className = "letter";
  return chip;
}
