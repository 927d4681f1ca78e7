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

// SHA-256, as FIPS 180-4 defines it. The browser's own, crypto.subtle, is missing on pages served over plain HTTP.

function firstPrimes(count) {
  const primes = [];
  for (let candidate = 2; primes.length < count; candidate++) {
    if (primes.every((prime) => candidate % prime)) primes.push(candidate);
  }
  return primes;
}

// The standard's constants are the first 32 bits after the point in the square and cube roots of the first primes.
const fractionBits = (root) => Math.floor((root % 1) * 2 ** 32);
const FIRST_STATE = Int32Array.from(firstPrimes(8), (prime) => fractionBits(Math.sqrt(prime)));
const ROUND_CONSTANTS = Int32Array.from(firstPrimes(64), (prime) => fractionBits(Math.cbrt(prime)));

function rotated(word, bits) {
  return (word >>> bits) | (word << (32 - bits));
}

// The hash of some bytes, in hexadecimal.
function sha256(bytes) {
  // The message is followed by a 1 bit, by zeros, and by its length in bits, up to a whole number of 64-byte blocks.
  const padded = new Uint8Array(64 * Math.ceil((bytes.length + 9) / 64));
  padded.set(bytes);
  padded[bytes.length] = 0x80;
  const message = new DataView(padded.buffer);
  message.setUint32(padded.length - 8, Math.floor(bytes.length / 2 ** 29));
  message.setUint32(padded.length - 4, (bytes.length * 8) % 2 ** 32);

  const state = FIRST_STATE.slice();
  const schedule = new Int32Array(64);
  for (let start = 0; start < padded.length; start += 64) {
    fillSchedule(schedule, message, start);
    mixBlock(state, schedule);
  }
  return Array.from(state, (word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
}

function fillSchedule(schedule, message, start) {
  for (let round = 0; round < 16; round++) schedule[round] = message.getInt32(start + 4 * round);
  for (let round = 16; round < 64; round++) {
    const early = schedule[round - 15];
    const late = schedule[round - 2];
    const fromEarly = rotated(early, 7) ^ rotated(early, 18) ^ (early >>> 3);
    const fromLate = rotated(late, 17) ^ rotated(late, 19) ^ (late >>> 10);
    schedule[round] = schedule[round - 16] + fromEarly + schedule[round - 7] + fromLate;
  }
}

// The letters are the standard's own. They are plain variables because a slate is many megabytes to hash.
function mixBlock(state, schedule) {
  let a = state[0], b = state[1], c = state[2], d = state[3], e = state[4], f = state[5], g = state[6], h = state[7];
  for (let round = 0; round < 64; round++) {
    const choice = (e & f) ^ (~e & g);
    const majority = (a & b) ^ (a & c) ^ (b & c);
    const first = (h + (rotated(e, 6) ^ rotated(e, 11) ^ rotated(e, 25)) + choice + ROUND_CONSTANTS[round] + schedule[round]) | 0;
    const second = ((rotated(a, 2) ^ rotated(a, 13) ^ rotated(a, 22)) + majority) | 0;
    h = g; g = f; f = e; e = (d + first) | 0;
    d = c; c = b; b = a; a = (first + second) | 0;
  }
  state[0] += a; state[1] += b; state[2] += c; state[3] += d; state[4] += e; state[5] += f; state[6] += g; state[7] += h;
}

function sha256OfText(text) {
  return sha256(new TextEncoder().encode(text));
}
