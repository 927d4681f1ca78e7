// What a typed text could mean: a community, a site, a town, a ZIP code, a street, a unit or coordinates. All of it is
// looked up here, in the browser. A match has a `name`, a `kind`, and a `community`, a `unit` or a `point`.

const MOST_MATCHES = 8;
const SHORT_FORMS = new Map(Object.entries({
  street: "st", saint: "st", avenue: "ave", av: "ave", road: "rd", boulevard: "blvd", drive: "dr", lane: "ln", court: "ct",
  place: "pl", parkway: "pkwy", highway: "hwy", terrace: "ter", circle: "cir", mount: "mt", fort: "ft", township: "twp",
  north: "n", south: "s", east: "e", west: "w",
}));

// Case, accents and punctuation do not count: "penasco" finds "Peñasco", and "st george" finds "St. George".
function folded(text) {
  const bare = text.normalize("NFKD").replace(/[\p{M}'’]/gu, "").toLowerCase();
  return bare.replace(/[^\p{L}\p{N}]+/gu, " ").trim();
}

// Nor do the usual short forms: "N Main St" finds "North Main Street", and the other way round.
function spellings(text) {
  const plain = folded(text);
  return { text, plain, short: plain.split(" ").map((word) => SHORT_FORMS.get(word) ?? word).join(" ") };
}

// Lower is better: the same name, its beginning, the beginnings of its words, or any part of it.
function rankOfName(have, wanted) {
  if (have.text === wanted.text) return 0;
  if (!wanted.plain) return have.text.includes(wanted.text) ? 4 : Infinity;
  if (have.short === wanted.short) return 1;
  if (have.plain.startsWith(wanted.plain)) return 2;
  if (wanted.plain.split(" ").every((word) => ` ${have.plain}`.includes(` ${word}`))) return 3;
  if (` ${have.short} `.includes(` ${wanted.short} `)) return 3;
  return have.plain.includes(wanted.plain) && !/^\d+$/.test(have.plain) ? 4 : Infinity;
}

// Everything that has a name, in the order in which equal matches are offered.
function namedPlaces(geometry, sites, streets) {
  const atPoints = (places, kind, more) => places.map(([name, ...point]) => ({ name, kind, point, ...more }));
  const landmarks = new Set(geometry.landmarks.map(([name]) => name));
  const communities = geometry.communities.map((name, community) => ({ name, kind: geometry.noun, community, isArea: true }));
  return [
    ...communities.filter(({ community }) => membersOf(geometry, community).length),
    ...atPoints(sites, "site", { anywhere: true }),
    ...atPoints(geometry.landmarks, "place", { anywhere: true, isArea: true }),
    ...atPoints([...geometry.towns, ...geometry.townsBeside].filter(([name]) => !landmarks.has(name)), "town", { isArea: true }),
    ...atPoints(geometry.zips, "ZIP code", { isArea: true }),
    ...(streets?.names ?? []).map((name, street) => ({ name, kind: "street", point: streets.middles[street], street, isArea: true })),
  ].map((place) => ({ ...place, spelled: spellings(place.name) }));
}

function matchingNames(named, typed) {
  const wanted = spellings(typed);
  return named.flatMap((place) => {
    const rank = rankOfName(place.spelled, wanted);
    return rank < Infinity ? [{ ...place, rank }] : [];
  });
}

// People type whole addresses, such as "12 Main St, Silver Spring, MD 20910-1234". These are its street, ZIP code and town.
function partsOfAddress(typed) {
  const zip = /\b(\d{5})(-\d{4})?\W*$/.exec(typed);
  const rest = typed.slice(0, zip?.index).replace(/[,\s]+[A-Za-z]{2}\W*$/, (state) => (/,|[A-Z]{2}/.test(state) ? "" : state));
  const [first, ...later] = rest.split(",").map((part) => part.trim());
  return [first.replace(/^\d+\w?\s+|\s+\d+$/g, ""), zip?.[1], ...later].filter(Boolean);
}

function matchingUnits(geometry, typed) {
  if (geometry.isBlurred) return []; // Its units only stand in for the homes.
  geometry.lowerIds ??= geometry.ids.map((id) => id.toLowerCase());
  const wanted = typed.toLowerCase();
  const matches = [];
  geometry.lowerIds.forEach((id, unit) => {
    const isSame = id === wanted;
    if (isSame || (matches.length < MOST_MATCHES && id.startsWith(wanted))) {
      const rank = geometry.ids[unit] === typed ? 0 : isSame ? 1 : 5;
      matches.push({ name: geometry.ids[unit], kind: "unit", unit, rank });
    }
  });
  return matches;
}

function matchingCoordinates(geometry, typed) {
  const readings = readCoordinates(typed);
  const point = readings.find((reading) => unitAt(geometry, reading) !== undefined) ?? readings[0];
  if (!point) return [];
  return [{ name: `${decimal(point[1], 5)}, ${decimal(point[0], 5)}`, kind: "coordinates", point, rank: 1.5 }];
}

// `named` comes from namedPlaces.
function search(geometry, named, typed) {
  const matching = (text) => [...matchingNames(named, text), ...matchingUnits(geometry, text)];
  const inOrder = (matches) => matches.sort((one, other) => one.rank - other.rank);
  let matches = inOrder([...matching(typed), ...matchingCoordinates(geometry, typed)]);
  // A part must match whole, or "12 Spring St" would be answered with Spring Valley's district.
  if (!matches.length) matches = partsOfAddress(typed).flatMap((part) => matching(part).filter(({ rank }) => rank <= 1));
  return matches.slice(0, MOST_MATCHES);
}

// The unit that a match stands for, and the point to pin. The unit is undefined for a point that is off the map.
function placeOf(geometry, match) {
  if (match.point) {
    // A site or a landmark may lie just outside the area, and is still a fair place to start from.
    const unit = unitAt(geometry, match.point) ?? (match.anywhere ? nearestUnit(geometry, match.point) : undefined);
    return { ...match, unit, point: besideCells(geometry, match.point) };
  }
  const unit = match.unit ?? middleUnit(geometry, match.community);
  return { ...match, unit, point: pointOf(geometry, unit) };
}

// Words that tell a place from others of its name.
function whereabouts(geometry, { point }) {
  const community = point && communityOf(geometry, unitAt(geometry, point));
  if (community) return ` in ${community}`;
  const others = point ? geometry.towns.map(([name, ...there]) => [name, kilometers(point, there)]).filter(([, away]) => away > 0) : [];
  return others.length ? ` near ${others.reduce((nearest, town) => (town[1] < nearest[1] ? town : nearest))[0]}` : "";
}

// Where communities overlap, a unit that the map shows as this one's is preferred, so that a pick leads back to it.
function middleUnit(geometry, community) {
  const members = membersOf(geometry, community);
  const shown = members.filter((unit) => geometry.unitCommunity[unit] === community);
  const box = emptyBox();
  for (const unit of members) grow(box, ...pointOf(geometry, unit));
  return nearestUnit(geometry, middleOf(box), shown.length ? shown : members);
}

// Reads coordinates as people paste them: 40.76, -73.92 or 40°45′36″N 73°55′12″W or 48,85; 2,35.

const NUMBER = String.raw`\d+(?:\.\d+)?`;
const MINUTES_AND_SECONDS = String.raw`(?:(${NUMBER})\s*['′’]\s*(?:(${NUMBER})\s*(?:["″”]|''))?)?`;
const ANGLE = String.raw`([-+]?)(${NUMBER})\s*(?:[°º]\s*${MINUTES_AND_SECONDS})?\s*([NSEW]?)`;
const TWO_ANGLES = new RegExp(String.raw`^${ANGLE}(?:\s*[,;/]\s*|\s+)${ANGLE}$`);
const DECIMAL_COMMAS = /^[-+]?\d+,\d+(?:\s*;\s*|,?\s+)[-+]?\d+,\d+$/;

// The points that a text could mean. Latitude first is the usual order, so that reading comes first.
function readCoordinates(text) {
  let plain = text.toUpperCase().replace(/[−–]/g, "-").replace(/[()[\]]/g, "").trim();
  if (DECIMAL_COMMAS.test(plain)) plain = plain.replace(/(\d),(\d)/g, "$1.$2");
  const match = TWO_ANGLES.exec(plain);
  if (!match) return [];
  const [first, second] = [readAngle(match.slice(1, 6)), readAngle(match.slice(6, 11))];
  return [[second, first], [first, second]]
    .filter(([lon, lat]) => lon.mayBeLongitude && lat.mayBeLatitude)
    .map(([lon, lat]) => [lon.degrees, lat.degrees]);
}

function readAngle([sign, degrees, minutes = 0, seconds = 0, letter]) {
  const size = Number(degrees) + minutes / 60 + seconds / 3600;
  return {
    degrees: sign === "-" || /[SW]/.test(letter) ? -size : size,
    mayBeLongitude: size <= 180 && !/[NS]/.test(letter),
    mayBeLatitude: size <= 90 && !/[EW]/.test(letter),
  };
}
