// Two maps that pan and zoom together.

class TwinMap {
  constructor(parent, { streets }) {
    this.root = parent.appendChild(element("div", "fd-twin"));
    this.grid = element("div", "fd-grid", element("div", "fd-wait", "Drawing the maps…"));
    this.legend = element("div", "fd-legend");
    this.credit = element("span", "");
    this.switch = Object.assign(element("input", ""), { type: "checkbox", checked: streets, onchange: () => (this.lookForStreets(), this.paint()) });
    this.switchLabel = element("label", "", this.switch, " Street map");
    this.root.append(this.legend, this.grid, element("div", "fd-footer", this.switchLabel, this.credit));
    this.panels = [];
    this.requested = 0;
    this.onPick = () => {};
    new ResizeObserver(() => this.panels.length && this.move(this.moved ? this.view : this.fitted())).observe(this.grid);
    // The page can change its theme, or drop this map, without saying so.
    const watch = setInterval(() => {
      if (!this.root.isConnected) {
        clearInterval(watch);
        this.clear();
      } else if (this.panels.length && this.readTheme().dark !== this.theme.dark) {
        this.paint();
      }
    }, 400);
  }

  async show(bytes) {
    const number = ++this.requested;
    this.root.dataset.state = "drawing";
    const frame = await unpack(bytes);
    const [deck, geometry] = await Promise.all([slot("deck").ready, slot(frame.geometry).ready]);
    if (number !== this.requested) return; // A newer frame is on its way.
    frame.number = number;
    frame.sides.forEach((side, at) => {
      for (const name of ["labels", "chances", "outlined"]) side[name] = frame[name + at];
    });
    const refit = geometry !== this.geometry || frame.focus !== this.frame.focus || !this.panels.length;
    Object.assign(this, { deck, geometry, frame });
    if (this.panels.length !== frame.sides.length) {
      this.clear();
      this.panels = frame.sides.map((_, at) => this.panel(at));
      this.lookForStreets();
    }
    if (refit) this.view = this.fitted();
    this.paint();
  }

  clear() {
    for (const panel of this.panels) panel.map.finalize();
    this.panels = [];
    this.grid.replaceChildren();
  }

  panel(at) {
    const button = (symbol, name, view) =>
      Object.assign(element("button", "", symbol), { title: name, ariaLabel: name, onclick: () => this.move(view()) });
    const zoomed = (by) => ((this.moved = true), { ...this.view, zoom: Math.max(0, Math.min(20, this.view.zoom + by)) });
    const panel = {
      title: element("strong", ""),
      subtitle: element("span", ""),
      canvas: element("canvas", "fd-cells"),
      labels: element("canvas", "fd-labels"),
      tooltip: Object.assign(element("div", "fd-tooltip"), { hidden: true }),
    };
    const buttons = element("div", "fd-buttons",
      button("+", "Zoom in", () => zoomed(0.75)),
      button("−", "Zoom out", () => zoomed(-0.75)),
      button("↺", "Reset the view", () => this.fitted()));
    panel.box = element("div", "fd-map", panel.canvas, panel.labels, buttons, panel.tooltip);
    panel.box.onpointerleave = () => (panel.tooltip.hidden = true);
    // deck.gl's own click has a time limit, which a slow machine misses.
    panel.canvas.onpointerdown = (event) => (panel.pressed = event);
    panel.canvas.onclick = ({ offsetX: x, offsetY: y, clientX, clientY }) => {
      if (Math.hypot(clientX - panel.pressed.clientX, clientY - panel.pressed.clientY) > 6) return;
      const hit = panel.map.pickObject({ x, y });
      this.hover(panel, at, hit ?? {});
      if (hit) this.onPick(this.geometry.ids[hit.object.cell]);
    };
    this.grid.append(element("figure", "", element("figcaption", "", panel.title, panel.subtitle), panel.box));
    panel.map = new this.deck.Deck({
      canvas: panel.canvas,
      deviceProps: { webgl: { antialias: false } }, // Lines cover the edges, and smoothing shows seams between cells.
      controller: { dragRotate: false, touchRotate: false, doubleClickZoom: false },
      getCursor: ({ isDragging }) => (isDragging ? "grabbing" : "pointer"),
      onViewStateChange: ({ viewState: { longitude, latitude, zoom } }) => {
        this.moved = true;
        this.move({ longitude, latitude, zoom });
      },
      onHover: (hit) => this.hover(panel, at, hit),
      onAfterRender: () => {
        this.annotate(panel, at);
        panel.painted = panel.painting;
        if (this.panels.every((each) => each.painted === this.requested)) this.root.dataset.state = "drawn";
      },
      onError: (error) => {
        console.error(error);
        panel.subtitle.textContent = "This map needs WebGL. Everything on it is also in the tables.";
      },
    });
    return panel;
  }

