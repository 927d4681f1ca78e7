// Chances as a frame holds them, in whole steps, and their colors.

const CERTAIN = 50000;
const NO_DATA = 65535;

// Rounding must not show a small chance as none, or a great one as certain.
function toSteps(chance) {
  const least = chance > 0 ? 1 : 0;
  const most = chance < 1 - ROUNDING_ERROR ? CERTAIN - 1 : CERTAIN;
  return Math.min(Math.max(Math.round(chance * CERTAIN), least), most);
}

function rgb(hex) {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

function colorOnRamp(stops, power, steps) {
  const position = (steps / CERTAIN) ** power * (stops.length - 1);
  const below = Math.min(Math.floor(position), stops.length - 2);
  return stops[below].map((value, channel) => value + (stops[below + 1][channel] - value) * (position - below));
}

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

function tileLayer(deck, frame, theme) {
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

function sideLayers(deck, geometry, frame, side, theme, withTiles) {
  return [
    withTiles && tileLayer(deck, frame, theme),
    new deck.SolidPolygonLayer({
      id: "cells",
      data: geometry.polygons,
      positionFormat: "XY",
      getPolygon: (polygon) => polygon.shape,
      getFillColor: cellColor(frame, side, theme),
      updateTriggers: { getFillColor: [frame.number, theme.name] },
      opacity: withTiles ? 0.6 : 1,
      pickable: true,
    }),
  ];
}

// The legend of a frame.

function legendItems(geometry, frame, theme) {
  const noData = frame.scale.noData[theme.name];
  const items = [];
  const district = frame.sites.length ? "Zone" : "District";
  if (frame.legend) {
    items.push(scaleOfChances(frame, theme));
    const hasGaps = frame.sides.some((side) => side.chances?.includes(NO_DATA));
    if (hasGaps) items.push(legendKey("fd-swatch", noData, "Nothing to measure"));
  } else if (frame.sides.length > 1) {
    items.push(legendKey("fd-swatch", stripes(frame.sides[1].colors), `${district}s: those that touch differ in color`));
    if (frame.sides[0].labels.includes(-1)) items.push(legendKey("fd-swatch", noData, `In no ${district.toLowerCase()}`));
  }
  if (frame.sides.length > 1) items.push(legendKey("fd-line", "currentColor", `${district} border`));
  if (frame.sides.length > 1 && geometry.communities.length) {
    const noun = geometry.noun[0].toUpperCase() + geometry.noun.slice(1);
    items.push(legendKey("fd-line", COMMUNITY_INK[theme.name], `${noun} border (zoom in)`));
  }
  if (frame.outlineLegend) items.push(legendKey("fd-line fd-thick", theme.outline, frame.outlineLegend));
  return items;
}

function legendKey(kind, background, text) {
  return element("span", "fd-key", styled(element("i", kind), { background }), text);
}

function scaleOfChances(frame, theme) {
  const { ramps, power, ticks } = frame.scale;
  const ramp = styled(element("div", "fd-ramp"), { background: `linear-gradient(to right, ${ramps[theme.name]})` });
  const marks = ticks.map((tick) => styled(element("span", "", `${100 * tick}%`), { left: `${100 * tick ** power}%` }));
  return element("div", "fd-scale", frame.legend, ramp, element("div", "fd-ticks", ...marks));
}

function stripes(colors) {
  const first = colors.slice(0, 3);
  const width = 100 / first.length;
  return `linear-gradient(to right, ${first.map((color, at) => `${color} ${at * width}% ${(at + 1) * width}%`)})`;
}
