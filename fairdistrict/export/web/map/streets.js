// The switch for the street map. Streets show only once a tile has loaded, so that offline the map is complete.

class StreetSwitch {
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
