// deck.gl layers for one side. The cells' geometry is uploaded once; a new frame changes only their colors.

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
  ];
}
