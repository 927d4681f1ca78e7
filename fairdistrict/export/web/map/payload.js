// Reads what payload.py packs. Shared payloads (deck.gl and geometry) outlive any one map.

const TYPES = {
  uint8: Uint8Array, int16: Int16Array, uint16: Uint16Array, int32: Int32Array,
  float32: Float32Array, float64: Float64Array,
};
const KEPT_GEOMETRIES = 3;
// On the window, because the dashboard delivers payloads and draws maps from two separate modules.
const shared = (window.fairDistrictPayloads ??= new Map());

async function unpack(bytes) {
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  const buffer = await new Response(stream).arrayBuffer();
  let offset = 4 + new DataView(buffer).getUint32(0, true);
  const payload = JSON.parse(new TextDecoder().decode(buffer.slice(4, offset)));
  for (const [name, [type, length]] of Object.entries(payload.arrays)) {
    const end = offset + length * TYPES[type].BYTES_PER_ELEMENT;
    payload[name] = new TYPES[type](buffer.slice(offset, end));
    offset = end;
  }
  return payload;
}

// A payload may be awaited before or after it arrives. Only the geometries used last are kept.
function slot(key) {
  const entry = shared.get(key) ?? {};
  entry.ready ??= new Promise((resolve) => (entry.resolve = resolve));
  shared.delete(key);
  shared.set(key, entry);
  const geometries = [...shared.keys()].filter((other) => other !== "deck");
  for (const old of geometries.slice(0, -KEPT_GEOMETRIES)) shared.delete(old);
  return entry;
}

async function receive(bytes) {
  const payload = await unpack(bytes);
  const entry = slot(payload.key);
  if (entry.arrived) return;
  entry.arrived = true;
  if (payload.key === "deck") {
    runWithoutStylesheets(new TextDecoder().decode(payload.script));
    entry.resolve(window.deck);
  } else {
    entry.resolve(assemble(payload));
  }
}

// pydeck's bundle links to stylesheets on other hosts as it loads. Nothing here uses them.
function runWithoutStylesheets(source) {
  const head = document.head;
  head.appendChild = (node) => (node.tagName === "LINK" ? node : Node.prototype.appendChild.call(head, node));
  try {
    document.body.append(Object.assign(document.createElement("script"), { textContent: source }));
  } finally {
    delete head.appendChild;
  }
}

// A frame is what one overlay shows. Its arrays travel apart from its sides, and are put back here.
async function unpackFrame(bytes) {
  const frame = await unpack(bytes);
  frame.sides.forEach((side, position) => {
    for (const name of ["labels", "chances", "outlined"]) side[name] = frame[name + position];
  });
  return frame;
}

async function unpackStreets(bytes) {
  const streets = await unpack(bytes);
  return { ...streets, vertices: addUp(streets.steps, 1e5) };
}
