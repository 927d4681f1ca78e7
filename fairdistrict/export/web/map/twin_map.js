// Two maps that pan and zoom together, with a legend and a way to find a place.

const CLOSEST_FIT = 18;
const STREET_ZOOM = 14;

class TwinMap {
  // The finder goes beside the legend, unless the page gives it a place of its own and describes found places itself.
  constructor(parent, { finderParent } = {}) {
    this.streets = undefined; // A page that has the streets themselves puts them here, before its first frame.
    this.onPick = () => {}; // Gets a unit's row, and the place if it was found and not tapped.
    this.onAddress = () => {};
    this.panels = [];
    this.requested = 0;
    this.describesPlaces = !finderParent;
    this.finder = new Finder({ onFound: (place) => this.goTo(place), onAddress: (question) => this.onAddress(question) });
    this.tiles = new TileSwitch(() => this.paint());
    this.legend = element("div", "fd-legend");
    this.grid = element("div", "fd-grid", element("div", "fd-wait", "Drawing the maps…"));
    this.credit = element("span", "");
    const header = element("div", "fd-header", this.legend);
    (finderParent ?? header).append(this.finder.root);
    this.root = element("div", "fd-twin", header, this.grid, element("div", "fd-footer", this.tiles.root, this.credit));
    parent.append(this.root);
    new ResizeObserver(() => this.panels.length && this.followSize()).observe(this.grid);
    this.watch = setInterval(() => this.followPage(), 400);
  }

  // A frame, a street tile or the visitor's location can arrive after the page has dropped this map.
  get isDropped() {
    return !this.root.isConnected;
  }

  // The page can change its theme, or drop this map, without saying so.
  followPage() {
    if (this.isDropped) {
      clearInterval(this.watch);
      this.finder.dispose();
      this.clear();
    } else if (this.panels.length && this.readTheme().dark !== this.theme.dark) {
      this.paint();
    }
  }

  followSize() {
    this.wholeZoom = this.wholeView().zoom;
    if (this.moved) this.moveTo(this.view);
    else this.resetView();
  }

  // One map gets the whole screen, with the legend and the finder.
  toggleFullScreen(chosen) {
    for (const panel of this.panels) panel.box.parentElement.classList.toggle("fd-aside", panel !== chosen);
    if (document.fullscreenElement) document.exitFullscreen();
    else this.root.requestFullscreen();
  }

  // Takes a frame, or the promise of one.
  async show(pending) {
    const number = ++this.requested;
    this.root.dataset.state = "drawing";
    const frame = { ...(await pending), number };
    const [deck, geometry] = await Promise.all([slot("deck").ready, slot(frame.geometry).ready]);
    const isOutdated = number !== this.requested;
    if (isOutdated || this.isDropped) return;
    const isOtherData = geometry !== this.geometry;
    const refit = isOtherData || frame.focus !== this.frame.focus || !this.panels.length;
    Object.assign(this, { deck, geometry, frame });
    if (isOtherData) {
      this.found = undefined;
      for (const panel of this.panels) panel.hover({});
    }
    if (this.panels.length !== frame.sides.length) {
      this.clear();
      this.panels = frame.sides.map((_, position) => new Panel(this, position));
    }
    if (refit) this.resetView();
    this.tiles.use(frame.tiles);
    this.paint();
    this.finder.update(geometry, frame, this.streets);
  }

  clear() {
    for (const panel of this.panels) panel.map.finalize();
    this.panels = [];
    this.grid.replaceChildren();
  }

  readTheme() {
    const { color, fontFamily } = getComputedStyle(this.root);
    const dark = Number(color.match(/\d+/)[0]) > 128;
    return { dark, name: dark ? "dark" : "light", font: fontFamily, outline: dark ? "#33bbee" : "#0077bb" };
  }

  paint() {
    if (this.isDropped) return;
    const { geometry, frame } = this;
    this.theme = this.readTheme();
    this.root.dataset.theme = this.finder.root.dataset.theme = this.theme.name;
    this.root.classList.toggle("fd-ends-at-shore", geometry.endsAtShore);
    for (const panel of this.panels) panel.paint(this.tiles.isOn);
    this.legend.replaceChildren(...legendItems(geometry, frame, this.theme));
    const credit = geometry.credit && `Data: ${geometry.credit}.`;
    this.credit.replaceChildren(`${geometry.note} ${credit} `, this.tiles.isOn ? openStreetMapCredit() : "");
    if (this.found && this.describesPlaces) this.describeFound();
    this.applyView();
  }

