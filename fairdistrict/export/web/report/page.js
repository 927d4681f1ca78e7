// The report's page. It keeps three choices: the resident's place, the overlay, and which map of a slate is open.

// A page that was opened from a file sends no Referer, which OpenStreetMap's services require.
const IS_HOSTED = location.protocol.startsWith("http");

const byId = (id) => document.getElementById(id);

function fromBase64(text) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < letters.length; at++) bytes[at] = letters.charCodeAt(at);
  return bytes;
}

class ReportPage {
  constructor(map, lottery, record, templates, geocoder) {
    Object.assign(this, { map, lottery, record, templates, geocoder });
    map.onAddress = async ({ address, ticket }) => {
      const answer = await geocoder.find(address, lottery.geometry.box);
      if (map.finder.awaited === ticket) map.finder.takeAnswer(answer);
    };
    this.number = record.drawn ?? lottery.firstShown;
    map.onPick = (unit, found) => this.choosePlace(found ?? { unit, point: pointOf(lottery.geometry, unit) }, Boolean(found));
    byId("overlays").onchange = () => this.showMap();
    if (lottery.isSlate) this.offerMaps();
    this.showMap();
  }

  offerMaps() {
    const { numbers, captions } = this.lottery;
    byId("number").append(...numbers.map((number) => new Option(captions[number - 1].plain[0], number)));
    byId("number").onchange = ({ target }) => this.open(Number(target.value));
    byId("previous").onclick = () => this.open(this.number > 1 ? this.number - 1 : numbers.length);
    byId("next").onclick = () => this.open(this.number < numbers.length ? this.number + 1 : 1);
    for (const row of document.querySelectorAll("#table-of-maps tbody tr")) {
      const number = Number(row.dataset.position) + 1;
      row.cells[0].replaceChildren(button("link", `Map ${number}`, () => this.openFromAfar(number)));
    }
  }

  open(number) {
    this.number = number;
    this.showMap();
  }

  // From a dot or a table: the districts are what differs from map to map, and the map may be out of sight.
  openFromAfar(number) {
    document.querySelector("#overlays [value=districts]").checked = true;
    this.open(number);
    this.map.panels.at(-1)?.box.scrollIntoView({ block: "nearest" });
  }

  choosePlace(place, wasFound) {
    const isFirst = !this.place;
    const mapTop = () => byId("maps").getBoundingClientRect().top;
    const before = mapTop();
    this.place = place;
    this.answer = new Answer(this.lottery, this.record, place);
    byId("answer").replaceChildren(...this.answer.main((number) => this.openFromAfar(number)));
    byId("details").replaceChildren(...this.answer.details());
    this.showMap();
    // The first answer must be seen. After that a tap must not move the map from under the finger.
    if (wasFound || isFirst) byId("finder").scrollIntoView();
    else window.scrollBy(0, mapTop() - before);
  }

  showMap() {
    const overlay = document.querySelector("#overlays :checked");
    byId("explanation").textContent = overlay.dataset.explanation;
    if (this.lottery.isSlate) {
      byId("number").value = this.number;
      byId("in-map").replaceChildren(...(this.answer?.inMap(this.number) ?? []));
      markOpenDot(this.number);
    }
    this.map.show(frameFor(this.templates[overlay.value], overlay.value, this.lottery, this));
  }
}

async function start(packed, recorded) {
  document.querySelectorAll(".table table").forEach(makeSortable);
  const map = new TwinMap(byId("maps"), { finderParent: byId("finder") });
  // What is checked is what the reader sees, so these two are read from the page itself.
  const drawn = byId("drawn") ? Number(byId("drawn").textContent) : null;
  const record = { ...recorded, drawn, fingerprint: byId("fingerprint")?.textContent };
  await Promise.all(packed.shared.map((payload) => receive(fromBase64(payload))));
  const templates = {};
  for (const [name, frame] of Object.entries(packed.frames)) templates[name] = await unpackFrame(fromBase64(frame));
  const geometry = await slot(templates.districts.geometry).ready;
  geometry.isBlurred = Boolean(record.blurring);
  const lottery = new Lottery(await unpack(fromBase64(packed.lottery)), geometry, record.committed?.base.struck);
  if (packed.streets) map.streets = await unpackStreets(fromBase64(packed.streets));
  const geocoder = IS_HOSTED && packed.geocoder ? new Geocoder(packed.geocoder) : undefined;
  window.report = new ReportPage(map, lottery, record, templates, geocoder); // For anyone who wants its numbers unrounded.
  // A map that is shown by itself is no record, and its page claims nothing.
  if (byId("check")) await showChecks(record, lottery);
}

