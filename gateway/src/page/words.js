// Times, lengths and a route's steps, in words.

const COMPASS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];

export function time(seconds) {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  const minutes = Math.floor(whole / 60);
  return minutes < 60 ? `${minutes} min ${whole % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function length(metres) {
  return metres < 1000 ? `${Math.round(metres)}\u00a0m` : `${(metres / 1000).toFixed(1)}\u00a0km`;
}

// One sentence for each road that is followed.
export function directions(steps) {
  const runs = [];
  for (const step of steps.filter(({ maneuver }) => maneuver.type !== "arrive")) {
    const run = runs.at(-1);
    if (run && carriesOn(run.at(-1), step)) run.push(step);
    else runs.push([step]);
  }
  return runs.map(sentence);
}

function carriesOn(before, step) {
  const { type, modifier } = step.maneuver;
  if (type === "exit roundabout") return before.maneuver.type === "roundabout";
  if (type === "roundabout" || modifier === "uturn" || before.mode !== step.mode) return false;
  // Two roads without a name are one only if nothing tells them apart.
  return street(before) === street(step) && (street(step) !== "" || modifier === "straight");
}

function sentence(run) {
  const turns = [];
  let metres = 0;
  for (const [number, { maneuver, distance }] of run.entries()) {
    const isTurn = number > 0 && maneuver.type !== "exit roundabout" && maneuver.modifier !== "straight";
    if (isTurn) turns.push(`${turn(maneuver).toLowerCase()} after ${length(metres)}`);
    metres += distance;
  }
  const staying = turns.length ? ` (to stay on it, ${turns.join(", and ")})` : "";
  return `${opening(run[0])}, ${length(metres)}${staying}`;
}

function opening(step) {
  const { type, exit, bearing_after: bearing } = step.maneuver;
  const road = street(step) || "an unnamed road";
  if (step.mode === "ferry") return `Take the ferry ${street(step)}`.trim();
  if (type === "depart") return `Head ${COMPASS[Math.round(bearing / 45) % 8]} on ${road}`;
  if (type === "roundabout") return `At the roundabout, take exit ${exit} onto ${road}`;
  return `${turn(step.maneuver)} onto ${road}`;
}

function turn({ modifier }) {
  if (modifier === "straight") return "Continue";
  if (modifier === "uturn") return "Turn round";
  return modifier.startsWith("slight") ? modifier.replace("slight", "Bear") : `Turn ${modifier}`;
}

function street({ name, ref }) {
  return name || ref || "";
}
