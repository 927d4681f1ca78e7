// What the lottery means for one place, in words: the answer above the map, and the details below it.

const MOST_COMMUNITIES = 3;
const MOST_BARS = 8;
const LEAST_BAR = 0.001;

class Answer {
  constructor(lottery, record, place) {
    Object.assign(this, { lottery, record, place, unit: place.unit, geometry: lottery.geometry });
    this.districtChances = lottery.districtChances(place.unit);
    // The community that was searched for comes first; a unit may be in several.
    const holdsUnit = (community) => membersOf(this.geometry, community).includes(place.unit);
    const first = place.community ?? this.geometry.unitCommunity[place.unit];
    const others = [...this.geometry.communities.keys()].filter((community) => community !== first && holdsUnit(community));
    this.communities = first < 0 ? [] : [first, ...others].slice(0, MOST_COMMUNITIES);
  }

  // "is in District 3", or with sites "goes to Lincoln School".
  assigned(title) {
    if (title === undefined) return [this.lottery.hasSites ? "is in no zone" : "is in no district"];
    return [this.lottery.hasSites ? "goes to " : "is in ", element("b", "", title)];
  }

  main(onOpen) {
    const { lottery, record } = this;
    const parts = this.heading();
    if (lottery.fixedIsToday) parts.push(element("p", "verdict", "Today this place ", ...this.assigned(this.fixedTitle), "."));
    const hasChances = lottery.basis.status !== "withheld";
    if (record.isResult || !hasChances) {
      const labels = lottery.isSlate ? lottery.map(record.drawn) : lottery.fairLabels;
      const opening = `In the ${record.isResult ? "drawn" : "example"} map, this place `;
      parts.push(element("p", "verdict", opening, ...this.assigned(lottery.titles[labels[this.unit]]), "."));
    }
    if (hasChances) parts.push(...this.chances(onOpen));
    if (record.blurring) parts.push(element("p", "ask", record.blurring));
    return parts;
  }

  chances(onOpen) {
    const { lottery, record } = this;
    const parts = [];
    // A district's number means something before the draw only where it is a site's, or goes by today's map.
    const hasKnownDistricts = lottery.hasSites || lottery.isNumberedByToday;
    if (hasKnownDistricts) parts.push(this.chanceBars());
    parts.push(...this.communities.map((community) => this.communityFate(community)));
    if (!hasKnownDistricts && this.measuredCommunity === undefined) parts.push(this.likeliestDistrict());
    if (lottery.isSlate) parts.push(dotStrip(lottery, this.question(), record.drawn, onOpen));
    return parts;
  }

  heading() {
    const { geometry, unit } = this;
    const { kind, name, isArea, note } = this.place;
    const called = kind === "ZIP code" ? `ZIP code ${name}` : name;
    const title = isArea || kind === "site" || kind === "address" ? called : geometry.communities[this.communities[0]] ?? "Your place";
    const notes = [];
    if (isArea) notes.push(element("b", "", "This is for its middle, and other parts may differ. "), "Tap the map to move the pin to your home. ");
    if (note) notes.push(`${note} `);
    if (!geometry.isBlurred) notes.push(`Unit ${unitText(geometry, unit)}. `);
    if (kind === "address") notes.push("Address ", openStreetMapCredit());
    return [element("h3", "", title), element("p", "quiet", ...notes)];
  }

  get fixedTitle() {
    return this.lottery.fixedTitles[this.lottery.fixedLabels[this.unit]];
  }

  get measuredCommunity() {
    return this.communities.find((community) => !Number.isNaN(this.lottery.communityChances[community]));
  }

  get likeliest() {
    return this.districtChances.indexOf(Math.max(...this.districtChances));
  }