// Asks a Nominatim server for an address, from the reader's own browser. Its policy allows one question a second.
class Geocoder {
  constructor(url) {
    this.url = `${url.replace(/\/+$/, "").replace(/\/search$/, "")}/search`;
    this.name = new URL(this.url).hostname;
    this.nextTurn = 0;
  }

  // The places that match, or the problem.
  async find(address, box) {
    const wait = Math.max(this.nextTurn - Date.now(), 0);
    this.nextTurn = Date.now() + wait + 1000;
    await new Promise((resolve) => setTimeout(resolve, wait));
    // The service cannot take a box that crosses the 180th meridian. The map itself refuses what lies outside.
    const limits = box[0] >= -180 && box[2] <= 180 ? { viewbox: box.map((edge) => edge.toFixed(3)).join(), bounded: 1 } : {};
    const query = new URLSearchParams({ q: address.slice(0, 300), format: "json", limit: 5, ...limits });
    try {
      const response = await fetch(`${this.url}?${query}`, { signal: AbortSignal.timeout(10000) });
      const places = (await response.json()).map((place) => [String(place.display_name), Number(place.lon), Number(place.lat)]);
      if (!response.ok || places.some(([, lon, lat]) => !Number.isFinite(lon + lat))) throw new TypeError("Not a list of places.");
      return { places, problem: places.length ? "" : `${this.name} knows no such address in this area. Add the town, or tap the map.` };
    } catch {
      return { places: [], problem: `No usable answer came from ${this.name}. Try again later, or tap the map.` };
    }
  }
}

function sayBroken(error) {
  console.error(error);
  byId("badge")?.replaceChildren("✗ This page could not be checked");
  byId("badge")?.setAttribute("data-verdict", "failed");
  byId("alarm").hidden = false;
  byId("alarm").append(element("p", "", "Its maps could not be read. The file is damaged, or this browser is too old for it."));
}

// The report holds one frame for each overlay. Those for another map of the slate, or another pin, are made from it.

function frameFor(template, overlay, lottery, { number, place, geocoder }) {
  // Copies, because drawing leaves each side's borders and labels on it.
  const [fixed, fair] = template.sides.map((side) => ({ ...side }));
  const frame = { ...template, sides: [fixed, fair], tiles: IS_HOSTED ? template.tiles : "", geocoder };
  if (lottery.isSlate) putMap(fair, lottery, number);
  if (overlay === "moves") putMovers(fixed, lottery, number);
  if (place) frame.pins = [place.point];
  if (place && overlay === "here") shadeFrom(fixed, fair, lottery, place.unit);
  return frame;
}

function putMap(side, lottery, number) {
  const labels = lottery.map(number);
  const k = lottery.titles.length;
  side.labels = Int16Array.from(lottery.geometry.cellUnit, (unit) => labels[unit]);
  side.colors = Array.from(lottery.mapColors.subarray((number - 1) * k, number * k), (color) => lottery.palette[color]);
  [side.title, side.subtitle] = lottery.captions[number - 1][side.chances ? "shaded" : "plain"];
  if (side.outlined) {
    const outline = (community) => (community >= 0 && lottery.isSplit(number, community) ? community + 1 : 0);
    side.outlined = lottery.cellCommunity.map(outline);
  }
}

function putMovers(side, lottery, number) {
  const { subtitle, chances } = side;
  putMap(side, lottery, number);
  Object.assign(side, { title: lottery.captions[number - 1].plain[0], subtitle });
  side.chances = chances.map((steps, cell) => (steps === NO_DATA ? NO_DATA : CERTAIN * lottery.movesIn(number, cell)));
}

function shadeFrom(fixed, fair, lottery, unit) {
  const { cellUnit } = lottery.geometry;
  const apart = lottery.apartFrom(unit);
  const district = lottery.fixedLabels[unit];
  // The page may have fewer sampled draws to go on than the tables had, and then says so.
  Object.assign(fair, lottery.basis, { subtitle: lottery.subtitleInPage ?? fair.subtitle });
  fair.chances = Uint16Array.from(cellUnit, (other) => toSteps(apart[other]));
  fixed.chances = Uint16Array.from(fixed.labels, (label) => {
    if (label < 0 || district < 0) return NO_DATA;
    return label === district ? 0 : CERTAIN;
  });
}

// A tap on a table's heading sorts by that column, and another tap reverses it.

function makeSortable(table) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    heading.replaceChildren(button("", heading.textContent, () => {
      const direction = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = direction > 0 ? "ascending" : "descending";
      const rows = [...table.tBodies[0].rows];
      rows.sort((one, other) => direction * (one.dataset.ranks.split(" ")[column] - other.dataset.ranks.split(" ")[column]));
      table.tBodies[0].append(...rows);
    }));
  });
}
