// The toolbar, which says what a click on the map does.

import { byId, element, fill } from "../dom.js";
import { symbol } from "../markers.js";
import { jobOf, stepsOf } from "./jobs.js";

const DRAW = "Click each corner of the area. Click the first again, or press Enter, to finish.";

// A tool has the name of the field that it fills. One that `stays` is in use until another is chosen.
export const TOOLS = {
  source: { title: "Origin", role: "source", hint: "Click where the trip starts." },
  target: { title: "Destination", role: "target", hint: "Click where the trip ends." },
  via: {
    title: "Checkpoint",
    role: "checkpoint",
    hint: "Click a street. Drag a marker to move it.",
  },
  protect: {
    title: "Protect",
    role: "protected",
    hint: "Click a street to keep it open. Click it again to release it.",
    stays: true,
  },
  works: {
    title: "Works",
    role: "existing",
    hint: "Click a street that is shut already. Click it again to open it.",
    stays: true,
  },
  close: {
    title: "Close",
    role: "barrier",
    hint: "Click a street to close it, or a barrier to take it away. Drag a barrier to move it.",
    stays: true,
  },
  blocks: {
    title: "Block",
    role: "block",
    hint: "Click a side street to filter its block. Click the block again to leave it out.",
    stays: true,
  },
  two_way: {
    title: "Two-way",
    role: "two_way",
    hint: "Click a one-way street to make it two-way. Click it again to undo that.",
    stays: true,
  },
  promote: {
    title: "Main road",
    role: "main_road",
    hint: "Click a side street to make it a main road, or a main road to make it a side street.",
    stays: true,
  },
  blocks_area: { title: "Area", role: "source_area", hint: DRAW },
  source_area: { title: "Origin area", role: "source_area", hint: DRAW },
  target_area: { title: "Destination area", role: "target_area", hint: DRAW },
};

export function titleOf(store, tool) {
  return jobOf(store).titles?.[tool] ?? TOOLS[tool].title;
}

export function roleOf(store, tool) {
  return jobOf(store).roles?.[tool] ?? TOOLS[tool].role;
}

export class Tools {
  constructor({ view, store, areas }) {
    Object.assign(this, { view, store, areas, tool: null });
    document.addEventListener("keydown", ({ key, target }) => {
      if (target.closest("input, select, dialog")) return;
      if (key === "Escape") this.restart();
      if (key === "Enter") areas.finish();
    });
  }

  /** An answer's barriers can be edited by hand, and a site on the heat map can be chosen. */
  get offered() {
    const { store } = this;
    const also = store.kinds[store.kind.edited]?.takes ?? [];
    const fields = [...store.kind.takes, ...also, ...stepsOf(store).map(({ tool }) => tool)];
    return jobOf(store).tools.filter((tool) => fields.includes(tool));
  }

  get nextStep() {
    return stepsOf(this.store).find(({ isDone }) => !isDone);
  }

  /** Takes the tool for the next step, or else the last step's if that can be used again. */
  restart() {
    const last = stepsOf(this.store).at(-1)?.tool;
    const isRepeated = Array.isArray(this.store.empty[last]);
    this.choose(this.nextStep?.tool ?? (isRepeated ? last : null));
  }

  /** After a change. A street tool stays in use, unless the job is new or can't be asked. */
  advance() {
    const { store, tool, job } = this;
    this.job = jobOf(store);
    const stays = job === this.job && TOOLS[tool]?.stays && this.offered.includes(tool);
    if (stays && (store.isComplete || store.has(tool))) this.choose(tool);
    else this.restart();
  }

  choose(tool) {
    this.tool = tool;
    this.areas.cancel();
    const container = this.view.map.getContainer();
    container.classList.toggle("picking", Boolean(tool));
    container.classList.toggle("drawing", Boolean(tool?.endsWith("_area")));
    const hadFocus = byId("tools").contains(document.activeElement);
    fill(
      byId("tools"),
      this.offered.map((each) => this.button(each)),
    );
    if (hadFocus) container.focus({ preventScroll: true });
    byId("hint").textContent = this.hint;
  }

  get hint() {
    const { tool, nextStep } = this;
    if (!tool) return "Drag a marker to move it.";
    if (nextStep?.tool === tool && !tool.endsWith("_area")) return nextStep.text;
    return jobOf(this.store).hints?.[tool] ?? TOOLS[tool].hint;
  }

  button(tool) {
    const title = titleOf(this.store, tool);
    const properties = { "aria-pressed": tool === this.tool, "aria-label": title, title };
    return element(
      "button",
      { ...properties, onclick: () => this.choose(tool) },
      symbol(roleOf(this.store, tool)),
      element("span", {}, title),
    );
  }
}