  notePainted() {
    if (this.panels.every((panel) => panel.painted === this.requested || panel.box.matches(":fullscreen .fd-aside *"))) this.root.dataset.state = "drawn";
  }

  // A frame's own pins say what its colors are measured from, so they come before that of a found place.
  get pins() {
    return this.frame.pins.length || !this.found ? this.frame.pins : [this.found.point];
  }

  tap(unit) {
    this.found = undefined;
    this.finder.reset();
    this.paint();
    this.onPick(unit);
  }

  goTo(place) {
    if (this.isDropped) return;
    const { geometry } = this;
    this.found = place;
    const units = place.community === undefined ? [place.unit] : membersOf(geometry, place.community);
    const cells = new Set(Array.from(units, (unit) => geometry.unitCell[unit]));
    const box = boxOfCells(geometry, (cell) => cells.has(cell));
    grow(box, ...place.point);
    // Near enough to tell the streets apart, and far enough to see the borders round them.
    const close = this.viewOf(box, place.community === undefined ? 0.46 : 0.25);
    const zoom = Math.max(close.zoom, this.wholeZoom, place.street === undefined ? 0 : STREET_ZOOM);
    const [longitude, latitude] = place.community === undefined ? place.point : [close.longitude, close.latitude];
    this.moveTo({ longitude, latitude, zoom });
    this.paint();
    this.onPick(place.unit, place);
  }

  describeFound() {
    const { name, kind, unit, note } = this.found;
    const lead = kind === "unit" || name === communityOf(this.geometry, unit) ? "" : `${name}: `;
    const words = [lead + foundText(this.geometry, this.frame, unit), note && ` · ${note}`];
    if (kind === "address") words.push(" · Address ", openStreetMapCredit());
    // The finder's own messages come later than a find, and stay until the next.
    const { status } = this.finder;
    if (!status.textContent || status.textContent === this.described) {
      this.finder.say(...words.filter(Boolean));
      this.described = status.textContent;
    }
  }

  // The view that holds a box, with a margin that is a share of the map's shorter side.
  viewOf(box, margin) {
    const { clientWidth, clientHeight } = (this.panels.find((panel) => panel.box.clientWidth) ?? this.panels[0]).box;
    const [width, height] = [Math.max(clientWidth, 50), Math.max(clientHeight, 50)];
    const options = { padding: Math.min(width, height) * margin, maxZoom: CLOSEST_FIT };
    const viewport = new this.deck.WebMercatorViewport({ width, height });
    const { longitude, latitude, zoom } = viewport.fitBounds([box.slice(0, 2), box.slice(2)], options);
    return { longitude, latitude, zoom };
  }

  wholeView() {
    this.geometry.box ??= boxOfCells(this.geometry, () => true);
    return this.viewOf(this.geometry.box, 0.03);
  }

  resetView() {
    const focus = this.frame.focus && this.frame.sides[0].outlined;
    const whole = this.wholeView();
    this.wholeZoom = whole.zoom;
    this.view = focus ? this.viewOf(boxOfCells(this.geometry, (cell) => focus[cell]), 0.2) : whole;
    this.moved = false;
    this.applyView();
  }

  zoomBy(levels) {
    this.moveTo({ ...this.view, zoom: Math.max(0, Math.min(20, this.view.zoom + levels)) });
  }

  moveTo(view) {
    this.view = view;
    this.moved = true;
    this.applyView();
  }

  applyView() {
    for (const panel of this.panels) panel.map.setProps({ viewState: this.view });
  }
}

// The switch for the street map. Streets show only once a tile has loaded, so that offline the map is complete.

class TileSwitch {
  constructor(onChange) {
    this.onChange = onChange;
    this.box = Object.assign(element("input", ""), { type: "checkbox", checked: true });
    this.box.onchange = () => {
      this.probe();
      onChange();
    };
    this.words = element("span", "", " Street map");
    this.root = Object.assign(element("label", "", this.box, this.words), { hidden: true });
  }

  get isOn() {
    return Boolean(this.tiles && this.box.checked && this.online);
  }

  use(tiles) {
    if (tiles === this.tiles) return;
    this.tiles = tiles;
    this.root.hidden = !tiles;
    this.probe();
  }

  probe() {
    if (!this.tiles || !this.box.checked || this.online) return;
    const tile = Object.assign(new Image(), { crossOrigin: "anonymous" });
    tile.onload = () => {
      this.online = true;
      this.words.textContent = " Street map";
      this.onChange();
    };
    tile.onerror = () => {
      this.box.checked = false;
      this.words.textContent = " Street map (offline)";
    };
    tile.src = this.tiles.replace(/\{[xyz]\}/g, "0");
  }
}
