// deck.gl layers for one side. The cells' geometry is uploaded once; a new frame changes only colors and lines.

const COAST = -1;

function rgb(hex) {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

function cellColor(frame, side, theme) {
  const { ramps, power, noData } = frame.scale;
  const [stops, nothing, districts] = [ramps[theme.name].map(rgb), rgb(noData[theme.name]), side.colors.map(rgb)];
  const plain = (cell) => {
    if (!side.chances) return districts[side.labels[cell]] ?? nothing;
    if (side.chances[cell] === NO_DATA) return nothing;
    const position = (side.chances[cell] / CERTAIN) ** power * (stops.length - 1);
    const below = Math.min(Math.floor(position), stops.length - 2);
    return stops[below].map((value, channel) => value + (stops[below + 1][channel] - value) * (position - below));
  };
  return ({ cell }) => [...plain(cell), frame.focus && !side.outlined[cell] ? 90 : 255];
}

// Borders are a mask over the fixed cell edges, so nothing has to be dissolved.
function lines(deck, id, geometry, wanted, color, width) {
  const { vertices, across, cellOf } = geometry;
  const ends = [];
  for (let at = 0; at < across.length; at++) {
    if (across[at] < cellOf[at] && wanted(cellOf[at], across[at])) {
      ends.push(vertices[2 * at], vertices[2 * at + 1], vertices[2 * at + 2], vertices[2 * at + 3]);
    }
  }
  const value = new Float64Array(ends);
  const attributes = {
    getSourcePosition: { value, size: 2, stride: 32 },
    getTargetPosition: { value, size: 2, stride: 32, offset: 16 },
  };
  return new deck.LineLayer({ id, data: { length: ends.length / 4, attributes }, getColor: color, getWidth: width });
}

function streets(deck, frame, theme) {
  return new deck.TileLayer({
    id: "streets",
    data: frame.tiles,
    maxZoom: 19,
    tileSize: 256,
    opacity: theme.dark ? 0.08 : 0.6,
    onTileError: () => {},
    renderSubLayers: (props) =>
      new deck.BitmapLayer(props, { data: null, image: props.data, bounds: props.tile.boundingBox.flat(), desaturate: 1 }),
  });
}

function sideLayers(deck, geometry, frame, side, theme, withStreets) {
  const { labels, outlined, chances } = side;
  const ink = theme.dark && (chances || frame.focus) ? [235, 238, 245] : [29, 36, 51];
  const preview = frame.sides.length === 1;
  return [
    withStreets && streets(deck, frame, theme),
    new deck.SolidPolygonLayer({
      id: "cells",
      data: geometry.polygons,
      positionFormat: "XY",
      getPolygon: (polygon) => polygon.shape,
      getFillColor: cellColor(frame, side, theme),
      updateTriggers: { getFillColor: [frame.number, theme.name] },
      opacity: withStreets ? 0.6 : 1,
      pickable: true,
    }),
    lines(deck, "coast", geometry, (cell, other) => other === COAST, [125, 134, 150, 170], 0.7),
    lines(deck, "borders", geometry, (cell, other) => other !== COAST && labels[cell] !== labels[other],
      [...ink, chances ? 120 : 255], chances ? 0.8 : 1.4),
    outlined &&
      lines(deck, "outlines", geometry, (cell, other) => outlined[cell] !== (outlined[other] ?? 0),
        preview ? [29, 36, 51, 70] : rgb(theme.outline), preview ? 0.5 : frame.focus ? 3 : 1.5),
  ];
}
