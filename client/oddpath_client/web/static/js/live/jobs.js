// The jobs that a planner starts from. Each has its questions, its tools, and steps to lead through.

import { byId, element, fill } from "../dom.js";

// A cordon starts with room for its barriers of about two blocks, in metres.
const FIRST_CORDON = 250;

const START = { field: "source", text: "Click where the trip starts." };
const END = { field: "target", text: "Click where the trip ends." };
const STREET_TOOLS = ["via", "protect", "works", "close"];

// A step fills a `field`, with the tool of that name unless it has a `tool`. The `options` stand
// in the open, and the question's other options are folded away. A `search` box adds to a list.
const JOBS = {
  checkpoint: {
    title: "Checkpoint",
    aim: "Close the fewest streets so that all traffic between two places passes a checkpoint.",
    kinds: ["plan", "check", "sites"],
    start: { target_outside: null },
    tools: ["source", "target", ...STREET_TOOLS, "source_area", "target_area"],
    steps: [START, END, { field: "via", text: "Click the street that all traffic must use." }],
  },
  cordon: {
    title: "Cordon",
    aim: "Seal an area with the fewest barriers, so that all traffic comes in by its gates.",
    kinds: ["plan", "check", "sites"],
    start: { target_outside: FIRST_CORDON },
    tools: ["source_area", "source", ...STREET_TOOLS],
    titles: { source_area: "Area", source: "Centre", via: "Gate" },
    options: ["target_outside", "checkpoints"],
    steps: [
      { field: "source", tool: "source_area", text: "Click the corners of the area to seal." },
      {
        field: "via",
        text: "Click each gate's street, or set “Checkpoints in all” to have them chosen.",
      },
    ],
  },
  roadworks: {
    title: "Roadworks",
    aim: "Close a street, and see who is cut off, where the traffic goes, and what to sign.",
    kinds: ["impact", "detour"],
    tools: ["close", "works", "two_way"],
    search: { field: "close", title: "Street to close" },
    steps: [{ field: "close", text: "Click the street that is to be closed." }],
  },
  neighbourhood: {
    title: "Quiet streets",
    aim: "Stop the rat runs through a neighbourhood with the fewest modal filters.",
    kinds: ["filters", "cells"],
    tools: ["blocks", "close", "two_way", "protect", "works", "promote", "blocks_area"],
    search: { field: "blocks", title: "Street or place" },
    titles: { close: "Filter" },
    roles: { close: "filter" },
    hints: {
      close: "Click a street to filter it, or a filter to take it away. Drag one to move it.",
    },
    options: ["blocks_all", "max_barriers"],
    steps: [{ field: "blocks", text: "Click a side street of the neighbourhood." }],
  },
};
const OTHER = {
  tools: ["source", "target", ...STREET_TOOLS],
  steps: [START, END, { field: "via", text: "Click the street to pass over." }],
};

/** The job follows from the question, so an address or an undo brings it back too. */
export function jobOf({ question }) {
  if (JOBS.cordon.kinds.includes(question.kind) && question.target_outside !== null)
    return JOBS.cordon;
  return Object.values(JOBS).find(({ kinds }) => kinds.includes(question.kind)) ?? OTHER;
}

/** The job's steps that the question has use for, each with its `tool` and whether it `isDone`. */
export function stepsOf(store) {
  const isDone = (field) => store.has(field) || (field === "via" && store.has("checkpoints"));
  const isUsed = (field) =>
    store.takes(field) || (field === "via" && store.question.kind === "sites");
  return jobOf(store)
    .steps.filter(({ field }) => isUsed(field))
    .map((step) => ({ tool: step.field, ...step, isDone: isDone(step.field) }));
}

/** The menu's questions in groups: those of the present job first. */
export function menuOf(store) {
  const { title, kinds = [] } = jobOf(store);
  const others = Object.keys(store.kinds).filter((kind) => !kinds.includes(kind));
  const option = (value) => element("option", { value }, store.kinds[value].title);
  const group = (label, names) => names.length && element("optgroup", { label }, names.map(option));
  return [group(title, kinds), group("Other questions", others)];
}

export function showJobs(store) {
  // A layout has no distances, and so no cordon.
  const isOffered = ({ kinds: [kind], start = {} }) =>
    kind in store.kinds &&
    Object.keys(start).every((name) => !start[name] || store.kinds[kind].takes.includes(name));
  const tab = (job) => {
    const isChosen = job === jobOf(store);
    const onclick = () => isChosen || store.change({ kind: job.kinds[0], ...job.start });
    const properties = { role: "tab", "aria-selected": isChosen, title: job.aim, onclick };
    return element("button", properties, job.title);
  };
  fill(byId("jobs"), Object.values(JOBS).filter(isOffered).map(tab));
}
