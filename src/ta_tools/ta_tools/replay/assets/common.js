// What the replay and the live page share, besides the map.

const PICK_RADIUS = 24, PAN_STEP = 60; // pixels

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Return the ids of the robots that are nearest to a pixel, if any is near. */
function robotsAt(camera, robots, x, y) {
  const gaps = robots.map((r) => Math.hypot(camera.screenX(r.x) - x, camera.screenY(r.y) - y));
  const least = gaps.reduce((a, b) => Math.min(a, b));
  return [...gaps.keys()].filter((id) => gaps[id] <= Math.min(least + 1, PICK_RADIUS));
}

function addLayerBoxes(layers, onChange) {
  for (const [name, checked] of Object.entries(layers)) {
    const box = element("input", { type: "checkbox", checked });
    box.onchange = () => {
      layers[name] = box.checked;
      onChange();
    };
    byId("layers").append(element("label", {}, box, name));
  }
}

function addZoomButtons(camera) {
  byId("zoom-in").onclick = () => camera.zoomBy(1.5);
  byId("zoom-out").onclick = () => camera.zoomBy(1 / 1.5);
  byId("zoom-fit").onclick = () => camera.fit();
}

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).json();
}

/** Call `open` with the data that the page holds. */
async function start(open) {
  try {
    open(await unpack(byId("data").textContent));
  } catch (error) {
    const textContent = `The page is damaged, or this browser is too old for it (${error}).`;
    Object.assign(byId("reason"), { textContent, hidden: false });
    throw error;
  }
}
