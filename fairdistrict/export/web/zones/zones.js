// The report of a result whose homes are private: blurred zones, and the draw checked against the maps' hashes.

function drawn(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function showZones(zones, hasSites) {
  const areas = zones.map(({ path, color, title }) => drawn("path", { d: path, fill: color }, drawn("title", {}, title)));
  const marks = zones.flatMap(({ anchor: [x, y] }, position) => [
    ...(hasSites ? [drawn("circle", { cx: x, cy: y, r: 18 })] : []),
    drawn("text", { x, y }, `${position + 1}`),
  ]);
  document.getElementById("zones").replaceChildren(...areas, ...marks);
  const entries = zones.map(({ title, people, color }) =>
    element("li", "", styled(element("i", ""), { background: color }), `${title}: ${people}`));
  document.getElementById("key").replaceChildren(...entries);
}

function offerMaps(maps, hasSites) {
  const menu = document.getElementById("number");
  const step = (by) => {
    menu.selectedIndex = (menu.selectedIndex + by + maps.length) % maps.length;
    showZones(maps[menu.selectedIndex], hasSites);
  };
  menu.onchange = () => step(0);
  document.getElementById("previous").onclick = () => step(-1);
  document.getElementById("next").onclick = () => step(1);
  step(0);
}

// Each finding is a verdict (true, false, or null for not checked) and its claim.
function findingsOf(summary, { committed, sealed, beyond }) {
  const { announced } = fingerprintsOf(committed, sealed);
  const findings = [
    [announced === (summary.seal_sha256 ?? summary.base_sha256), "What this page says was committed gives that fingerprint."],
  ];
  if (!sealed) findings.push([null, `This record has no seal, so its fingerprint does not cover ${beyond}.`]);
  const { maps, struck } = committed.base;
  const { seed, pick } = summary.settings;
  if (summary.stage === "result" && maps) {
    const inPlay = maps.map((_, position) => position + 1).filter((number) => !struck.includes(number));
    const number = summary.slate.drawn;
    const isCommitted = inPlay.includes(number) && maps[number - 1] === summary.plan_sha256;
    findings.push([isCommitted, `Map ${number} was committed to, and was not struck.`]);
    if (pick === null) findings.push([winningNumber(inPlay, seed) === number, `The seed “${seed}” draws map ${number}.`]);
    else findings.push([pick === number ? null : false, `That ball ${number} was fairly drawn: only witnesses can say.`]);
    if (pick === null && seed !== plainSeed(seed)) findings.push([sealed ? false : null, `That the seed is plain. ${oddSeedWords(seed, inPlay)}`]);
  }
  const rest = maps ? "That the hashes are those of the zones shown" : "The draw and the zones shown";
  return [...findings, [null, `${rest}: that takes the homes, so ask the auditor who holds them.`]];
}

function showChecks(summary, hashed) {
  const findings = findingsOf(summary, hashed);
  const looks = { true: ["passed", "Checked. "], false: ["failed", "Not so: "], null: ["unchecked", "Not checked. "] };
  const items = findings.map(([verdict, claim]) => element("li", looks[verdict][0], element("b", "", looks[verdict][1]), claim));
  document.getElementById("findings").replaceChildren(...items);
  document.getElementById("alarm").hidden = findings.every(([verdict]) => verdict !== false);
}
