// The hashes and the draw of docs/public-draw.md.

// JSON with sorted keys, no spaces, and everything outside printable ASCII escaped.
function canonicalJson(value) {
  if (Array.isArray(value)) return `[${value.map(canonicalJson)}]`;
  if (value !== null && typeof value === "object") {
    return `{${Object.keys(value).sort().map((key) => `${canonicalJson(key)}:${canonicalJson(value[key])}`)}}`;
  }
  // Python writes 0.00005 as 5e-05.
  if (typeof value === "number" && value && Math.abs(value) < 1e-4) return value.toExponential().replace(/e-(\d)$/, "e-0$1");
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[\u007f-\uffff]/g, escaped);
}

// A function from a plan's labels to its plan_sha256: the hash of the list of [id, district].
// The ids are written out once, since only the districts differ from map to map.
function planHasher(ids) {
  const openings = ids.map((id) => `[${canonicalJson(id)},`);
  return (labels) => sha256OfText(`[${openings.map((opening, unit) => `${opening}${labels[unit] + 1}]`)}]`);
}

// Of these maps' numbers, the one for which the text "number:seed" has the lowest hash.
function winningNumber(numbers, seed) {
  const tickets = numbers.map((number) => ({ number, hash: sha256OfText(`${number}:${seed}`) }));
  return tickets.reduce((lowest, ticket) => (ticket.hash < lowest.hash ? ticket : lowest)).number;
}
