// What a page hides from its reader. Each function gives a list of faults, in words.
({
  // Labels that cover their own segment, another label, or the edge of the map.
  badLabels() {
    const frame = document.getElementById("map").getBoundingClientRect();
    const labels = [...document.querySelectorAll("#map .pin, #map .head-mark, #map .waiting-mark")];
    const faults = [];

    for (const label of labels) {
      const box = label.getBoundingClientRect();
      const id = label.title.replace(/ heads a queue$|^Vehicles that wait to enter /, "");
      const path = [...document.querySelectorAll("path.segment")].find(each => each.dataset.id === id);
      const reach = path.getAttribute("stroke-width") / 2;

      for (let along = 0; along <= path.getTotalLength(); along++) {
        const { x, y } = path.getPointAtLength(along).matrixTransform(path.getScreenCTM());
        if (x > box.left - reach && x < box.right + reach && y > box.top - reach && y < box.bottom + reach) {
          faults.push(`${label.title} hides its segment`);
          break;
        }
      }

      if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom) {
        faults.push(`${label.title} leaves the map`);
      }
      for (const other of labels.filter(each => each !== label).map(each => each.getBoundingClientRect())) {
        const across = Math.min(box.right, other.right) - Math.max(box.left, other.left);
        const down = Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top);
        if (across > 2 && down > 2) {
          faults.push(`${label.title} overlaps another`);
        }
      }
    }
    return faults;
  },

  segmentsOutOfView() {
    const isInView = segment => segment.line.every(vertex => map.getBounds().contains(vertex));
    return DATA.segments.filter(segment => !isInView(segment)).map(segment => segment.id);
  },

  // All that scrolls sideways, but for a table's own box.
  sidewaysScrolling() {
    const scrolls = element => element === document.documentElement || getComputedStyle(element).overflowX === "auto";
    return [...document.querySelectorAll("*")]
      .filter(element => scrolls(element) && element.scrollWidth > element.clientWidth + 1)
      .filter(element => !element.matches("pre, :has(> table)"))
      .map(element => element.outerHTML.slice(0, 80));
  },

  // What a box clips, or what passes the edge of the page.
  cutOff() {
    const isCutOff = element => {
      const clips = getComputedStyle(element).overflowY !== "visible";
      const overflows = element.scrollHeight > element.clientHeight + 1 || element.scrollWidth > element.clientWidth + 1;
      return (clips && overflows) || element.getBoundingClientRect().right > document.body.clientWidth + 1;
    };
    return [...document.querySelectorAll("body *")].filter(isCutOff).map(element => element.outerHTML.slice(0, 80));
  },
})
