// Water, streets, borders, names and pins. They go on a plain canvas over each map's cells: without a graphics card,
// that is many times faster than WebGL lines. Borders are a mask over the fixed cell edges, so nothing is dissolved.

const COAST = -1;
const INK = "#1d2433";
const PIN = "#0077bb";
const COMMUNITY_INK = { light: "#6a2c91", dark: "#d9b8f2" };
const LEAST_PIXELS_A_CELL = 160;
const PIXELS_A_TOWN = 9000;
// In meters to a pixel: what shows from where.
const SHOWN_FROM = { minorStreets: 22, majorNames: 16, minorNames: 6, roughShore: 25 };

// Web Mercator, as deck.gl has it at zoom 0, measured from the first vertex to keep single precision enough.
function flattened({ vertices: [west, south] }, degrees) {
  const flatX = (lon) => (512 * lon) / 360;
  const flatY = (lat) => (-256 / Math.PI) * Math.asinh(Math.tan(lat * RADIANS));
  const [left, top] = [flatX(west), flatY(south)];
  return Float64Array.from(degrees, (value, at) => (at % 2 ? flatY(value) - top : flatX(value) - left));
}

// Lines that begin at `starts` in a list of flat points, as one path.
function pathOfLines(flat, starts, isWanted = () => true) {
  const lines = new Path2D();
  for (let line = 0; line + 1 < starts.length; line++) {
    if (!isWanted(line)) continue;
    lines.moveTo(flat[2 * starts[line]], flat[2 * starts[line] + 1]);
    for (let at = starts[line] + 1; at < starts[line + 1]; at++) lines.lineTo(flat[2 * at], flat[2 * at + 1]);
  }
  return lines;
}

// The segments for which `wanted(cell, the cell across)` holds. Each is taken once, from its higher cell.
function pathOfBorders({ across, vertexCell, flat }, wanted) {
  const lines = new Path2D();
  for (let at = 0, penAt = -1; at < across.length; at++) {
    if (across[at] < vertexCell[at] && wanted(vertexCell[at], across[at])) {
      if (penAt !== at) lines.moveTo(flat[2 * at], flat[2 * at + 1]);
      penAt = at + 1;
      lines.lineTo(flat[2 * penAt], flat[2 * penAt + 1]);
    }
  }
  return lines;
}

// What depends on the geometry alone is worked out once.
function prepareToDraw(geometry) {
  if (geometry.flat) return;
  const flat = (geometry.flat = flattened(geometry, geometry.vertices));
  geometry.coast = pathOfBorders(geometry, (cell, other) => other === COAST);
  geometry.water = pathOfLines(flattened(geometry, addUp(geometry.waterSteps, 1e6)), geometry.waterStarts);
  geometry.cellCommunity = geometry.cellUnit.map((unit) => geometry.unitCommunity[unit]);
  geometry.labelSpots = flattened(geometry, Array.from(geometry.cellUnit, (unit) => pointOf(geometry, unit)).flat());
  geometry.cellBoxes = Array.from(geometry.cellUnit, emptyBox);
  geometry.vertexCell.forEach((cell, at) => grow(geometry.cellBoxes[cell], flat[2 * at], flat[2 * at + 1]));
  // A shore's name belongs on its land, and water gets none.
  for (const [cell, ...point] of geometry.shoreSpots) geometry.labelSpots.set(point.length ? flattened(geometry, point) : [NaN, NaN], 2 * cell);
}

// One drawing of one side, for the view of the moment.
class Annotations {
  constructor(pen, viewport, twin, side, buttons) {
    const { geometry, frame, theme, streets } = twin;
    Object.assign(this, { pen, viewport, twin, side, geometry, frame, theme, streets });
    prepareToDraw(geometry);
    this.origin = viewport.project([geometry.vertices[0], geometry.vertices[1]]);
    this.isZoomedIn = viewport.zoom > twin.wholeZoom + 0.7;
    this.isPastel = !side.chances && !frame.focus;
    const [west, north] = this.origin.map((pixels) => -pixels / viewport.scale);
    const [east, south] = [west + viewport.width / viewport.scale, north + viewport.height / viewport.scale];
    this.isInView = geometry.cellBoxes.map((box) => box[0] < east && box[2] > west && box[1] < south && box[3] > north);
    this.labels = [];
    this.taken = [[0, 0, buttons.offsetLeft + buttons.offsetWidth, buttons.offsetTop + buttons.offsetHeight]];
  }