  communityFate(community) {
    const { lottery, record } = this;
    const name = this.geometry.communities[community];
    const split = lottery.communityChances[community];
    if (Number.isNaN(split)) return element("p", "", `${name} is too small for this data to tell whether it is split.`);
    const emphasis = community === this.measuredCommunity && !lottery.hasSites && !lottery.fixedIsToday && !record.isResult ? "verdict" : "";
    const chance = element("b", "", chanceText(split % 1 ? uncertain(1 - split) : 1 - split, lottery.reported));
    const sentence = lottery.isSlate ? [`${name} is whole `, chance, "."] : [`The chance that ${name} stays whole: `, chance, "."];
    if (lottery.isTooLarge?.[community]) sentence.push(" It has more people than one district may hold.");
    if (record.isResult) sentence.push(` The drawn map ${fateText(lottery.fairPieces[community])}.`);
    return element("p", emphasis, ...sentence);
  }

  likeliestDistrict() {
    const { lottery } = this;
    const chance = element("b", "", chanceText(this.districtChances[this.likeliest], lottery.basis));
    const title = lottery.titles[this.likeliest];
    const opening = lottery.isSlate ? `This place is in ${title} ` : `This place’s likeliest district is ${title}: `;
    return element("p", this.record.isResult ? "" : "verdict", opening, chance, ".");
  }

  chanceBars() {
    const rows = this.districtChances.map((chance, site) => [this.lottery.titles[site], chance]);
    const heading = this.record.isResult ? "Its chances before the draw" : "Where the draw could put this place";
    return element("div", "sites", element("h4", "", heading), this.bars(rows, this.lottery.basis));
  }

  // What a filled dot means: the likeliest site, or else a whole community, or else the likeliest district.
  question() {
    const { lottery, likeliest, measuredCommunity } = this;
    if (!lottery.hasSites && measuredCommunity !== undefined && !lottery.isTooLarge[measuredCommunity]) {
      return { holdsIn: (number) => !lottery.isSplit(number, measuredCommunity), yes: "Whole", no: "Split" };
    }
    const holdsIn = (number) => lottery.map(number)[this.unit] === likeliest;
    return { holdsIn, yes: lottery.titles[likeliest], no: "Another" };
  }

  // The place under the map that is open.
  inMap(number) {
    const { lottery, measuredCommunity } = this;
    const sentence = [`In map ${number}, this place `, ...this.assigned(lottery.titles[lottery.map(number)[this.unit]])];
    if (measuredCommunity !== undefined) {
      const fate = lottery.isSplit(number, measuredCommunity) ? "split" : "whole";
      sentence.push(`, and ${this.geometry.communities[measuredCommunity]} is ${fate}`);
    }
    return [...sentence, "."];
  }

  details() {
    if (this.geometry.isBlurred) return [];
    const heading = (words) => element("h4", "", words);
    const companions = this.companions();
    const sharing = companions.length ? [element("div", "", heading("Who shares a district with this place"), ...companions)] : [];
    return [...sharing, element("div", "", heading("Next door"), this.neighbors(), heading("For comparison"), this.underFixedPlan())];
  }

  companions() {
    const { lottery, geometry, unit } = this;
    const parts = [];
    const rows = geometry.communities.map((name, community) => [name, lottery.togetherWith(unit, community)]);
    if (rows.some(([, chance]) => chance > 0)) {
      const meaning = lottery.isSlate
        ? `How often most of each ${geometry.noun}’s people are in the same district as this place.`
        : `The chance that someone from each ${geometry.noun}, taken at random, is in the same district as this place.`;
      // An average of estimates is no count of draws, so its standard error is not the usual one.
      const basis = lottery.basis.status === "estimated" ? { status: "averaged" } : lottery.basis;
      parts.push(element("p", "quiet", meaning), this.bars(rows, basis));
    }
    if (lottery.isSlate) {
      const apart = lottery.apartFrom(unit);
      const total = (isCounted) => geometry.unitPeople.reduce((sum, each, other) => sum + (isCounted(apart[other]) ? each : 0), 0);
      const [always, ever] = [total((chance) => chance === 0), total((chance) => chance < 1)];
      parts.push(element("p", "", `Its district has ${people(always)} who are there in every map, and ${whole(ever - always)} more who are in some.`));
    }
    return parts;
  }

