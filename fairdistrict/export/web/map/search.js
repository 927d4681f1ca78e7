// What a typed text could mean: a community, a site, a landmark, a unit or coordinates. All of it is looked up here,
// in the browser. A match has a `name`, a `kind`, and a `community`, a `unit` or a `point`.

const MOST_MATCHES = 8;

// Case, accents and punctuation do not count: "penasco" finds "Peñasco", and "st george" finds "St. George".
function folded(text) {
  const bare = text.normalize("NFKD").replace(/[\p{M}'’]/gu, "").toLowerCase();
  return bare.replace(/[^\p{L}\p{N}]+/gu, " ").trim();
}

// Lower is better: the same name, its beginning, the beginnings of its words, or any part of it.
function rankOfName(name, typed) {
  if (name === typed) return 0;
  const [have, wanted] = [folded(name), folded(typed)];
  if (!wanted) return name.includes(typed) ? 4 : Infinity;
  if (have === wanted) return 1;
  if (have.startsWith(wanted)) return 2;
  if (wanted.split(" ").every((word) => ` ${have}`.includes(` ${word}`))) return 3;
  return have.includes(wanted) ? 4 : Infinity;
}

function matchingNames(geometry, sites, typed) {
  const named = [
    ...geometry.communities.map((name, community) => ({ name, kind: geometry.noun, community })),
    ...sites.map(([name, ...point]) => ({ name, kind: "site", point, anywhere: true })),
    ...geometry.landmarks.map(([name, ...point]) => ({ name, kind: "place", point, anywhere: true })),
  ];
  return named
    .filter(({ community }) => community === undefined || membersOf(geometry, community).length)
    .map((match) => ({ ...match, rank: rankOfName(match.name, typed) }));
}

function matchingUnits(geometry, typed) {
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

function search(geometry, sites, typed) {
  const matches = [
    ...matchingNames(geometry, sites, typed),
    ...matchingUnits(geometry, typed),
    ...matchingCoordinates(geometry, typed),
  ];
  const ranked = matches.filter(({ rank }) => rank < Infinity).sort((one, other) => one.rank - other.rank);
  return ranked.slice(0, MOST_MATCHES);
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
