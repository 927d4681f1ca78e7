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
