// Exact chances from the distances to the centers, as in cluster/lotteries. docs/methods.md derives them.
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
