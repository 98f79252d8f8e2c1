// The background map. Nothing is fetched unless the reader ticks its box.

const OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";
const OSM_CREDIT =
  'Background &copy; <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">' +
  "OpenStreetMap</a> contributors";
const BACKGROUND_OPACITY = 0.55;

// OpenStreetMap's servers ask which page wants a tile, and a page on a disk cannot say.
const ADVICE_ON_DISK =
  "OpenStreetMap gives no background to a page that is opened from disk. Enter the address of other tiles, or run " +
  '"python -m http.server --bind 127.0.0.1" in this folder and open the page at http://127.0.0.1:8000.';
const ADVICE_ON_ADDRESS = "A tile address begins with https:// or http://, and holds {z}, {x} and {y}.";
const ADVICE_ON_FAILURE = "Some tiles did not come. Check the address and the connection.";

if (DATA.is_in_degrees) {
  offerBackground();
}

function offerBackground() {
  const background = L.layerGroup();
  const addressField = document.getElementById("tile-address");
  const advice = document.getElementById("tile-advice");

  function useAddress() {
    const address = addressField.value.trim() || OSM_TILES;
    advice.textContent = obstacleTo(address);

    background.clearLayers();
    if (!advice.textContent) {
      const tiles = tileLayer(address);
      tiles.on("tileerror", () => (advice.textContent = ADVICE_ON_FAILURE));
      background.addLayer(tiles);
    }
  }

  useAddress();
  addressField.addEventListener("change", useAddress);
  map.on("overlayadd", () => (document.getElementById("background").hidden = false));
  map.on("overlayremove", () => (document.getElementById("background").hidden = true));
  L.control.layers(null, { "Background map (online)": background }, { collapsed: false }).addTo(map);
}

// Why no tiles can be had from this address, or "" if they can.
function obstacleTo(address) {
  const withoutPlaces = address.replace(/\{(z|x|-?y|s|r)\}/g, "");
  const hasPlaces = /\{z\}/.test(address) && /\{x\}/.test(address) && /\{-?y\}/.test(address);
  if (!hasPlaces || withoutPlaces.includes("{") || !serverOf(address)) {
    return ADVICE_ON_ADDRESS;
  }

  const isServed = location.protocol.startsWith("http");
  return isOpenStreetMap(address) && !isServed ? ADVICE_ON_DISK : "";
}

// The server's name in an address, or "" if it is no web address.
function serverOf(address) {
  try {
    const url = new URL(address.replace("{s}.", ""));
    return ["http:", "https:"].includes(url.protocol) ? url.host : "";
  } catch {
    return "";
  }
}

function isOpenStreetMap(address) {
  return /(^|\.)tile\.(openstreetmap|osm)\.org$/.test(serverOf(address));
}

function tileLayer(address) {
  return L.tileLayer(address, {
    maxZoom: CLOSEST_ZOOM_ON_EARTH,
    opacity: BACKGROUND_OPACITY,
    referrerPolicy: "origin",
    attribution: isOpenStreetMap(address) ? OSM_CREDIT : creditTo(address),
  });
}

// A link to the server, under the credit that came with its address or else under its name.
function creditTo(address) {
  const statedCredit = address === TILES.address ? TILES.credit : "";
  const link = textElement("a", statedCredit || serverOf(address));
  link.href = new URL(address.replace("{s}.", "")).origin;
  link.target = "_blank";
  link.rel = "noopener";
  return `Background: ${link.outerHTML}`;
}
