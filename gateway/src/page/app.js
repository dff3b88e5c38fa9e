// Asks the gateway for a route between two clicks. Names come from a map that anyone can edit, so
// they reach the page only through textContent.

import { follow } from "./gestures.js";
import { RoadMap } from "./map.js";

const element = (id) => document.getElementById(id);
let map;
let start;
// A slow answer must not replace that to a later question.
let latestQuestion = 0;

function tell(text, isTrouble = false) {
  element("status").textContent = text;
  element("status").className = isTrouble ? "trouble" : "";
}

function list(id, texts) {
  const item = (text) => Object.assign(document.createElement("li"), { textContent: text });
  element(id).replaceChildren(...texts.map(item));
}

async function get(path) {
  const response = await fetch(path).catch(() => {
    throw new Error("The gateway cannot be reached.");
  });
  const body = await response.json();
  if (!response.ok) throw new Error(`${body.code}: ${body.message}.`);
  return body;
}

function click(place) {
  const text = place.map((degrees) => degrees.toFixed(6)).join(",");
  if (start) {
    element("to").value = text;
    ask([start, place]);
    return;
  }
  start = place;
  latestQuestion++;
  element("from").value = text;
  element("to").value = "";
  element("answer").hidden = true;
  map.show([], [place]);
  tell("Click where you want to go.");
}

async function ask(ends) {
  const question = ++latestQuestion;
  start = undefined;
  element("answer").hidden = true;
  map.show([], ends);
  tell("Asking the three servers…");
  const coordinates = ["from", "to"].map((id) => encodeURIComponent(element(id).value)).join(";");
  try {
    const answer = await get(`route/v1/driving/${coordinates}?geometries=geojson&overview=full&steps=true`);
    if (question === latestQuestion) show(answer);
  } catch (error) {
    if (question === latestQuestion) tell(error.message, true);
  }
}

function show({ routes: [route], waypoints, hushpath: { servers_saw: seen, warnings } }) {
  map.show(route.geometry.coordinates, waypoints.map((waypoint) => waypoint.location));
  element("totals").textContent = `${time(route.duration)} · ${length(route.distance)}`;
  const driven = route.legs[0].steps.filter((step) => step.distance > 0);
  list("steps", driven.map((step) => `${street(step)}, ${length(step.distance)}`));
  list("seen", [
    `This gateway asked for one ${seen.question}, at ${new Date().toLocaleTimeString()}.`,
    `It had ${seen.hidden_sources} hidden start and ${seen.hidden_targets} hidden end, as random shares.`,
    ...(seen.cut_off === null ? [] : [`It was cut off at ${time(seen.cut_off)}.`]),
    seen.batched
      ? `They used revision ${seen.revision} of the weights, in one batch with other questions.`
      : `They used revision ${seen.revision} of the weights, and exchanged ${(seen.bytes / 1e6).toFixed(2)} MB in ${seen.rounds} rounds. Any other route takes the same.`,
  ]);
  element("answer").hidden = false;
  tell(warnings.length ? `${warnings.join(". ")}.` : "Click to start another route.", warnings.length > 0);
}

function street({ name, ref, maneuver }) {
  return maneuver.type === "roundabout" ? `Roundabout, exit ${maneuver.exit}` : name || ref || "Unnamed road";
}

function time(seconds) {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

function length(metres) {
  return metres < 1000 ? `${Math.round(metres)}\u00a0m` : `${(metres / 1000).toFixed(1)}\u00a0km`;
}

try {
  const { roads, attribution } = await get("roads");
  element("credit").textContent = attribution;
  map = new RoadMap(element("map"), roads);
  follow(element("map"), map, click);
  element("closer").addEventListener("click", () => map.zoom(1.5));
  element("further").addEventListener("click", () => map.zoom(1 / 1.5));
  element("ends").addEventListener("submit", (event) => {
    event.preventDefault();
    ask([]);
  });
  tell("Click where you start.");
} catch (error) {
  tell(error.message, true);
}
