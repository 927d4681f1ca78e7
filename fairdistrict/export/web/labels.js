// Names, district numbers and pins, drawn on a plain canvas over each map. Earlier labels crowd out later ones.

// For each group of cells, the point of the cell nearest to the middle of the group's extent.
function anchors(geometry, groupOf) {
  const { points } = geometry;
  const groups = new Map();
  groupOf.forEach((group, cell) => {
    if (group < 0) return;
    if (!groups.has(group)) groups.set(group, { group, cells: [], box: [Infinity, Infinity, -Infinity, -Infinity] });
    const { cells, box } = groups.get(group);
    cells.push(cell);
    grow(box, points[2 * cell], points[2 * cell + 1]);
  });
  return [...groups.values()].map(({ group, cells, box }) => {
    const away = (cell) => Math.hypot(points[2 * cell] - (box[0] + box[2]) / 2, points[2 * cell + 1] - (box[1] + box[3]) / 2);
    const middle = cells.reduce((best, cell) => (away(cell) < away(best) ? cell : best));
    return { group, box, point: [points[2 * middle], points[2 * middle + 1]] };
  });
}

function grow(box, x, y) {
  box[0] = Math.min(box[0], x);
  box[1] = Math.min(box[1], y);
  box[2] = Math.max(box[2], x);
  box[3] = Math.max(box[3], y);
}

function drawLabels(pen, viewport, geometry, frame, side, theme) {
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

  for (const pin of frame.pins) dot(pin, 7, "#0077bb");
  for (const [, ...point] of frame.sites) dot(point, 4, "#1d2433");
  for (const [name, ...point] of frame.sites) write(name, point, "600 12px", [14, -14]);
  if (!side.chances && !frame.sites.length && side.numbers.length > 1) {
    side.anchors ??= anchors(geometry, side.labels);
    for (const { group, point } of side.anchors) write(side.numbers[group], point, "700 12px");
  }
  for (const [name, ...point] of geometry.landmarks) write(name, point, "600 13px", [0, 14, -14]);
  geometry.anchors ??= anchors(geometry, geometry.community);
  for (const anchor of geometry.anchors) {
    if (pixelsWide(anchor) > 110) write(geometry.communities[anchor.group], anchor.point, "400 11px");
  }
}
