// Numbers as they are quoted, as in wording.py. Rounding never turns a possibility into a certainty.

const ROUNDING_ERROR = 1e-13;

function decimal(value, digits) {
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits, roundingMode: "halfEven" };
  return value.toLocaleString("en-US", options);
}

function whole(count) {
  return decimal(count, 0);
}

function counted(count, singular, plural = `${singular}s`) {
  return `${count.toLocaleString("en-US")} ${count === 1 ? singular : plural}`;
}

function people(count) {
  return counted(count, "person", "people");
}

function distanceText(km) {
  return km < 0.9995 ? `${whole(km * 1000)} m` : `${decimal(km, 1)} km`;
}

function percent(share) {
  if (share > 0 && share < 0.001) return "under 0.1%";
  if (share >= 0.995 && share < 1 - ROUNDING_ERROR) return "over 99%";
  return `${decimal(100 * share, share > 0 && share < 0.0995 ? 1 : 0)}%`;
}

// For a frequency among sampled draws, which is never certain.
function estimate(share) {
  if (share < 0.01) return "under 1%";
  return share > 0.99 ? "over 99%" : percent(share);
}

// For example "in 7 of the 100 maps", "in none of the 100 maps" or "in all 100 maps".
function inSoMany(count, total, noun = "map") {
  if (total === 1) return count ? `in the only ${noun}` : `in no ${noun}`;
  if (count === total) return `in all ${counted(total, noun)}`;
  return `in ${count ? whole(count) : "none"} of the ${counted(total, noun)}`;
}

// A chance, with what it rests on: a formula, a count over `draws` listed maps, or `draws` sampled ones.
function chanceText(share, { status, draws }) {
  if (status === "exact") return `${percent(share)} (exact)`;
  const count = Math.round(share * draws);
  if (status === "counted") return inSoMany(count, draws);
  // What happened in every sampled draw, or in none, is still not certain.
  if (count === 0 || count === draws) return `${inSoMany(count, draws, "sampled draw")} (estimated)`;
  const frequency = count / draws;
  const standardError = Math.sqrt((frequency * (1 - frequency)) / draws);
  return `${estimate(frequency)} ± ${decimal(Math.max(100 * standardError, 0.1), 1)} (estimated)`;
}

// What the maps say of one unit.

function communityOf(geometry, unit) {
  return geometry.communities[geometry.unitCommunity[unit]];
}

function unitText(geometry, unit) {
  return `${geometry.ids[unit]}: ${people(geometry.unitPeople[unit])}`;
}

// Units at one place share a cell, and so do neighbors on a coarse map. Their people are not this unit's.
function othersInCell(geometry, cell) {
  const others = geometry.cellSize[cell] - 1;
  return others ? `With ${counted(others, "other unit")} here: ${people(geometry.cellPeople[cell])}` : "";
}

function districtText(side, cell) {
  return side.titles[side.labels[cell]] ?? "In no district";
}

function tooltipLines(geometry, frame, side, cell) {
  const unit = geometry.cellUnit[cell];
  const lines = [communityOf(geometry, unit), !geometry.isBlurred && unitText(geometry, unit), othersInCell(geometry, cell), districtText(side, cell)];
  if (side.chances && side.chances[cell] !== NO_DATA) {
    lines.push(`${frame.legend}: ${chanceText(side.chances[cell] / CERTAIN, side)}`);
  }
  return lines.filter(Boolean).map((line) => element("div", "", line));
}

// One line on a place that was found, with its district on each side.
function foundText(geometry, frame, unit) {
  const cell = geometry.unitCell[unit];
  const parts = [communityOf(geometry, unit), unitText(geometry, unit)];
  // A coarse cell shows the district of one of its units, which need not be this one's.
  const isDrawn = !geometry.coarse || geometry.cellUnit[cell] === unit;
  if (frame.sides.length > 1 && isDrawn) {
    parts.push(...frame.sides.map((side) => `${side.title}: ${districtText(side, cell)}`));
  }
  return parts.filter(Boolean).join(" · ");
}