  toScreen(flat, at) {
    return [this.origin[0] + flat[2 * at] * this.viewport.scale, this.origin[1] + flat[2 * at + 1] * this.viewport.scale];
  }

  isOnScreen([x, y], margin = 0) {
    return x > margin && y > margin && x < this.viewport.width - margin && y < this.viewport.height - margin;
  }

  shows(what) {
    return this.viewport.metersPerPixel < SHOWN_FROM[what];
  }

  drawLines() {
    const { pen, viewport, geometry, frame, side, theme } = this;
    const { labels, outlined } = side;
    side.borders ??= pathOfBorders(geometry, (cell, other) => other !== COAST && labels[cell] !== labels[other]);
    side.outlines ??= pathOfBorders(geometry, (cell, other) => outlined && outlined[cell] !== (outlined[other] ?? 0));
    pen.save();
    pen.translate(...this.origin);
    pen.scale(viewport.scale, viewport.scale);
    const ink = theme.dark && !this.isPastel ? "#ebeef5" : INK;
    if (this.streets) this.drawStreets(ink);
    if (this.isZoomedIn) this.drawDetail(ink);
    this.stroke(geometry.coast, "#7d8696", 0.8);
    this.stroke(side.borders, side.chances ? `${ink}90` : ink, (side.chances ? 0.8 : 1.3) + (this.isZoomedIn ? 0.9 : 0));
    if (frame.sides.length === 1) this.stroke(side.outlines, `${INK}60`, 0.5);
    else this.stroke(side.outlines, theme.outline, frame.focus ? 3 : 1.4);
    this.drawWater();
    // A route leads to the site of the lottery's map, which the other side may not share.
    for (const route of side === frame.sides.at(-1) ? frame.routes : []) {
      const line = pathOfLines(flattened(geometry, route), [0, route.length / 2]);
      this.stroke(line, "#ffffff", 6);
      this.stroke(line, PIN, 3);
    }
    pen.restore();
  }

  stroke(lines, strokeStyle, width) {
    Object.assign(this.pen, { strokeStyle, lineWidth: width / this.viewport.scale, lineCap: width > 1 ? "round" : "butt" });
    this.pen.stroke(lines);
  }

  // The shore is good to a kilometer, so from close by, or over a street map, a waterfront home must show through.
  drawWater() {
    const { pen, geometry } = this;
    pen.globalAlpha = this.shows("roughShore") || this.twin.tiles.isOn ? 0.65 : 1;
    pen.fillStyle = this.frame.scale.water[this.theme.name];
    pen.fill(geometry.water, "evenodd");
    this.stroke(geometry.water, pen.fillStyle, 1.2);
    this.stroke(geometry.water, "#7d8696", 0.7);
    pen.globalAlpha = 1;
  }

  drawDetail(ink) {
    const { geometry, viewport, isInView, theme } = this;
    const isShown = (cell, other) => other !== COAST && isInView[cell];
    const hasRoom = (viewport.width * viewport.height) / isInView.filter(Boolean).length > LEAST_PIXELS_A_CELL;
    // Streets say more than cells do, and blurred cells say nothing.
    if (hasRoom && !this.streets && !geometry.isBlurred) this.stroke(pathOfBorders(geometry, isShown), `${ink}38`, 0.7);
    const { cellCommunity } = geometry;
    const borders = pathOfBorders(geometry, (cell, other) => isShown(cell, other) && cellCommunity[cell] !== cellCommunity[other]);
    this.stroke(borders, `${COMMUNITY_INK[ink === INK ? "light" : theme.name]}c0`, 1.3);
  }

