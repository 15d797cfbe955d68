// The question, with its undo history. It is kept in the address, in the command line's words.

// Giving one of these takes back those that it can't go with.
const RIVALS = {
  source: ["source_area"],
  source_area: ["source", "source_radius"],
  target: ["target_area", "target_outside"],
  target_area: ["target", "target_radius", "target_outside"],
  blocks: ["blocks_all"],
  blocks_area: ["blocks_all"],
  blocks_all: ["blocks", "blocks_area"],
  keep_bus_routes: ["bus_gates"],
  bus_gates: ["keep_bus_routes"],
};
// A cordon has no use for these. They are kept for when the job changes back.
const DESTINATION = { target: null, target_area: null, target_radius: null };

const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

export class Store extends L.Evented {
  /** web/fields.py and web/kinds.py say what the `fields` and `kinds` are. */
  constructor({ kinds, fields }) {
    super();
    Object.assign(this, { kinds, fields, past: [], future: [], empty: { kind: "plan" } });
    for (const [name, { empty }] of Object.entries(fields)) this.empty[name] = empty;
    this.question = this.fromAddress();
    window.addEventListener("hashchange", () => this.followAddress());
  }

  get kind() {
    return this.kinds[this.question.kind];
  }

  /** The question as it is sent. */
  get asked() {
    const isCordon = this.takes("target_outside") && this.question.target_outside !== null;
    return isCordon ? { ...this.question, ...DESTINATION } : this.question;
  }

  get isComplete() {
    return this.kind.needs.every((field) => this.has(field));
  }

  takes(field) {
    return this.kind.takes.includes(field);
  }

  /** Whether a field is given, in any of the ways that this question takes. */
  has(field) {
    const ways = ["", "_area", "_outside", "_all", "_edges"].map((way) => field + way);
    return ways.some((way) => this.takes(way) && !same(this.asked[way], this.empty[way]));
  }

  /** The `field`, `index` and `text` of each place in a field, those given by edge keys last. */
  entries(name) {
    return [name, `${name}_edges`].flatMap((field) =>
      [this.asked[field] ?? []].flat().map((text, index) => ({ field, index, text })),
    );
  }

  /** The changes that replace an entry with some text, or with null remove it. */
  replacing({ field, index }, text) {
    const old = this.question[field];
    if (!Array.isArray(old)) return { [field]: text };
    const plain = field.replace("_edges", "");
    if (text && field === plain) return { [field]: old.toSpliced(index, 1, text) };
    return { [field]: old.toSpliced(index, 1), ...(text && this.adding(plain, text)) };
  }

  adding(field, text, question = this.question) {
    return { [field]: [...question[field], text] };
  }

  /** With `reveal`, the map moves to show the answer. */
  change(changes, { reveal = false } = {}) {
    const given = Object.keys(changes).filter((field) => !same(changes[field], this.empty[field]));
    const rivals = given.flatMap((field) => RIVALS[field] ?? []).map((e) => [e, this.empty[e]]);
    const changed = { ...this.question, ...Object.fromEntries(rivals), ...changes };
    if (!same(changed, this.question)) {
      this.past = [...this.past, this.question];
      this.future = [];
    }
    this.become(changed, reveal);
  }

  undo() {
    if (!this.past.length) return;
    const [question] = this.past.slice(-1);
    Object.assign(this, { past: this.past.slice(0, -1), future: [...this.future, this.question] });
    this.become(question);
  }

  redo() {
    if (!this.future.length) return;
    const [question] = this.future.slice(-1);
    Object.assign(this, { past: [...this.past, this.question], future: this.future.slice(0, -1) });
    this.become(question);
  }

  /** A function that takes back all changes from now on, and leaves none of them to redo. */
  savepoint() {
    const { past, future, question } = this;
    return () => {
      if (question === this.question) return;
      Object.assign(this, { past, future });
      history.replaceState(null, "", this.addressOf(question));
      this.become(question);
    };
  }

  /** Each question is an entry of the browser's history, so Back gives the one before. */
  become(question, reveal = false) {
    this.question = question;
    if (!same(question, this.fromAddress())) history.pushState(null, "", this.addressOf(question));
    this.fire("change", { reveal });
  }

  followAddress() {
    const question = this.fromAddress();
    if (same(question, this.past.at(-1))) this.undo();
    else if (same(question, this.future.at(-1))) this.redo();
    else this.change(question, { reveal: true });
  }

  addressOf(question) {
    const words = new URLSearchParams();
    for (const [field, value] of Object.entries(question)) {
      if (value === this.empty[field]) continue;
      for (const each of [value].flat()) words.append(this.wordFor(field), each);
    }
    const address = words.toString().replaceAll("%2C", ",");
    return address ? `#${address}` : location.pathname;
  }

  fromAddress() {
    const words = new URLSearchParams(location.hash.slice(1));
    const question = { ...this.empty };
    for (const [field, empty] of Object.entries(this.empty)) {
      const given = words.getAll(this.wordFor(field)).filter(Boolean);
      if (!given.length) continue;
      const isNumber =
        ["number", "count"].includes(this.fields[field]?.holds) && Number.isFinite(+given[0]);
      if (Array.isArray(empty)) question[field] = given;
      else if (empty === false) question[field] = given[0] === "true";
      else question[field] = isNumber ? +given[0] : given[0];
    }
    return Object.hasOwn(this.kinds, question.kind) ? question : { ...question, kind: "plan" };
  }

  wordFor(field) {
    return this.fields[field]?.word ?? "question";
  }
}
