// Turns dragging, pinching, the wheel and the keys into moves of the map, and tells clicks apart.

import { apart } from "./map.js";

// A finger wobbles more than a mouse.
const WOBBLE_PIXELS = { mouse: 5, pen: 8, touch: 12 };
// A click waits this long for its twin. A later twin, within the second time, is still no new point.
const CLICK_DELAY_MS = 300;
const DOUBLE_CLICK_MS = 600;
const KEY_DIRECTIONS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

// `onPick` gets each place that the user chooses.
export function follow(canvas, map, onPick) {
  followPointers(canvas, map, clicker(map, onPick));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    map.zoom(Math.exp(-pixels / 400), pixelOf(event));
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in KEY_DIRECTIONS) map.pan(KEY_DIRECTIONS[key].map((sign) => sign * (event.shiftKey ? 8 : 80)));
    else if (key in KEY_ZOOMS) map.zoom(KEY_ZOOMS[key]);
    else if (key !== "Enter" && key !== " ") return;
    else if (!event.repeat) onPick(map.placeAt(map.middle()));
    event.preventDefault();
  });
}

function pixelOf(event) {
  return [event.offsetX, event.offsetY];
}

function wobbleOf(event) {
  return WOBBLE_PIXELS[event.pointerType] ?? WOBBLE_PIXELS.touch;
}

function followPointers(canvas, map, onClick) {
  const pointers = new Map();
  let isMoving = false;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    isMoving = pointers.size > 0;
    pointers.set(event.pointerId, pixelOf(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    const now = pixelOf(event);
    if (!before || (!isMoving && apart(before, now) <= wobbleOf(event))) return;
    isMoving = true;
    const other = [...pointers.values()].find((pixel) => pixel !== before);
    pointers.set(event.pointerId, now);
    if (other) map.zoom((apart(now, other) + 1) / (apart(before, other) + 1), other);
    else map.pan([now[0] - before[0], now[1] - before[1]]);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && !isMoving) onClick(event);
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
}

// A single click picks a place, and a double click only zooms in.
function clicker(map, onPick) {
  let last;
  return (event) => {
    const pixel = pixelOf(event);
    const time = event.timeStamp;
    if (last && time - last.time < DOUBLE_CLICK_MS && apart(pixel, last.pixel) <= 2 * wobbleOf(event)) {
      clearTimeout(last.timer);
      map.zoom(2, pixel);
      last = { pixel, time };
      return;
    }
    last = { pixel, time, timer: setTimeout(onPick, CLICK_DELAY_MS, map.placeAt(pixel)) };
  };
}