  drawStreets(ink) {
    const { streets, geometry } = this;
    streets.flat ??= flattened(geometry, streets.vertices);
    streets.paths ??= [0, 1].map((isMajor) => pathOfLines(streets.flat, streets.starts, (line) => streets.isMajor[line] === isMajor));
    const color = this.isPastel ? "#ffffffd0" : `${ink}45`;
    const isClose = this.shows("minorStreets");
    this.stroke(streets.paths[0], isClose ? color : `${color.slice(0, 7)}40`, this.shows("minorNames") ? 2 : isClose ? 1 : 0.5);
    this.stroke(streets.paths[1], color, this.shows("majorNames") ? 3.5 : 1.4);
    const found = this.twin.found?.street;
    if (found !== undefined) this.stroke(pathOfLines(streets.flat, streets.starts, (line) => streets.streetOfLine[line] === found), PIN, 3.5);
  }

  // Earlier labels crowd out later ones.
  drawLabels() {
    const { pen, viewport, geometry, frame, side } = this;
    Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
    const named = (places) => places.map(([name, ...point]) => [name, viewport.project(point)]);
    for (const [, spot] of named(frame.sites)) this.dot(spot, 4, INK);
    for (const pin of this.twin.pins) this.dot(viewport.project(pin), 7, PIN);
    for (const [name, spot] of named(frame.sites)) this.write(name, spot, "600 12px", [14, -14]);
    const { found } = this.twin;
    if (["town", "street"].includes(found?.kind)) this.write(found.name, viewport.project(found.point), "600 13px", [17, -17]);
    const nameLandmarks = () => named(geometry.landmarks).forEach(([name, spot]) => this.write(name, spot, "600 13px", [0, 17, -17]));
    // From afar every district needs its number. From close by a number has room to step aside.
    if (this.isZoomedIn) nameLandmarks();
    if (!side.chances && !frame.sites.length && side.numbers.length > 1) {
      const font = this.isZoomedIn ? "700 16px" : "700 12px";
      for (const { group, spot } of this.middles(side.labels)) this.write(side.numbers[group], spot, font, [0, 20, -20, 40, -40].slice(0, this.isZoomedIn ? 5 : 1));
    }
    if (!this.isZoomedIn) nameLandmarks();
    const wantsMore = this.isZoomedIn || !geometry.landmarks.length;
    const namesCommunities = frame.sites.length ? this.isZoomedIn : wantsMore; // From afar they would crowd the sites' names.
    for (const { group, spot, box } of namesCommunities ? this.middles(geometry.cellCommunity) : []) {
      if ((box[2] - box[0]) * viewport.scale > 110) this.write(geometry.communities[group], spot, "italic 12px", [0, 18, -18, 38, -38]);
    }
    if (this.streets) this.nameStreets();
    let room = wantsMore ? (viewport.width * viewport.height) / PIXELS_A_TOWN : 0;
    for (const [name, ...point] of geometry.towns) {
      if (room < 1) break;
      if (!this.labels.some(({ text }) => text === name) && this.write(name, viewport.project(point), "400 11px", [0], 8)) room -= 1;
    }
  }

  // For each group of cells, the spot nearest to the middle of what is on screen of it.
  middles(groupOfCell) {
    const { labelSpots, cellBoxes } = this.geometry;
    const groups = new Map();
    groupOfCell.forEach((group, cell) => {
      const spot = group >= 0 && this.isInView[cell] && this.toScreen(labelSpots, cell);
      if (!spot || !this.isOnScreen(spot, 10)) return;
      if (!groups.has(group)) groups.set(group, { group, spots: [], box: emptyBox(), sums: [0, 0, 0] });
      const { spots, box, sums } = groups.get(group);
      const [west, north, east, south] = cellBoxes[cell];
      const area = (east - west) * (south - north);
      spots.push(spot);
      grow(box, west, north);
      grow(box, east, south);
      [spot[0], spot[1], 1].forEach((value, at) => (sums[at] += value * area));
    });
    return [...groups.values()].map(({ group, spots, box, sums: [x, y, area] }) => {
      const away = (spot) => (spot[0] - x / area) ** 2 + (spot[1] - y / area) ** 2;
      return { group, box, spot: spots.reduce((best, spot) => (away(spot) < away(best) ? spot : best)) };
    });
  }

