// Turns dragging, pinching, the wheel and the keys into moves of the map, and tells clicks apart.

import { apart } from "./map.js";

const LONGEST_CLICK_PIXELS = 5;
const KEY_STEPS = { ArrowLeft: [80, 0], ArrowRight: [-80, 0], ArrowUp: [0, 80], ArrowDown: [0, -80] };
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

export function follow(canvas, map, onClick) {
  const pixelOf = (event) => [event.offsetX, event.offsetY];
  const pointers = new Map();
  let travelled = 0;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size === 0 ? 0 : Infinity;
    pointers.set(event.pointerId, pixelOf(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    const before = pointers.get(event.pointerId);
    if (!before) return;
    const now = pixelOf(event);
    const other = [...pointers.values()].find((pixel) => pixel !== before);
    pointers.set(event.pointerId, now);
    travelled += apart(before, now);
    if (other) map.zoom((apart(now, other) + 1) / (apart(before, other) + 1), other);
    else map.pan([now[0] - before[0], now[1] - before[1]]);
  });
  canvas.addEventListener("pointerup", (event) => {
    const wasDown = pointers.delete(event.pointerId);
    if (wasDown && travelled <= LONGEST_CLICK_PIXELS) onClick(map.placeAt(pixelOf(event)));
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    map.zoom(Math.exp(-pixels / 400), pixelOf(event));
  }, { passive: false });
  canvas.addEventListener("keydown", ({ key }) => {
    if (key in KEY_STEPS) map.pan(KEY_STEPS[key]);
    if (key in KEY_ZOOMS) map.zoom(KEY_ZOOMS[key]);
  });
}
