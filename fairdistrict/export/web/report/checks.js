// The report checks itself: it hashes the very maps that it shows, and repeats the draw.
// A finding has a `verdict` (passed, failed or unchecked) and its `words`.

const MOST_LISTED = 8;
const NEEDS_THE_HOMES = "That the zones shown are those that were committed: that takes the homes, so ask the auditor who holds them.";

function finding(passed, ifPassed, ifFailed) {
  return passed ? { verdict: "passed", words: ifPassed } : { verdict: "failed", words: ifFailed };
}

function unchecked(words) {
  return { verdict: "unchecked", words };
}

// Lets the page answer a touch between two maps. A timer would be slowed down in a tab that is out of sight.
function breathe() {
  return new Promise((resolve) => {
    const channel = new MessageChannel();
    channel.port1.onmessage = resolve;
    channel.port2.postMessage(null);
  });
}

async function hashesOfMaps(lottery, onProgress) {
  const hashOf = planHasher(lottery.geometry.ids);
  const hashes = [];
  for (const number of lottery.numbers) {
    hashes.push(hashOf(lottery.map(number)));
    onProgress(number, lottery.numbers.length);
    await breathe();
  }
  return hashes;
}

async function checkSlate(record, lottery, onProgress) {
  const hashes = record.blurring ? record.committed.base.maps : await hashesOfMaps(lottery, onProgress);
  const { committed } = record;
  const base = { ...committed.base, maps: hashes };
  if (base.sites) base.sites = lottery.titles; // The names that residents are told, in place of the recorded ones.
  const fingerprints = fingerprintsOf({ ...committed, base }, record.sealed);
  const findings = [
    record.blurring ? unchecked(NEEDS_THE_HOMES) : checkMaps(hashes, committed.base.maps),
    finding(
      fingerprints.announced === record.fingerprint,
      `Together with the strikes${record.sealed ? ", the limits" : ""} and the seed’s source, the maps give the fingerprint above.`,
      `What this page holds gives the fingerprint ${fingerprints.announced}, not the one above.`,
    ),
  ];
  if (record.isResult) findings.push(...checkDraw(record, lottery, hashes));
  return { fingerprints, findings };
}

function checkMaps(hashes, recorded) {
  const numbers = Array.from({ length: Math.max(hashes.length, recorded.length) }, (_, position) => position + 1);
  const changed = numbers.filter((number) => hashes[number - 1] !== recorded[number - 1]);
  const more = changed.length > MOST_LISTED ? ` and ${whole(changed.length - MOST_LISTED)} more` : "";
  return finding(
    !changed.length,
    `Every map in this page matches its recorded hash (${counted(hashes.length, "map")}).`,
    `These maps do not match their recorded hashes: ${changed.slice(0, MOST_LISTED).join(", ")}${more}.`,
  );
}

function checkDraw({ seed, pick, drawn, planHash, sealed }, lottery, hashes) {
  const findings = [];
  if (pick === null) {
    const winner = winningNumber(lottery.inPlay, seed);
    const gives = `The seed “${seed}” draws map ${winner}`;
    findings.push(finding(winner === drawn, `${gives}, as this page says.`, `${gives}, but this page says map ${drawn}.`));
    // Only releases from before the seal drew with a seed that is not plain.
    if (seed !== plainSeed(seed)) findings.push({ verdict: sealed ? "failed" : "unchecked", words: oddSeedWords(seed, lottery.inPlay) });
  } else {
    findings.push(
      finding(
        pick === drawn && lottery.inPlay.includes(drawn),
        `Map ${drawn} is on the slate, and was not struck.`,
        `Map ${drawn} is struck, is not on the slate, or is not the number that the record says was picked.`,
      ),
      unchecked(
        `That the number ${pick} was fairly drawn cannot be verified: it was picked by other means, such as numbered ` +
        "balls, and typed in. Rely on the witnesses, or on a recording of the draw.",
      ),
    );
  }
  if (hashes[drawn - 1] !== planHash) findings.push({ verdict: "failed", words: `Map ${drawn} is not the record’s drawn map.` });
  return findings;
}

// Without a slate the draw depends on centers and distances, which this page does not repeat.
function checkOneDraw(record, lottery) {
  if (record.blurring) {
    const fingerprints = fingerprintsOf(record.committed, record.sealed);
    const gives = "What this page says was committed gives";
    const matches = finding(fingerprints.announced === record.fingerprint, `${gives} the fingerprint above.`, `${gives} another fingerprint.`);
    return { fingerprints, findings: [matches, unchecked(NEEDS_THE_HOMES)] };
  }
  const matches = planHasher(lottery.geometry.ids)(lottery.fairLabels) === record.planHash;
  const name = record.isResult ? "drawn" : "example";
  const findings = [
    finding(matches, `The ${name} map matches its recorded hash.`, `The ${name} map does not match its recorded hash.`),
    unchecked("For this method the page repeats neither the fingerprint nor the draw. The command “fairdistrict replay” does."),
  ];
  return { fingerprints: { base: record.baseHash, announced: record.fingerprint }, findings };
}

async function showChecks(record, lottery) {
  const badge = document.getElementById("badge");
  const onProgress = (done, total) => (badge.textContent = `Checking map ${whole(done)} of ${whole(total)}…`);
  const { fingerprints, findings } = lottery.isSlate ? await checkSlate(record, lottery, onProgress) : checkOneDraw(record, lottery);
  if (!record.sealed) findings.push(unchecked(`This record has no seal, so its fingerprint does not cover ${record.beyond}.`));
  const headings = { passed: "Checked. ", failed: "Does not match. ", unchecked: "Not checked. " };
  const items = findings.map(({ verdict, words }) => element("li", verdict, element("b", "", headings[verdict]), words));
  document.getElementById("findings").replaceChildren(...items);

  const failures = findings.filter(({ verdict }) => verdict === "failed");
  badge.textContent = failures.length ? "✗ This page does not match its record" : passedText(record, lottery);
  badge.dataset.verdict = failures.length ? "failed" : "passed";
  const alarm = document.getElementById("alarm");
  alarm.hidden = !failures.length;
  alarm.append(...failures.map(({ words }) => element("p", "", words)));
  offerComparison(fingerprints, record.beyond, failures.length > 0);
}

function passedText({ isResult, pick, blurring }, { isSlate }) {
  if (blurring) return `✓ The fingerprint ${isSlate && isResult && pick === null ? "and the draw check" : "checks"} out; the zones cannot be verified here`;
  if (!isSlate) return "✓ The map matches its recorded hash";
  if (!isResult) return "✓ The maps match the fingerprint";
  return pick === null ? "✓ The maps and the draw check out" : "✓ The maps check out; the pick cannot be verified";
}

// A forger could change the maps and the fingerprint together. Only the one that was announced beforehand shows that.
function offerComparison({ base, announced }, beyond, hasFailed) {
  const box = document.getElementById("announced");
  box.oninput = () => {
    const typed = box.value.toLowerCase().replace(/\s/g, "");
    const given = /[0-9a-f]{64}/.exec(typed)?.[0];
    let words = "";
    if (hasFailed && [base, announced].includes(given)) words = "That is this page’s fingerprint, but a check above failed.";
    else if (given === base) words = `✓ It is this page’s base_sha256, which does not cover ${beyond}.`;
    else if (given === announced) words = "✓ It is the same.";
    else if (given) words = "✗ It is not the same. This page is not of the lottery that was announced.";
    else if (typed) words = "A fingerprint has 64 characters: the digits, and the letters a to f.";
    document.getElementById("comparison").textContent = words;
  };
  box.oninput();
}
