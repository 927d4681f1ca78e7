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
