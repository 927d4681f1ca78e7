// The legend of a frame.

function legendItems(frame, theme) {
  const noData = frame.scale.noData[theme.name];
  const items = [];
  if (frame.legend) {
    items.push(scaleOfChances(frame, theme));
    const hasGaps = frame.sides.some((side) => side.chances.includes(NO_DATA));
    if (hasGaps) items.push(legendKey("fd-swatch", noData, "Nothing to measure"));
  } else if (frame.sides.length > 1) {
    items.push(legendKey("fd-swatch", stripes(frame.sides[1].colors), "Districts: those that touch differ in color"));
    if (frame.sides[0].labels.includes(-1)) items.push(legendKey("fd-swatch", noData, "In no district"));
  }
  if (frame.sides.length > 1) items.push(legendKey("fd-line", "currentColor", "District border"));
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
