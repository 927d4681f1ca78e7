// The cells that a map draws and the units that they stand for, and what lies where.
// A cell is one unit's polygon, or the area round all the units at one place. Points are [longitude, latitude].

const EARTH_RADIUS_KM = 6371.0088;
const RADIANS = Math.PI / 180;
const MERCATOR_LIMIT = 85;

function assemble(payload) {
  const { ringStarts, polygonStarts, polygonCell, unitCell, unitPeople } = payload;
  const vertices = addUp(payload.vertexSteps, 1e6);
  for (let at = 1; at < vertices.length; at += 2) {
    vertices[at] = Math.max(-MERCATOR_LIMIT, Math.min(MERCATOR_LIMIT, vertices[at]));
  }
  const vertexCell = new Int32Array(vertices.length / 2);
  const polygons = Array.from(polygonCell, (cell, index) => {
    const rings = Array.from(ringStarts.subarray(polygonStarts[index], polygonStarts[index + 1] + 1));
    const [first, end] = [rings[0], rings.at(-1)];
    vertexCell.fill(cell, first, end);
    const holeIndices = rings.slice(1, -1).map((start) => 2 * (start - first));
    return { cell, rings, shape: { positions: vertices.subarray(2 * first, 2 * end), holeIndices } };
  });
  const cellPeople = new Float64Array(payload.cellUnit.length);
  const cellSize = new Int32Array(payload.cellUnit.length);
  unitCell.forEach((cell, unit) => {
    cellPeople[cell] += unitPeople[unit];
    cellSize[cell] += 1;
  });
  const unitPoints = addUp(payload.unitSteps, 1e8);
  return { ...payload, vertices, vertexCell, polygons, unitPoints, cellPeople, cellSize };
}

// Coordinates travel as whole steps from one point to the next, since small numbers compress better.
function addUp(steps, perDegree) {
  const degrees = new Float64Array(steps.length);
  const sums = [0, 0];
  for (let at = 0; at < steps.length; at++) {
    sums[at % 2] += steps[at];
    degrees[at] = sums[at % 2] / perDegree;
  }
  return degrees;
}

function pointOf({ unitPoints }, unit) {
  return [unitPoints[2 * unit], unitPoints[2 * unit + 1]];
}

function membersOf({ members, memberStarts }, community) {
  return members.subarray(memberStarts[community], memberStarts[community + 1]);
}

function kilometers([lon, lat], [otherLon, otherLat]) {
  const northward = Math.sin(((otherLat - lat) * RADIANS) / 2);
  const eastward = Math.sin(((otherLon - lon) * RADIANS) / 2);
  const haversine = northward ** 2 + Math.cos(lat * RADIANS) * Math.cos(otherLat * RADIANS) * eastward ** 2;
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(Math.sqrt(haversine), 1));
}

// A box is [west, south, east, north].
function emptyBox() {
  return [Infinity, Infinity, -Infinity, -Infinity];
}

function grow(box, x, y) {
  box[0] = Math.min(box[0], x);
  box[1] = Math.min(box[1], y);
  box[2] = Math.max(box[2], x);
  box[3] = Math.max(box[3], y);
}

function middleOf(box) {
  return [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
}

function boxOfCells({ vertices, vertexCell }, isWanted) {
  const box = emptyBox();
  vertexCell.forEach((cell, at) => {
    if (isWanted(cell)) grow(box, vertices[2 * at], vertices[2 * at + 1]);
  });
  return box;
}

// The same point, with its longitude on the cells' side of the 180th meridian.
function besideCells({ middleLongitude }, [lon, lat]) {
  return [lon - 360 * Math.round((lon - middleLongitude) / 360), lat];
}

// A point is in a polygon if a ray from it crosses the polygon's rings an odd number of times.
function holds(vertices, rings, [x, y]) {
  let inside = false;
  for (let ring = 0; ring + 1 < rings.length; ring++) {
    for (let at = 2 * rings[ring]; at + 2 < 2 * rings[ring + 1]; at += 2) {
      const [fromY, toY] = [vertices[at + 1], vertices[at + 3]];
      if (fromY > y === toY > y) continue;
      const crossing = vertices[at] + ((y - fromY) / (toY - fromY)) * (vertices[at + 2] - vertices[at]);
      if (crossing > x) inside = !inside;
    }
  }
  return inside;
}

// The unit whose area holds a point, or undefined if the point is off the map.
function unitAt(geometry, point) {
  const nearby = besideCells(geometry, point);
  const polygon = geometry.polygons.find(({ rings }) => holds(geometry.vertices, rings, nearby));
  if (!polygon) return undefined;
  // A coarse cell stands for many places, of which the nearest is meant.
  return geometry.coarse ? nearestUnit(geometry, point) : geometry.cellUnit[polygon.cell];
}

// The nearest of the candidates, passing over those where nobody lives if there is any other.
function nearestUnit(geometry, point, candidates = geometry.ids.keys()) {
  const FARTHER_THAN_ANYWHERE = 1e5;
  let [nearest, least] = [undefined, Infinity];
  for (const unit of candidates) {
    const penalty = geometry.unitPeople[unit] > 0 ? 0 : FARTHER_THAN_ANYWHERE;
    const distance = kilometers(point, pointOf(geometry, unit)) + penalty;
    if (distance < least) [nearest, least] = [unit, distance];
  }
  return nearest;
}
