// The toolbar, and what a click on the map does with each tool.

import { byId, element, fill } from "../dom.js";
import { symbol } from "../markers.js";

const DRAW = "Click each corner of the area. Click the first again, or press Enter, to finish.";
const TOOLS = {
  source: { title: "Origin", role: "source", hint: "Click where the trip starts." },
  target: { title: "Destination", role: "target", hint: "Click where the trip ends." },
  via: { title: "Checkpoint", role: "checkpoint", hint: "Click the street for the checkpoint." },
  protect: {
    title: "Protect",
    role: "protected",
    hint: "Click a street to keep it open. Click it again to release it.",
  },
  close: {
    title: "Close",
    role: "barrier",
    hint: "Click a street to close it, or a barrier to take it away.",
  },
  source_area: { title: "Origin area", role: "source_area", hint: DRAW },
  target_area: { title: "Destination area", role: "target_area", hint: DRAW },
};
// A plan's barriers can be edited by hand, and a site on the heat map can be chosen.
const ALSO = { plan: ["close"], sites: ["via"] };
const SEVERAL_CHECKPOINTS = ["plan", "check"];

export class Tools {
  /** `currentPlan()` gives the barriers of the plan on show, each with its `key` and `parts`. */
  constructor({ view, store, pins, areas, currentPlan }) {
    Object.assign(this, { view, store, pins, areas, currentPlan, tool: null });
    view.map.on("click", ({ latlng, originalEvent }) => {
      // The second click of a double click only ends an area.
      if (originalEvent.detail < 2 || this.tool?.endsWith("_area")) this.click(latlng);
    });
    document.addEventListener("keydown", ({ key, target }) => {
      if (key === "Escape") this.choose(this.firstMissing);
      if (key === "Enter" && !target.closest("input")) areas.finish();
    });
  }

  get offered() {
    const fields = [...this.store.kind.takes, ...(ALSO[this.store.question.kind] ?? [])];
    return Object.keys(TOOLS).filter((tool) => fields.includes(tool));
  }

  get firstMissing() {
    const wanted = ["source", "target", "via"].filter((tool) => this.offered.includes(tool));
    return wanted.find((tool) => !this.store.has(tool)) ?? null;
  }

  /** After a change: moves on to what is missing, unless a street tool is in use. */
  advance() {
    const stays = ["protect", "close"].includes(this.tool) && this.offered.includes(this.tool);
    const last = this.offered.includes("via") ? "via" : null;
    this.choose(stays ? this.tool : (this.firstMissing ?? last));
  }

  choose(tool) {
    this.tool = tool;
    this.areas.cancel();
    this.view.hover.isOn = !tool?.endsWith("_area");
    this.view.map.getContainer().classList.toggle("picking", Boolean(tool));
    const hadFocus = byId("tools").contains(document.activeElement);
    fill(
      byId("tools"),
      this.offered.map((each) => this.button(each)),
    );
    if (hadFocus) this.view.map.getContainer().focus({ preventScroll: true });
    byId("hint").textContent = this.hint;
  }

  get hint() {
    const { store, tool } = this;
    if (!tool) return "Drag a marker to move it.";
    if (tool === "via" && store.has("via")) {
      const adds = SEVERAL_CHECKPOINTS.includes(store.question.kind);
      return `Drag a marker to move it. Click a street to ${adds ? "add a" : "move the"} checkpoint.`;
    }
    return TOOLS[tool].hint;
  }

  button(tool) {
    const { title, role } = TOOLS[tool];
    const properties = { "aria-pressed": tool === this.tool, "aria-label": title };
    const onclick = () => this.choose(tool);
    return element(
      "button",
      { ...properties, title, onclick },
      symbol(role),
      element("span", {}, title),
    );
  }

  click(position) {
    const { store, tool } = this;
    const text = this.view.written(position);
    if (tool === "source" || tool === "target") store.change({ [tool]: text });
    else if (tool === "via") this.addCheckpoint(text);
    else if (tool === "close" && store.question.kind === "plan") this.editPlan(position, text);
    else if (tool === "close") this.toggle(position, text, ["close", "close_edges"]);
    else if (tool === "protect") this.toggle(position, text, ["protect"]);
    else if (tool) this.areas.addCorner(tool, position);
  }

  addCheckpoint(text) {
    const { kind, via } = this.store.question;
    const kept = SEVERAL_CHECKPOINTS.includes(kind) ? via : [];
    this.store.change({ kind: kind === "sites" ? "plan" : kind, via: [...kept, text] });
  }

  toggle(position, text, fields) {
    const pin = this.pins.at(position, fields);
    if (pin) this.store.changeEntry(pin.field, pin.index, null);
    else this.store.change({ [fields[0]]: [...this.store.question[fields[0]], text] });
  }

  /** The plan's barriers become the user's own, with one more or one fewer. */
  editPlan(position, text) {
    const hit = this.pins.nearest(
      position,
      this.currentPlan().map((barrier) => barrier.parts),
    );
    const adopted = this.adoptedPlan();
    if (hit < 0) this.store.change({ ...adopted, close: [text] });
    else this.store.change({ ...adopted, close_edges: adopted.close_edges.toSpliced(hit, 1) });
  }

  /** The changes that turn the plan on show into a check of the same barriers and checkpoints. */
  adoptedPlan() {
    const via = this.store.question.via.map((text, at) => this.pins.find("via", at)?.text ?? text);
    return { kind: "check", via, close: [], close_edges: this.currentPlan().map(({ key }) => key) };
  }
}
