// What a tool does to a street. An edit has the `words` for it, and the `changes` that it makes to
// the question, or else `isRefused`. The pointer shows an edit before a click makes it.

import { roleOf, titleOf } from "./tools.js";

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
  promote: { add: "Make it a main road", remove: "Make it a side street again", rivals: ["close"] },
  demote: { add: "Make it a side street", remove: "Make it a main road again", rivals: ["close"] },
  blocks: { add: "Filter this block", remove: "Leave this block out", rivals: [] },
};

const FILTERS = { add: "Put a filter here", remove: "Take the filter away" };

/** What to tell the user if some changes put an answer's measures in the place of their own. */
export function noticeOf(store, changes) {
  const replaces = "close_edges" in changes && !store.takes("close");
  return replaces && store.entries("close").length
    ? "These replace the closures that you placed before. Undo brings those back."
    : null;
}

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
    if (tool === "promote" && street.isMain) tool = "demote";
    const pin = this.pins.on(street.position, tool);
    if (!pin) return this.clash(tool, street) ?? this.marking(tool, street);
    const changes = this.store.replacing(pin, null);
    return { words: this.words(tool).remove, parts: pin.parts, changes };
  }

  get isFiltering() {
    return roleOf(this.store, "close") === "filter";
  }

  words(tool) {
    return tool === "close" && this.isFiltering ? FILTERS : MARKS[tool];
  }

  /** Why a street can't be marked with a tool, if it can't. */
  objection(tool, { position, isMain, isOneWay, isPassable }) {
    if (tool === "two_way" && !isOneWay) return "It is not one-way";
    if (!this.isFiltering || !["close", "blocks", "two_way"].includes(tool)) return null;
    if (isPassable) return "It is closed to cars already";
    const isChanged = Boolean(this.pins.on(position, isMain ? "demote" : "promote"));
    return Boolean(isMain) !== isChanged ? "This is a main road" : null;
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
    const removal = this.of("close", { position: barrier.middle });
    if (removal.isRefused) return removal;
    if (this.view.isOn(street.position, removal.parts)) return refused("It is on this street now");
    const addition = this.of("close", street);
    if (addition.isRefused) return addition;
    if (addition.words !== this.words("close").add) return refused("This street is closed already");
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
    const answer = this.current();
    // A plan's sites are its remedies. Their streets can still be picked by themselves.
    const sites = role === "site" || !this.store.has("via") ? (answer?.sites ?? []) : [];
    const site =
      role === "site"
        ? sites[text - 1]
        : sites.find(({ parts }) => this.view.isOn(position, parts));
    if (!site) return null;
    return { ...site, remark: site.detail };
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
    const objection = this.objection(tool, street);
    if (objection) return refused(objection);
    const changes = this.store.adding(tool, this.view.written(street.position), question);
    return { words: this.words(tool).add, changes };
  }

  /** The answer's measures become the user's own, with one more or one fewer. */
  ofAnswer(tool, street) {
    const { store } = this;
    const answer = this.current();
    if (!answer && store.isComplete && document.body.dataset.state !== "failed") return WAIT;
    const adopted = { kind: store.kind.edited, ...answer?.adoption };
    const notice = noticeOf(store, adopted);
    const field = `${tool}_edges`;
    const hit = answer?.measures?.[tool]?.find(({ parts }) =>
      this.view.isOn(street.position, parts),
    );
    if (hit) {
      const changes = { ...adopted, [field]: adopted[field].filter((key) => key !== hit.key) };
      return { words: this.words(tool).remove, parts: hit.parts, changes, notice };
    }
    const edit =
      this.clash(tool, street) ?? this.marking(tool, street, { ...store.question, ...adopted });
    return edit.isRefused ? edit : { ...edit, changes: { ...adopted, ...edit.changes }, notice };
  }
}
