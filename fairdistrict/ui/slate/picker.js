// A row of buttons, one for each map: dots, or pictures. Streamlit calls this on every change, and the buttons live on.
// Pictures come once, in a message of their own, and the browser keeps them under their key.
const pictureSets = (window.fairDistrictPictures ??= new Map());
const KEPT_SETS = 4;

function pictureSet(key) {
  const entry = pictureSets.get(key) ?? {};
  entry.ready ??= new Promise((resolve) => (entry.resolve = resolve));
  pictureSets.delete(key);
  pictureSets.set(key, entry);
  for (const old of [...pictureSets.keys()].slice(0, -KEPT_SETS)) pictureSets.delete(old);
  return entry;
}

function build(data) {
  const row = document.createElement("div");
  row.className = data.pictures ? "fd-gallery" : "fd-strip";
  row.setAttribute("role", "group");
  for (const { number } of data.maps) {
    const button = Object.assign(document.createElement("button"), { type: "button" });
    if (data.pictures) button.append(Object.assign(document.createElement("span"), { textContent: number }));
    button.onclick = () => row.choose(number);
    row.append(button);
  }
  // One stop for the Tab key, and arrows from there: nobody should have to tab through a hundred buttons.
  row.onkeydown = (event) => {
    const neighbor = { ArrowLeft: "previousSibling", ArrowRight: "nextSibling" }[event.key];
    if (neighbor) event.target[neighbor]?.focus();
  };
  if (data.pictures) {
    pictureSet(data.pictures).ready.then((pictures) => {
      pictures.forEach((src, position) => row.children[position].prepend(Object.assign(new Image(), { src, alt: "" })));
    });
  }
  return row;
}

export default function ({ data, parentElement, setTriggerValue }) {
  if (data.delivered) return pictureSet(data.pictures).resolve(data.delivered);
  const identity = `${data.pictures} ${data.maps[0].number} ${data.maps.length}`;
  if (parentElement.picker?.dataset.identity !== identity || !parentElement.picker.isConnected) {
    parentElement.picker?.remove();
    parentElement.picker = parentElement.appendChild(build(data));
    parentElement.picker.dataset.identity = identity;
  }
  const row = parentElement.picker;
  row.choose = (number) => setTriggerValue("chosen", number);
  row.setAttribute("aria-label", data.label);
  data.maps.forEach(({ number, kind, words }, position) => {
    const [button, isShown] = [row.children[position], number === data.shown];
    button.dataset.kind = kind;
    button.title = button.ariaLabel = `Map ${number}${words && `: ${words}`}`;
    button.ariaPressed = isShown;
    button.tabIndex = isShown ? 0 : -1;
    const isOutOfSight = button.offsetLeft < row.scrollLeft || button.offsetLeft + button.offsetWidth > row.scrollLeft + row.clientWidth;
    if (isShown && isOutOfSight && row.shown !== number) row.scrollLeft = button.offsetLeft - row.clientWidth / 3;
  });
  row.shown = data.shown;
}
