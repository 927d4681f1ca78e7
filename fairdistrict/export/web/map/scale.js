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
