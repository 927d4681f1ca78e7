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
