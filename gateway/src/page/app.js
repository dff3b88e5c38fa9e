// Asks the gateway for a route between two places. Names come from a map that anyone can edit, so
// they reach the page only as text.

import { follow } from "./gestures.js";
import { RoadMap } from "./map.js";
import { Streets, middleOf, namesakes } from "./streets.js";
import { directions, length, time } from "./words.js";

const ENDS = [{ id: "from", name: "start" }, { id: "to", name: "destination" }];
// The same question again within this time is a slip of the hand.
const REPEAT_MS = 1000;

const element = (id) => document.getElementById(id);
let map;
let streets;
let start;
// The texts that the map put into the fields. They have no mistake of the user's in them.
const picked = new Map();
// A slow answer must not replace that to a later question.
let latest;
// The street that was last searched for, and which of its namesakes is meant.
let sought = {};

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
  if (!response.ok) throw new Error(`${body.code}: ${body.message}.`, { cause: body });
  return body;
}

function textOf(place) {
  return place.map((degrees) => degrees.toFixed(6)).join(",");
}

function pick(place) {
  const text = textOf(place);
  if (start && text === textOf(start)) return;
  const { id } = ENDS[start ? 1 : 0];
  element(id).value = text;
  picked.set(id, text);
  if (start) {
    ask([start, place]);
    return;
  }
  start = place;
  latest = undefined;
  element("to").value = "";
  element("answer").hidden = true;
  map.show([], [place]);
  tell("Click where you want to go.");
}

// What a field says, as coordinates for the gateway.
function read({ id, name }) {
  const text = element(id).value.trim();
  if (!/\p{L}/u.test(text)) return { name, coordinates: text, isTyped: text !== picked.get(id) };
  const street = find(text);
  element(id).value = street.name;
  const lines = namesakes(street)[street === sought.street ? sought.number : 0];
  return { name, coordinates: textOf(middleOf(lines)), isTyped: false };
}

function find(text) {
  const [street] = streets.matching(text);
  if (!street) throw new Error(`The map has no street called “${text}”.`);
  return street;
}

// `clicked` has the two places if they were chosen on the map, which then stays where it is.
async function ask(clicked) {
  const ends = attempt(() => ENDS.map(read));
  if (!ends) return;
  const path = `route/v1/driving/${ends.map((end) => encodeURIComponent(end.coordinates)).join(";")}`;
  if (path === latest?.path && (!latest.isOver || Date.now() - latest.time < REPEAT_MS)) return;
  const question = (latest = { path, time: Date.now() });
  start = undefined;
  element("answer").hidden = true;
  map.show([], clicked ?? []);
  tell("Asking the three servers…");
  try {
    const answer = await get(`${path}?geometries=geojson&overview=full&steps=true`);
    if (question !== latest) return;
    show(answer, ends);
    if (!clicked) map.bringIntoView(answer.routes[0].geometry.coordinates);
  } catch (error) {
    if (question === latest) tell(explain(error, ends), true);
  } finally {
    question.isOver = true;
  }
}

function attempt(action) {
  try {
    return action();
  } catch (error) {
    tell(error.message, true);
  }
}

// The gateway's advice on the order of longitude and latitude is only for numbers that were typed.
function explain({ message, cause }, ends) {
  const isOffTheMap = ["NoSegment", "InvalidValue"].includes(cause?.code);
  const end = isOffTheMap && ends[/coordinate (\d)/.exec(cause.message)?.[1]];
  return end && !end.isTyped ? `There is no road near the ${end.name}. Choose a place on the map's roads.` : message;
}

function warn({ warning, distance }, end) {
  if (!warning) return [];
  return [end.isTyped ? `${warning}.` : `The ${end.name} was moved by ${length(distance)}, to the nearest road that serves this trip.`];
}

function show({ routes: [route], waypoints, hushpath: { servers_saw: seen } }, ends) {
  map.show(route.geometry.coordinates, waypoints.map((waypoint) => waypoint.location));
  element("totals").textContent = `${time(route.duration)} · ${length(route.distance)}`;
  list("steps", route.distance > 0 ? directions(route.legs[0].steps) : []);
  list("seen", [
    `This gateway asked for one ${seen.question}, at ${new Date().toLocaleTimeString()}.`,
    `It had ${seen.hidden_sources} hidden start and ${seen.hidden_targets} hidden end, as random shares.`,
    ...(seen.cut_off === null ? [] : [`It was cut off at ${time(seen.cut_off)}.`]),
    seen.batched
      ? `They used revision ${seen.revision} of the weights, in one batch with other questions.`
      : `They used revision ${seen.revision} of the weights, and exchanged ${(seen.bytes / 1e6).toFixed(2)} MB in ${seen.rounds} rounds. Any other route takes the same.`,
  ]);
  element("answer").hidden = false;
  const warnings = waypoints.flatMap((waypoint, number) => warn(waypoint, ends[number]));
  tell(warnings.join(" ") || "Click to start another route.", warnings.length > 0);
}

function search() {
  const street = attempt(() => find(element("street").value));
  if (!street) return;
  element("street").value = street.name;
  const all = namesakes(street);
  const number = street === sought.street ? (sought.number + 1) % all.length : 0;
  sought = { street, number };
  map.mark(all[number], middleOf(all[number]));
  element("map").focus();
  const which = all.length > 1 ? `, ${number + 1} of ${all.length} with that name; find it again for the next` : "";
  tell(`This is ${street.name}${which}. Click where you ${start ? "want to go" : "start"}.`);
}

function suggest({ target }) {
  element("streets").replaceChildren(...streets.matching(target.value).map(({ name }) => new Option(name)));
}

function onSubmit(id, action) {
  element(id).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

try {
  const { roads, attribution } = await get("roads");
  element("credit").textContent = attribution;
  map = new RoadMap(element("map"), roads);
  streets = new Streets(roads);
  follow(element("map"), map, pick);
  element("closer").addEventListener("click", () => map.zoom(1.5));
  element("further").addEventListener("click", () => map.zoom(1 / 1.5));
  for (const id of ["from", "to", "street"]) element(id).addEventListener("input", suggest);
  onSubmit("ends", ask);
  onSubmit("search", search);
  tell("Click where you start.");
} catch (error) {
  tell(error.message, true);
}
