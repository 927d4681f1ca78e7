// deck.gl layers for one side. The cells' geometry is uploaded once; a new frame changes only their colors.

function cellColor(frame, side, theme) {
  const stops = frame.scale.ramps[theme.name].map(rgb);
  const nothing = rgb(frame.scale.noData[theme.name]);
  const districts = side.colors.map(rgb);
  const plain = (cell) => {
    if (!side.chances) return districts[side.labels[cell]] ?? nothing;
    if (side.chances[cell] === NO_DATA) return nothing;
    return colorOnRamp(stops, frame.scale.power, side.chances[cell]);
  };
  const opacity = (cell) => (frame.focus && !side.outlined[cell] ? 90 : 255);
  return ({ cell }) => [...plain(cell), opacity(cell)];
}

function streetLayer(deck, frame, theme) {
  return new deck.TileLayer({
    id: "streets",
    data: frame.tiles,
    maxZoom: 19,
    tileSize: 256,
    opacity: theme.dark ? 0.08 : 0.6,
    onTileError: () => {}, // The map is complete without them.
    renderSubLayers: (props) =>
      new deck.BitmapLayer(props, { data: null, image: props.data, bounds: props.tile.boundingBox.flat(), desaturate: 1 }),
  });
}

function sideLayers(deck, geometry, frame, side, theme, withStreets) {
  return [
    withStreets && streetLayer(deck, frame, theme),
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
