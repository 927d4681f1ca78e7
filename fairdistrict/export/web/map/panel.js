// One side of the twin map: cells in WebGL, and lines and names on a plain canvas above them.

const CLICK_SLACK_PIXELS = 6;

class Panel {
  constructor(twin, position) {
    Object.assign(this, { twin, position });
    this.title = element("strong", "");
    this.subtitle = element("span", "");
    this.cells = element("canvas", "fd-cells");
    this.annotations = element("canvas", "fd-labels");
    this.tooltip = Object.assign(element("div", "fd-tooltip"), { hidden: true });
    const buttons = element("div", "fd-buttons",
      namedButton("", "+", "Zoom in", () => twin.zoomBy(0.75)),
      namedButton("", "−", "Zoom out", () => twin.zoomBy(-0.75)),
      namedButton("", "↺", "Reset the view", () => twin.resetView()));
    if (document.fullscreenEnabled) buttons.append(namedButton("fd-enlarge", "", "Full screen", () => twin.toggleFullScreen(this)));
    this.buttons = buttons;
    this.box = element("div", "fd-map", this.cells, this.annotations, buttons, this.tooltip);
    this.box.onpointerleave = () => (this.tooltip.hidden = true);
    // deck.gl's own click has a time limit, which a slow machine misses.
    this.cells.onpointerdown = (event) => (this.pressed = event);
    this.cells.onclick = (event) => this.click(event);
    this.cells.onkeydown = ({ key }) => key === "Enter" && this.pickAt(this.box.clientWidth / 2, this.box.clientHeight / 2);
    this.cells.setAttribute("role", "application");
    twin.grid.append(element("figure", "", element("figcaption", "", this.title, this.subtitle), this.box));
    this.map = this.startDeck();
  }

  get side() {
    return this.twin.frame.sides[this.position];
  }

  startDeck() {
    return new this.twin.deck.Deck({
      canvas: this.cells,
      deviceProps: { webgl: { antialias: false } }, // Lines cover the edges, and smoothing shows seams between cells.
      controller: { dragRotate: false, touchRotate: false, doubleClickZoom: false },
      getCursor: ({ isDragging }) => (isDragging ? "grabbing" : "pointer"),
      onViewStateChange: ({ viewState: { longitude, latitude, zoom }, interactionState }) => {
        // deck.gl reports a new size too, which must not count as the visitor's choice of view.
        if (Object.values(interactionState ?? {}).some(Boolean)) this.twin.moveTo({ longitude, latitude, zoom });
      },
      onHover: (hit) => this.hover(hit),
      onAfterRender: () => {
        this.annotate();
        this.painted = this.painting;
        this.twin.notePainted();
      },
      onError: (error) => {
        console.error(error);
        this.box.querySelector(".fd-broken")?.remove();
        this.box.append(element("p", "fd-broken", "This map needs WebGL. Everything on it is also in the tables."));
      },
    });
  }

  paint(withTiles) {
    const { deck, geometry, frame, theme } = this.twin;
    const { side } = this;
    this.title.textContent = side.title;
    this.subtitle.textContent = side.subtitle;
    this.cells.ariaLabel = `${side.title} map. Arrow keys pan, plus and minus zoom, and Enter picks the middle. The tables hold the same figures.`;
    this.painting = frame.number;
    this.map.setProps({ layers: sideLayers(deck, geometry, frame, side, theme, withTiles) });
    if (!this.tooltip.hidden) this.hover(this.hovered);
  }

  click({ offsetX: x, offsetY: y, clientX, clientY }) {
    const dragged = Math.hypot(clientX - this.pressed.clientX, clientY - this.pressed.clientY);
    if (dragged <= CLICK_SLACK_PIXELS) this.pickAt(x, y);
  }

  pickAt(x, y) {
    const hit = this.map.pickObject({ x, y });
    this.hover(hit ?? {});
    if (hit) this.twin.tap(this.twin.geometry.cellUnit[hit.object.cell]);
  }

  hover({ object, x, y }) {
    const { tooltip, box } = this;
    tooltip.hidden = !object;
    if (!object) return;
    this.hovered = { object, x, y };
    tooltip.replaceChildren(...tooltipLines(this.twin.geometry, this.twin.frame, this.side, object.cell));
    const left = Math.max(4, Math.min(x + 14, box.clientWidth - tooltip.offsetWidth - 4));
    const fitsBelow = y + tooltip.offsetHeight + 18 < box.clientHeight;
    const top = fitsBelow ? y + 14 : y - tooltip.offsetHeight - 10;
    styled(tooltip, { left: `${left}px`, top: `${top}px` });
  }

  // Called after each WebGL frame, so that lines and names never run ahead of the cells.
  annotate() {
    const [viewport] = this.map.getViewports();
    if (!viewport) return; // The map has no size for the moment.
    this.box.style.setProperty("--shape", viewport.width / viewport.height); // For print.
    const ratio = window.devicePixelRatio;
    this.annotations.width = viewport.width * ratio;
    this.annotations.height = viewport.height * ratio;
    const pen = this.annotations.getContext("2d", { willReadFrequently: true });
    pen.lineJoin = "round";
    pen.scale(ratio, ratio);
    const annotations = new Annotations(pen, viewport, this.twin, this.side, this.buttons);
    annotations.drawLines();
    annotations.drawLabels();
    this.labels = annotations.labels;
    // From close by, the lines and names matter more than the colors under them.
    this.cells.classList.toggle("fd-pale", annotations.isZoomedIn && annotations.isPastel);
  }
}
