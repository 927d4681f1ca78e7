// The lottery as the page holds it, and any unit's chances under it: by a formula if it has one, and otherwise by
// counting over maps, which are a slate's own or a sample of draws. lottery_payload.py lists what it is given.

// For a chance that is known to be neither 0 nor 1, though its sum may round to either.
function uncertain(chance) {
  return Math.min(Math.max(chance, NEGLIGIBLE), 1 - NEGLIGIBLE);
}

class Lottery {
  constructor(payload, geometry, struck) {
    Object.assign(this, payload, { geometry, struck: new Set(struck) });
    this.size = geometry.ids.length;
    this.numbers = Array.from({ length: payload.maps.length / this.size }, (_, position) => position + 1);
    this.inPlay = this.numbers.filter((number) => !this.struck.has(number));
    this.basis = { status: payload.statusInPage, draws: this.inPlay.length };
    this.exact = payload.formula && FORMULAS[payload.formula.name](payload.formula);
  }

  // Every unit's district in one map. Maps are numbered from 1.
  map(number) {
    return this.maps.subarray((number - 1) * this.size, number * this.size);
  }

  isSplit(number, community) {
    return this.splits[(number - 1) * this.communityChances.length + community] === 1;
  }

  // 1 if a drawn cell leaves its district of today, and otherwise 0. They travel as bits.
  movesIn(number, cell) {
    const bit = (number - 1) * this.geometry.cellUnit.length + cell;
    return (this.moves[bit >> 3] >> (bit & 7)) & 1;
  }

  // In how many of the maps that can be drawn something holds.
  count(holdsIn) {
    return this.inPlay.filter(holdsIn).length;
  }

  weightsOf(unit) {
    const { centers } = this.formula;
    const place = this.unitPlace[unit];
    if (!centers) {
      const k = this.titles.length;
      return this.exact.weights(Array.from(this.trips.subarray(place * k, (place + 1) * k)));
    }
    const point = pointOf(this.geometry, this.placeUnit[place]);
    return this.exact.weights(centers.map((center) => kilometers(point, center)));
  }

  // A unit's chance of each district.
  districtChances(unit) {
    if (this.exact) {
      const weights = this.weightsOf(unit);
      const hasChoice = weights.filter((weight) => weight > 0).length > 1;
      return this.exact.districts(weights).map((chance, district) => {
        if (weights[district] === 0) return 0;
        return hasChoice ? uncertain(chance) : 1;
      });
    }
    const counts = this.titles.map(() => 0);
    for (const number of this.inPlay) counts[this.map(number)[unit]] += 1;
    return counts.map((count) => count / this.inPlay.length);
  }

  // Every unit's chance of being separated from this one. The map and the words both ask, so the last answer is kept.
  apartFrom(unit) {
    if (this.last?.unit !== unit) this.last = { unit, chances: this.exact ? this.workOutApart(unit) : this.countApart(unit) };
    return this.last.chances;
  }

  workOutApart(unit) {
    const here = this.weightsOf(unit);
    const apart = (there) => {
      if (here.every((weight, center) => weight === there[center])) return 0;
      const canMeet = here.some((weight, center) => weight > 0 && there[center] > 0);
      return canMeet ? uncertain(this.exact.apart(here, there)) : 1;
    };
    return Float64Array.from({ length: this.size }, (_, other) => apart(this.weightsOf(other)));
  }

  countApart(unit) {
    const counts = new Float64Array(this.size);
    for (const number of this.inPlay) {
      const labels = this.map(number);
      for (let other = 0; other < labels.length; other++) counts[other] += labels[other] !== labels[unit];
    }
    return counts.map((count) => count / this.inPlay.length);
  }

  // The share of a community's people for whom `value(unit)` is 1, or its mean over them. NaN if nobody lives there.
  meanOverPeople(community, value) {
    let [sum, total] = [0, 0];
    for (const member of membersOf(this.geometry, community)) {
      sum += this.geometry.unitPeople[member] * value(member);
      total += this.geometry.unitPeople[member];
    }
    return sum / total;
  }

  // With a slate: the share of maps in which most of a community's people are in this unit's district.
  // Otherwise: the chance that one of them, taken at random, is.
  togetherWith(unit, community) {
    if (!this.isSlate) {
      const apart = this.apartFrom(unit);
      return 1 - this.meanOverPeople(community, (member) => apart[member]);
    }
    const isMostlyWith = (number) => {
      const labels = this.map(number);
      return this.meanOverPeople(community, (member) => labels[member] === labels[unit]) > 0.5;
    };
    return this.count(isMostlyWith) / this.inPlay.length;
  }
}

// Exact chances from the distances to the centers, as in cluster/lotteries. docs/proofs.md derives them.
// Each formula turns a place's distances into `weights`, one a center, and works on those: `districts` gives the
// place's chance of each district, and `apart` the chance that two places are in different ones.

const NEGLIGIBLE = 1e-12;

// Circles grow by random amounts and take turns. The first that touches a pair separates it, unless it holds both.
function carveFormula({ delta, radii, nodes, nodeWeights }) {
  const products = new Float64Array(nodes.length);
  // The sum over the centers of `gains` times the chance that no circle with an earlier turn touches.
  // Given a center's turn t, that chance is the product of 1 − t·touch over the others; quadrature integrates it.
  const sumIfFirst = (touch, gains) => {
    products.set(nodeWeights);
    for (const chance of touch) {
      if (chance <= NEGLIGIBLE) continue;
      for (let node = 0; node < nodes.length; node++) products[node] *= 1 - nodes[node] * chance;
    }
    let sum = 0;
    for (let center = 0; center < touch.length; center++) {
      if (gains[center] <= 0) continue;
      for (let node = 0; node < nodes.length; node++) sum += (gains[center] * products[node]) / (1 - nodes[node] * touch[center]);
    }
    return sum;
  };
  return {
    // The chance that each circle reaches the place.
    weights: (distances) => distances.map((distance, center) => Math.exp(Math.min(radii[center] - distance, 0) / delta)),
    districts: (reach) => reach.map((_, center) => sumIfFirst(reach, reach.map((chance, other) => (other === center ? chance : 0)))),
    apart: (one, other) => {
      const touchesEither = one.map((chance, center) => Math.max(chance, other[center]));
      const holdsOnlyOne = one.map((chance, center) => Math.abs(chance - other[center]));
      return sumIfFirst(touchesEither, holdsOnlyOne);
    },
  };
}

// Centers get random head starts. Center i wins both places with chance 1 / Σ_j max(p_j / p_i) over the two places.
function shiftFormula({ delta }) {
  return {
    // The chance of each district.
    weights: (distances) => {
      const nearest = Math.min(...distances);
      const odds = distances.map((distance) => Math.exp((nearest - distance) / delta));
      const total = odds.reduce((sum, each) => sum + each);
      return odds.map((each) => each / total);
    },
    districts: (chances) => chances,
    apart: (one, other) => {
      let together = 0;
      for (let center = 0; center < one.length; center++) {
        if (Math.min(one[center], other[center]) <= NEGLIGIBLE) continue;
        let rivals = 0;
        for (let rival = 0; rival < one.length; rival++) rivals += Math.max(one[rival] / one[center], other[rival] / other[center]);
        together += 1 / rivals;
      }
      return 1 - together;
    },
  };
}

const FORMULAS = { carve: carveFormula, shift: shiftFormula };
