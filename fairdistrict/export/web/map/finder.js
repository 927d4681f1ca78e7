// "Find a place": a search box with its matches, the browser's location and, where there is a geocoder, addresses.
// An address leaves the browser only by the button that names the geocoder: never by typing, and never by Enter.

class Finder {
  constructor({ onFound, onAddress }) {
    Object.assign(this, { onFound, onAddress });
    this.input = Object.assign(element("input", ""), { type: "search", ariaLabel: "Find a place", autocomplete: "off" });
    Object.assign(this.input, { spellcheck: false, enterKeyHint: "search", oninput: () => this.suggest() });
    this.choices = element("div", "fd-choices");
    this.status = element("p", "fd-status");
    this.status.setAttribute("role", "status");
    const form = element("form", "fd-search", element("div", "fd-box", this.input, this.choices));
    form.setAttribute("role", "search");
    // Browsers give the location to secure pages only, so on plain HTTP there is no button for it.
    if (window.isSecureContext && navigator.geolocation) {
      form.append(button("fd-locate", "Use my location", () => this.locate()));
    }
    form.onsubmit = (event) => {
      event.preventDefault();
      this.takeBestMatch();
    };
    form.onkeydown = (event) => this.steer(event);
    this.root = element("div", "fd-finder", form, this.status);
    this.closeOnOutsideClick = ({ target }) => form.contains(target) || this.offer([]);
    document.addEventListener("pointerdown", this.closeOnOutsideClick);
  }

  dispose() {
    document.removeEventListener("pointerdown", this.closeOnOutsideClick);
  }

  // Called with every frame, which may bring other data, or the geocoder's answer.
  update(geometry, { sites, geocoder }, streets) {
    if (geometry !== this.geometry && this.geometry) this.reset();
    const isFirst = !this.geometry;
    Object.assign(this, { geometry, sites, geocoder, streets, named: undefined });
    const kinds = [
      streets && "street", geometry.towns.length && "town", geometry.zips.length && "ZIP code",
      geometry.communities.length && geometry.noun, sites.length && "site", geocoder && "address",
    ];
    const ways = [...new Set(kinds.filter(Boolean))];
    if (ways.length < 3 && !geometry.isBlurred) ways.push("unit id");
    this.input.placeholder = `Find ${ways.join(", ")} or coordinates`;
    if (isFirst && this.typed) this.suggest();
    if (this.awaited && geocoder?.answer?.ticket === this.awaited) this.takeAnswer(geocoder.answer);
  }

  reset() {
    this.input.value = "";
    this.awaited = undefined;
    this.offer([]);
    this.say();
  }

  get typed() {
    return this.input.value.trim();
  }

  say(...words) {
    this.status.replaceChildren(...words);
  }

  offer(choices) {
    this.choices.replaceChildren(...choices);
  }

  choice(match, position, matches) {
    const choice = button("", element("span", "", match.name), () => this.take(match));
    const hasNamesake = matches.some((other) => other !== match && other.name === match.name && other.kind === match.kind);
    choice.append(element("small", "", match.kind + (hasNamesake ? whereabouts(this.geometry, match) : "")));
    return choice;
  }

  suggest() {
    if (!this.geometry) return [];
    const { typed } = this;
    this.named ??= namedPlaces(this.geometry, this.sites, this.streets);
    const matches = typed ? search(this.geometry, this.named, typed) : [];
    const choices = matches.map(this.choice, this);
    if (typed && !matches.length) {
      choices.push(element("p", "", `Nothing here is called “${typed}”. ${this.advice()}`));
    }
    if (typed && this.geocoder) {
      const label = `Look up this address with ${this.geocoder.name}`;
      choices.push(button("fd-geocode", label, () => this.askGeocoder(typed)));
    }
    this.offer(choices);
    return matches;
  }

  advice() {
    const [lon, lat] = pointOf(this.geometry, this.geometry.cellUnit[0]);
    const example = `${decimal(lat, 4)}, ${decimal(lon - 360 * Math.round(lon / 360), 4)}`;
    const byId = this.geometry.isBlurred ? "" : ` an id such as ${this.geometry.ids[0]},`;
    const advice = `Tap the map, or try another name,${byId} or coordinates such as ${example}.`;
    return this.geocoder ? advice : `${this.streets ? "House numbers" : "Street addresses"} cannot be looked up here. ${advice}`;
  }

  takeBestMatch() {
    const [best] = this.suggest();
    if (best) this.take(best);
  }

  // The arrow keys walk through the choices, and Escape closes them.
  steer(event) {
    const stops = [this.input, ...this.choices.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(event.target) + step]?.focus();
    } else if (event.key === "Escape") {
      this.input.focus();
      this.offer([]);
    }
  }

  take(match) {
    this.awaited = undefined;
    this.offer([]);
    const place = placeOf(this.geometry, match);
    if (place.unit === undefined) return this.sayOffTheMap(match);
    this.say();
    // A phone's keyboard would hide the answer. Whoever has real keys keeps their place in the page.
    if (matchMedia("(pointer: coarse)").matches) this.input.blur();
    else this.input.focus({ preventScroll: true });
    this.onFound(place);
  }

  // Someone who lives just outside must not be given a neighbor's district, so the nearest unit is only offered.
  sayOffTheMap({ name, point, isArea }) {
    const unit = nearestUnit(this.geometry, point);
    const away = distanceText(kilometers(point, pointOf(this.geometry, unit)));
    const nearest = { name: this.geometry.ids[unit], kind: "unit", unit };
    const what = this.geometry.isBlurred ? "spot" : "unit";
    this.say(`${isArea ? "The middle of " : ""}${name} is outside this map. `, button("fd-link", `Go to the nearest ${what}, ${away} away`, () => this.take(nearest)));
  }

  locate() {
    if (!this.geometry) return;
    this.say("Asking your browser where you are…");
    navigator.geolocation.getCurrentPosition(
      ({ coords }) => {
        const note = `Your browser’s location is good to about ${distanceText(coords.accuracy / 1000)}.`;
        this.take({ name: "Your location", kind: "location", point: [coords.longitude, coords.latitude], note });
      },
      () => this.say("Your browser did not give your location. Search for a place, or tap the map."),
      { enableHighAccuracy: true, timeout: 20000 },
    );
  }

  askGeocoder(address) {
    // The ticket tells this question's answer from an earlier one that a frame still carries.
    this.awaited = `${Date.now()}-${Math.random()}`;
    this.offer([]);
    this.say(`Asking ${this.geocoder.name}…`);
    this.onAddress({ address, ticket: this.awaited });
  }

  takeAnswer({ places, problem }) {
    this.awaited = undefined;
    const matches = places.map(([name, ...point]) => ({ name, kind: "address", point }));
    if (problem) return this.say(problem);
    if (matches.length === 1) return this.take(matches[0]);
    this.say("Several addresses match. Choose one.");
    this.offer([...matches.map(this.choice, this), element("p", "", openStreetMapCredit())]);
  }
}
