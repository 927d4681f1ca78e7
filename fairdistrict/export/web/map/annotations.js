// Borders, as a mask over the fixed cell edges, so that nothing has to be dissolved. They go on a plain canvas:
// without a graphics card, that is many times faster than WebGL lines.

const COAST = -1;

// Web Mercator, as deck.gl has it at zoom 0, measured from the first vertex to keep single precision enough.
function flatVertices({ vertices }) {
  const flat = vertices.map((degrees, at) =>
    at % 2 ? (-256 / Math.PI) * Math.asinh(Math.tan((degrees * Math.PI) / 180)) : (512 * degrees) / 360);
  return flat.map((value, at) => value - flat[at % 2]);
}

// The segments for which `wanted(cell, the cell across)` holds. Each is taken once, from its higher cell.
function path(geometry, wanted) {
  geometry.flat ??= flatVertices(geometry);
  const { across, vertexCell, flat } = geometry;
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

function drawLines(pen, viewport, geometry, frame, side, theme) {
  const { labels, outlined, chances } = side;
  geometry.coast ??= path(geometry, (cell, other) => other === COAST);
  side.borders ??= path(geometry, (cell, other) => other !== COAST && labels[cell] !== labels[other]);
  side.outlines ??= path(geometry, (cell, other) => outlined && outlined[cell] !== (outlined[other] ?? 0));
  const stroke = (lines, strokeStyle, width) => {
    Object.assign(pen, { strokeStyle, lineWidth: width / viewport.scale, lineCap: width > 1 ? "round" : "butt" });
    pen.stroke(lines);
  };
  pen.save();
  pen.translate(...viewport.project([geometry.vertices[0], geometry.vertices[1]]));
  pen.scale(viewport.scale, viewport.scale);
  const ink = theme.dark && (chances || frame.focus) ? "#ebeef5" : "#1d2433";
  stroke(geometry.coast, "#7d8696", 0.8);
  stroke(side.borders, chances ? `${ink}90` : ink, chances ? 0.8 : 1.3);
  if (frame.sides.length === 1) stroke(side.outlines, "#1d243360", 0.5);
  else stroke(side.outlines, theme.outline, frame.focus ? 3 : 1.4);
  pen.restore();
}

// Names, district numbers and pins, drawn on a plain canvas over each map. Earlier labels crowd out later ones.

// For each group of cells, the point of the cell nearest to the middle of the group's extent.
function anchors(geometry, groupOfCell) {
  const groups = new Map();
  groupOfCell.forEach((group, cell) => {
    if (group < 0) return;
    if (!groups.has(group)) groups.set(group, { group, points: [], box: emptyBox() });
    const point = pointOf(geometry, geometry.cellUnit[cell]);
    groups.get(group).points.push(point);
    grow(groups.get(group).box, ...point);
  });
  return [...groups.values()].map(({ group, points, box }) => {
    const [x, y] = middleOf(box);
    const away = (point) => Math.hypot(point[0] - x, point[1] - y);
    return { group, box, point: points.reduce((best, point) => (away(point) < away(best) ? point : best)) };
  });
}

function drawLabels(pen, viewport, geometry, frame, side, theme, pins) {
  Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
  const onPastel = !side.chances && !frame.focus;
  const [ink, halo] = theme.dark && !onPastel ? ["#f2f4f8", "#11151ce0"] : ["#1d2433", "#ffffffe0"];
  const taken = [];

  const write = (text, point, font, rises = [0]) => {
    const [x, middle] = viewport.project(point);
    pen.font = `${font} ${theme.font}`;
    const half = pen.measureText(text).width / 2 + 3;
    if (x < half || x > viewport.width - half || middle < 8 || middle > viewport.height - 8) return;
    const free = (y) => taken.every((other) => Math.abs(other.x - x) > other.half + half || Math.abs(other.y - y) > 13);
    const y = rises.map((rise) => middle - rise).find(free);
    if (y === undefined) return;
    taken.push({ x, y, half });
    Object.assign(pen, { strokeStyle: halo, lineWidth: 3, fillStyle: ink });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  };
  const dot = (point, radius, fill) => {
    const [x, y] = viewport.project(point);
    taken.push({ x, y, half: radius });
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: fill, strokeStyle: "#ffffff", lineWidth: 2 });
    pen.fill();
    pen.stroke();
  };
  const pixelsWide = ({ box }) => viewport.project([box[2], box[1]])[0] - viewport.project([box[0], box[1]])[0];

  for (const [, ...point] of frame.sites) dot(point, 4, "#1d2433");
  for (const pin of pins) dot(pin, 7, "#0077bb");
  for (const [name, ...point] of frame.sites) write(name, point, "600 12px", [14, -14]);
  if (!side.chances && !frame.sites.length && side.numbers.length > 1) {
    side.anchors ??= anchors(geometry, side.labels);
    for (const { group, point } of side.anchors) write(side.numbers[group], point, "700 12px");
  }
  for (const [name, ...point] of geometry.landmarks) write(name, point, "600 13px", [0, 14, -14]);
  geometry.anchors ??= anchors(geometry, geometry.cellUnit.map((unit) => geometry.unitCommunity[unit]));
  for (const anchor of geometry.anchors) {
    if (pixelsWide(anchor) > 110) write(geometry.communities[anchor.group], anchor.point, "400 11px", [0, 16, -16]);
  }
}