  hover({ tooltip, box }, at, { object, x, y }) {
    tooltip.hidden = !object;
    if (!object) return;
    tooltip.replaceChildren(...tooltipLines(this.geometry, this.frame, this.frame.sides[at], object.cell));
    const left = Math.max(4, Math.min(x + 14, box.clientWidth - tooltip.offsetWidth - 4));
    const top = y + tooltip.offsetHeight + 18 < box.clientHeight ? y + 14 : y - tooltip.offsetHeight - 10;
    styled(tooltip, { left: `${left}px`, top: `${top}px` });
  }

  readTheme() {
    const { color, fontFamily } = getComputedStyle(this.root);
    const dark = Number(color.match(/\d+/)[0]) > 128;
    return { dark, name: dark ? "dark" : "light", font: fontFamily, outline: dark ? "#33bbee" : "#0077bb" };
  }

  // The street map shows only once a tile has loaded, so that offline the map is complete without it.
  lookForStreets() {
    this.switchLabel.hidden = !this.frame.tiles;
    if (this.switch.checked && this.frame.tiles && !this.online) {
      const probe = Object.assign(new Image(), { crossOrigin: "anonymous" });
      probe.onload = () => ((this.online = true), this.paint());
      probe.onerror = () => ((this.switch.checked = false), (this.switchLabel.lastChild.data = " Street map (offline)"));
      probe.src = this.frame.tiles.replace(/\{[xyz]\}/g, "0");
    }
  }

  paint() {
    const { deck, geometry, frame } = this;
    const theme = (this.theme = this.readTheme());
    const withStreets = this.switch.checked && this.online;
    this.root.dataset.theme = theme.name;
    this.panels.forEach((panel, at) => {
      const side = frame.sides[at];
      [panel.title.textContent, panel.subtitle.textContent] = [side.title, side.subtitle];
      panel.canvas.ariaLabel = `${side.title} map. Arrow keys pan; the tables below hold the same figures.`;
      panel.painting = frame.number;
      panel.map.setProps({ layers: sideLayers(deck, geometry, frame, side, theme, withStreets) });
    });
    this.legend.replaceChildren(...legendItems(frame, theme));
    const attribution = Object.assign(element("a", "", "© OpenStreetMap contributors"), {
      href: "https://www.openstreetmap.org/copyright", target: "_blank", rel: "noopener",
    });
    const credit = geometry.credit && `Data: ${geometry.credit}.`;
    this.credit.replaceChildren(`${geometry.note} ${credit} `, withStreets ? attribution : "");
    this.move(this.view);
  }

  fitted() {
    const { vertices, cellOf } = this.geometry;
    const wanted = this.frame.focus && this.frame.sides[0].outlined;
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    cellOf.forEach((cell, at) => (!wanted || wanted[cell]) && grow(box, vertices[2 * at], vertices[2 * at + 1]));
    const [width, height] = this.size();
    const padding = Math.min(width, height) * (wanted ? 0.2 : 0.03);
    const { longitude, latitude, zoom } = new this.deck.WebMercatorViewport({ width, height })
      .fitBounds([box.slice(0, 2), box.slice(2)], { padding, maxZoom: 18 });
    this.moved = false;
    return { longitude, latitude, zoom };
  }

  size() {
    const { clientWidth, clientHeight } = this.panels[0].box;
    return [Math.max(clientWidth, 50), Math.max(clientHeight, 50)];
  }

  move(view) {
    this.view = view;
    for (const panel of this.panels) panel.map.setProps({ viewState: view });
  }

  // Called after each WebGL frame, so that lines and names never run ahead of the cells.
  annotate({ labels: canvas, map }, at) {
    const [viewport] = map.getViewports();
    const ratio = window.devicePixelRatio;
    [canvas.width, canvas.height] = [viewport.width * ratio, viewport.height * ratio];
    const pen = Object.assign(canvas.getContext("2d", { willReadFrequently: true }), { lineJoin: "round" });
    pen.scale(ratio, ratio);
    for (const draw of [drawLines, drawLabels]) {
      draw(pen, viewport, this.geometry, this.frame, this.frame.sides[at], this.theme);
    }
  }
}
