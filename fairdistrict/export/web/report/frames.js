// The report holds one frame for each overlay. Those for another map of the slate, or another pin, are made from it.

function frameFor(template, overlay, lottery, { number, place }) {
  // Copies, because drawing leaves each side's borders and labels on it.
  const [fixed, fair] = template.sides.map((side) => ({ ...side }));
  // A page that was opened from a file sends no Referer, which OpenStreetMap's tile policy requires.
  const tiles = location.protocol.startsWith("http") ? template.tiles : "";
  const frame = { ...template, sides: [fixed, fair], tiles };
  if (lottery.isSlate) putMap(fair, lottery, number);
  if (place) frame.pins = [place.point];
  if (place && overlay === "here") shadeFrom(fixed, fair, lottery, place.unit);
  return frame;
}

function putMap(side, lottery, number) {
  const labels = lottery.map(number);
  const k = lottery.titles.length;
  side.labels = Int16Array.from(lottery.geometry.cellUnit, (unit) => labels[unit]);
  side.colors = Array.from(lottery.mapColors.subarray((number - 1) * k, number * k), (color) => lottery.palette[color]);
  [side.title, side.subtitle] = lottery.captions[number - 1][side.chances ? "shaded" : "plain"];
  if (side.outlined) {
    const outline = (community) => (community >= 0 && lottery.isSplit(number, community) ? community + 1 : 0);
    side.outlined = lottery.cellCommunity.map(outline);
  }
}

function shadeFrom(fixed, fair, lottery, unit) {
  const { cellUnit } = lottery.geometry;
  const apart = lottery.apartFrom(unit);
  const district = lottery.fixedLabels[unit];
  // The page may have fewer sampled draws to go on than the tables had, and then says so.
  Object.assign(fair, lottery.basis, { subtitle: lottery.subtitleInPage ?? fair.subtitle });
  fair.chances = Uint16Array.from(cellUnit, (other) => toSteps(apart[other]));
  fixed.chances = Uint16Array.from(fixed.labels, (label) => {
    if (label < 0 || district < 0) return NO_DATA;
    return label === district ? 0 : CERTAIN;
  });
}
