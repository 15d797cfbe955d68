// What a tool does to a street. An edit has the `words` for it, and the `changes` that it makes to
// the question, or else `isRefused`. The pointer shows an edit before a click makes it.

import { titleOf } from "./tools.js";

const refused = (words) => ({ words, isRefused: true });
const WAIT = refused("Wait for the answer to the last change");

// For each field that marks streets: the words for adding and removing, and for a street that is in
// it. A street can't be in it and in one of its `rivals`.
const MARKS = {
  via: { is: "a checkpoint", rivals: ["via", "works", "close"] },
  protect: {
    add: "Keep it open",
    remove: "Release it",
    is: "protected",
    rivals: ["works", "close"],
  },
  works: {
    add: "Mark it as shut",
    remove: "Open it",
    is: "shut already",
    rivals: ["via", "protect"],
  },
  close: { add: "Close it", remove: "Open it", is: "closed", rivals: ["via", "protect", "works"] },
  two_way: { add: "Make it two-way", remove: "Make it one-way again", rivals: [] },
  blocks: { add: "Filter this block", remove: "Leave this block out", rivals: [] },
};

export class Edits {
  /** `current()` gives the answer on show, or null unless it is the present question's. */
  constructor({ view, store, pins, current }) {
    Object.assign(this, { view, store, pins, current });
  }

  /** `street` is from `View.streetAt`, or is the data of an answer's marker. */
  of(tool, street) {
    if (street.role === "site") return this.site(street) ?? WAIT;
    if (tool === "source" || tool === "target") return this.moving({ field: tool }, street);
    if (tool === "via") return this.clash(tool, street) ?? this.site(street) ?? this.adding(street);
    if (!this.store.takes(tool)) return this.ofAnswer(tool, street);
    const pin = this.pins.on(street.position, tool);
    if (!pin) return this.clash(tool, street) ?? this.marking(tool, street);
    return {
      words: MARKS[tool].remove,
      parts: pin.parts,
      changes: this.store.replacing(pin, null),
    };
  }

  /** A pin of the question goes to another street. */
  moving(pin, street) {
    const isEnd = pin.field === "source" || pin.field === "target";
    const isHome = !isEnd && this.view.isOn(street.position, pin.parts);
    if (!isEnd && !isHome && this.clash("via", street)) return this.clash("via", street);
    const text = this.view.written((isEnd && street.nearest) || street.position);
    const words = `Put the ${titleOf(this.store, pin.field.replace("_edges", "")).toLowerCase()} here`;
    return { words, changes: this.store.replacing(pin, text) };
  }

  /** One of the answer's barriers goes to another street. */
  movingBarrier(barrier, street) {
    const removal = this.of("close", barrier);
    if (removal.isRefused) return removal;
    if (this.view.isOn(street.position, removal.parts)) return refused("It is on this street now");
    const addition = this.of("close", street);
    if (addition.isRefused) return addition;
    if (addition.words !== MARKS.close.add) return refused("This street is closed already");
    const question = { ...this.store.question, ...removal.changes };
    const text = this.view.written(street.position);
    const changes = { ...removal.changes, ...this.store.adding("close", text, question) };
    return { words: "Move it here", changes };
  }

  clash(tool, { position }) {
    const rival = MARKS[tool].rivals.find((field) => this.pins.on(position, field));
    return rival && refused(`This street is ${MARKS[rival].is}`);
  }

  /** A site of the heat map is taken whole, with all its streets. */
  site({ role, text, position }) {
    const sites = this.current()?.sites ?? [];
    const site =
      role === "site"
        ? sites[text - 1]
        : sites.find(({ parts }) => this.view.isOn(position, parts));
    if (!site) return null;
    const { title, detail, parts, changes } = site;
    return { title, remark: detail, parts, changes, words: "Plan for this site" };
  }

  adding(street) {
    const { store } = this;
    const kind = store.question.kind === "sites" ? "plan" : store.question.kind;
    const kept = store.kind.several ? store.question : { via: [], via_edges: [] };
    const changes = store.adding("via", this.view.written(street.position), kept);
    const words = `Put a ${titleOf(store, "via").toLowerCase()} here`;
    return { words, changes: { kind, via_edges: kept.via_edges, ...changes } };
  }

  marking(tool, street, question = this.store.question) {
    if (tool === "two_way" && !street.isOneWay) return refused("It is not one-way");
    const changes = this.store.adding(tool, this.view.written(street.position), question);
    return { words: MARKS[tool].add, changes };
  }

  /** The answer's measures become the user's own, with one more or one fewer. */
  ofAnswer(tool, street) {
    const { store } = this;
    const answer = this.current();
    if (!answer && store.isComplete && document.body.dataset.state !== "failed") return WAIT;
    const adopted = { kind: store.kind.edited, ...answer?.adoption };
    const notice =
      answer?.adoption && store.entries("close").length
        ? "These replace the barriers that you placed before. Undo brings those back."
        : null;
    const field = `${tool}_edges`;
    const hit = answer?.measures?.[tool]?.find(({ parts }) =>
      this.view.isOn(street.position, parts),
    );
    if (hit) {
      const changes = { ...adopted, [field]: adopted[field].filter((key) => key !== hit.key) };
      return { words: MARKS[tool].remove, parts: hit.parts, changes, notice };
    }
    const edit =
      this.clash(tool, street) ?? this.marking(tool, street, { ...store.question, ...adopted });
    return edit.isRefused ? edit : { ...edit, changes: { ...adopted, ...edit.changes }, notice };
  }
}
