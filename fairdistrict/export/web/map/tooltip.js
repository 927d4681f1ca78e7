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
  const lines = [communityOf(geometry, unit), unitText(geometry, unit), othersInCell(geometry, cell), districtText(side, cell)];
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