  neighbors() {
    const { isSlate, risk, reported } = this.lottery;
    const chance = element("b", "", chanceText(risk[this.unit], reported));
    if (!isSlate) return element("p", "", "This place’s highest chance of being separated from a unit next door: ", chance, ".");
    if (risk[this.unit] === 0) return element("p", "", "No map separates this place from a unit next door.");
    return element("p", "", "This place is separated from one of the units next door ", chance, ", and from no other more often.");
  }

  underFixedPlan() {
    const { lottery, measuredCommunity } = this;
    const sentence = [`In ${lottery.fixedName}, this place `, ...this.assigned(this.fixedTitle), "."];
    if (measuredCommunity !== undefined && lottery.fixedPieces[measuredCommunity] > 0) {
      sentence.push(` That map ${fateText(lottery.fixedPieces[measuredCommunity], this.geometry.communities[measuredCommunity])}.`);
    }
    return element("p", "", ...sentence);
  }

  // Names with their chances, likeliest first. Those past the first few are a tap away.
  bars(rows, basis) {
    const least = basis.status === "exact" ? LEAST_BAR : 0;
    const possible = rows.filter(([, chance]) => chance > 0).sort((one, other) => other[1] - one[1]);
    const listed = possible.filter(([, chance]) => chance >= least);
    const bar = ([name, chance]) => {
      const words = basis.status === "averaged" ? `${estimate(chance)} (estimated)` : chanceText(chance, basis);
      const fill = styled(element("i", ""), { width: `${100 * chance}%` });
      return element("li", "", element("span", "", name), element("span", "", words), element("div", "", fill));
    };
    const list = element("div", "", element("ul", "bars", ...listed.slice(0, MOST_BARS).map(bar)));
    const rest = listed.slice(MOST_BARS);
    if (rest.length) {
      list.append(element("details", "", element("summary", "", `${whole(rest.length)} more`), element("ul", "bars", ...rest.map(bar))));
    }
    if (listed.length < possible.length) list.append(element("p", "quiet", "Any other has under 0.1%."));
    return list;
  }
}

function fateText(pieces, name = "it") {
  return pieces > 1 ? `splits ${name} among ${whole(pieces)} districts` : `keeps ${name} whole`;
}

// A slate as a strip of dots, one a map, each of which opens its map.

// `question` says which dots are filled: it has `holdsIn(number)`, and the words for `yes` and `no`.
function dotStrip(lottery, question, drawn, onOpen) {
  const dots = lottery.numbers.map((number) => {
    const state = lottery.struck.has(number) ? "struck" : question.holdsIn(number) ? "yes" : "no";
    const words = state === "struck" ? "Struck" : question[state];
    const name = `Map ${number}${number === drawn ? " (drawn)" : ""}: ${words}`;
    const dot = namedButton(`dot ${state}`, "", name, () => onOpen(number));
    dot.classList.toggle("drawn", number === drawn);
    return dot;
  });
  const strip = element("div", "dots", ...dots);
  // One stop for the Tab key, with the arrow keys inside it, rather than a hundred stops.
  strip.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    const next = step && dots[dots.indexOf(event.target) + step];
    next?.focus();
    next?.click();
  };
  const key = (state, words) => element("span", "", element("i", `dot ${state}`), words);
  const keys = [key("yes", question.yes), key("no", question.no)];
  if (lottery.struck.size) keys.push(key("struck", "Struck"));
  if (drawn) keys.push(key("drawn", "Drawn"));
  return element("div", "", strip, element("p", "keys", ...keys, element("span", "", "Tap a dot to see its map.")));
}

function markOpenDot(number) {
  document.querySelectorAll(".dots .dot").forEach((dot, position) => {
    dot.ariaCurrent = String(position + 1 === number);
    dot.tabIndex = position + 1 === number ? 0 : -1;
  });
}
