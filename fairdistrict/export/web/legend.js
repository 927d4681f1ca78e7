// The legend and the tooltip. Users' text goes in as text nodes only, never as markup.

const CERTAIN = 10000;
const NO_DATA = 65535;

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

function styled(node, style) {
  Object.assign(node.style, style);
  return node;
}

function legendItems(frame, theme) {
  const { ramps, power, ticks, noData } = frame.scale;
  const key = (kind, background, text) => element("span", "fd-key", styled(element("i", kind), { background }), text);
  const items = [];
  if (frame.legend) {
    const ramp = styled(element("div", "fd-ramp"), { background: `linear-gradient(to right, ${ramps[theme.name]})` });
    const marks = ticks.map((tick) => styled(element("span", "", `${100 * tick}%`), { left: `${100 * tick ** power}%` }));
    items.push(element("div", "fd-scale", frame.legend, ramp, element("div", "fd-ticks", ...marks)));
    if (frame.sides.some((side) => side.chances.includes(NO_DATA))) {
      items.push(key("fd-swatch", noData[theme.name], "Nothing to measure"));
    }
  } else if (frame.sides.length > 1) {
    const colors = frame.sides[1].colors.slice(0, 3);
    const stripes = colors.map((color, at) => `${color} ${(100 * at) / colors.length}% ${(100 * (at + 1)) / colors.length}%`);
    items.push(key("fd-swatch", `linear-gradient(to right, ${stripes})`, "Districts: those that touch differ in color"));
    if (frame.sides[0].labels.includes(-1)) items.push(key("fd-swatch", noData[theme.name], "In no district"));
  }
  if (frame.sides.length > 1) items.push(key("fd-line", "currentColor", "District border"));
  if (frame.outlineLegend) items.push(key("fd-line fd-thick", theme.outline, frame.outlineLegend));
  return items;
}

function chanceText(steps, draws) {
  const share = steps / CERTAIN;
  if (draws) {
    const inner = Math.min(Math.max(share, 0.5 / draws), 1 - 0.5 / draws);
    return `${(100 * share).toFixed(0)}% ± ${(100 * Math.sqrt((inner * (1 - inner)) / draws)).toFixed(1)} (estimated)`;
  }
  if (share > 0 && share < 0.001) return "under 0.1% (exact)";
  if (share < 1 && share > 0.999) return "over 99.9% (exact)";
  return `${(100 * share).toFixed(share % 1 ? 1 : 0)}% (exact)`;
}

function tooltipLines(geometry, frame, side, cell) {
  const lines = [
    geometry.communities[geometry.community[cell]],
    `${geometry.ids[cell]}: ${geometry.people[cell].toLocaleString("en-US")} people`,
    side.titles[side.labels[cell]] ?? "In no district",
  ];
  if (side.chances && side.chances[cell] !== NO_DATA) {
    lines.push(`${frame.legend}: ${chanceText(side.chances[cell], side.draws)}`);
  }
  return lines.filter(Boolean).map((line) => element("div", "", line));
}