  // Each name goes along its street's longest straight stretch on screen.
  nameStreets() {
    const { flat, starts, isMajor, streetOfLine, names } = this.streets;
    const longest = new Map();
    streetOfLine.forEach((street, line) => {
      if (street < 0 || !this.shows(isMajor[line] ? "majorNames" : "minorNames")) return;
      for (let at = starts[line]; at + 1 < starts[line + 1]; at++) {
        const stretch = this.clipped(this.toScreen(flat, at), this.toScreen(flat, at + 1));
        if (stretch?.length > (longest.get(street)?.length ?? 40)) longest.set(street, { ...stretch, street, isMajor: isMajor[line] });
      }
    });
    const inOrder = [...longest.values()].sort((one, other) => other.isMajor - one.isMajor || other.length - one.length);
    for (const { street, middle, angle } of inOrder) {
      if (street !== this.twin.found?.street) this.write(names[street], middle, "400 11px", [0], 1, angle);
    }
  }

  // The part of a segment that is on screen, if any.
  clipped([x, y], [toX, toY]) {
    const [across, down] = [toX - x, toY - y];
    const within = (start, step, size) => [-start / step, (size - start) / step].sort((one, other) => one - other);
    if (Math.hypot(across, down) < 40) return undefined;
    const [sideways, upright] = [within(x, across, this.viewport.width), within(y, down, this.viewport.height)];
    const [from, to] = [Math.max(0, sideways[0], upright[0]), Math.min(1, sideways[1], upright[1])];
    const half = (from + to) / 2;
    return { middle: [x + half * across, y + half * down], length: (to - from) * Math.hypot(across, down), angle: Math.atan(down / across) };
  }

  dot([x, y], radius, fill) {
    const { pen } = this;
    this.taken.push([x - radius, y - radius, x + radius, y + radius]);
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: fill, strokeStyle: "#ffffff", lineWidth: 2 });
    pen.fill();
    pen.stroke();
  }

  // Writes a text at the first of the heights above a spot where it touches no other, and says whether there was one.
  write(text, [x, y], font, rises, spacing = 1, angle = 0) {
    const { pen, theme } = this;
    if (!this.isOnScreen([x, y])) return false;
    pen.font = `${font} ${theme.font}`;
    const [width, height] = [pen.measureText(text).width, parseInt(font.split(" ")[1])];
    for (const rise of rises) {
      const boxes = boxesAlong(x, y - rise, width, height, angle);
      const fits = (box) => this.isOnScreen(box.slice(0, 2)) && this.isOnScreen(box.slice(2));
      if (!boxes.every((box) => fits(box) && !this.taken.some((other) => touches(box, other, spacing)))) continue;
      this.taken.push(...boxes);
      this.labels.push({ text, x, y: y - rise, width, height, angle });
      const [ink, halo] = theme.dark && !this.isPastel ? ["#f2f4f8", "#11151ce0"] : [INK, "#ffffffe0"];
      pen.save();
      pen.translate(x, y - rise);
      pen.rotate(angle);
      Object.assign(pen, { strokeStyle: halo, lineWidth: 3, fillStyle: ink });
      pen.strokeText(text, 0, 0);
      pen.fillText(text, 0, 0);
      pen.restore();
      return true;
    }
    return false;
  }
}

// Squares that together cover a text, at any angle.
function boxesAlong(x, y, width, height, angle) {
  const count = Math.ceil(width / height) + 1;
  const [half, reach] = [height / 2 + 1, Math.max(width - height, 0) / 2];
  return Array.from({ length: count }, (_, at) => {
    const along = reach * ((2 * at) / (count - 1) - 1);
    const [middleX, middleY] = [x + along * Math.cos(angle), y + along * Math.sin(angle)];
    return [middleX - half, middleY - half, middleX + half, middleY + half];
  });
}

function touches(box, other, spacing) {
  return box[0] < other[2] + spacing && other[0] < box[2] + spacing && box[1] < other[3] + spacing && other[1] < box[3] + spacing;
}
