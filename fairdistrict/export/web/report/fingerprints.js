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

// base_sha256, and the fingerprint that people announce: seal_sha256, unless the record is from before there were seals.
function fingerprintsOf(committed, sealed) {
  const base = sha256OfText(canonicalJson(committed));
  return { base, announced: sealed ? sha256OfText(canonicalJson({ ...sealed, base_sha256: base })) : base };
}

// The same as plain_form in seeds.py.
function plainSeed(seed) {
  const blanks = /[\t-\r\x1c-\x1f\x85\u1680\u2028\u2029\u2800]/gu;
  const invisible = /[\p{Cc}\p{Default_Ignorable_Code_Point}\ufff9-\ufffc\u{13430}-\u{1343f}\u{1d159}]/gu;
  return seed.replace(blanks, " ").replace(invisible, "").normalize("NFKC").replace(/ +/g, " ").trim();
}

// For a seed that is not plain: its odd characters by their codes, and the map that its plain form gives.
function oddSeedWords(seed, numbers) {
  const code = (letter) => `[U+${letter.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}]`;
  const [spelled, plain] = [seed.replace(/^ | $| (?= )|[^ -~]/gu, code), plainSeed(seed)];
  return `The seed has odd characters: “${spelled}”. Its plain form, “${plain}”, gives map ${winningNumber(numbers, plain)}.`;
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
