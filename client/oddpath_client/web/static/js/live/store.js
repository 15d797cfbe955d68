// The question, with its undo history. It is kept in the address, in the command line's words.

export const EMPTY = Object.freeze({
  kind: "plan",
  source: null,
  target: null,
  source_area: null,
  target_area: null,
  source_radius: null,
  target_radius: null,
  target_outside: null,
  via: [],
  protect: [],
  close: [],
  close_edges: [],
  allow_stranding: false,
  time_limit: null,
});

const NUMBERS = ["source_radius", "target_radius", "target_outside", "time_limit"];

// Giving an end in one way takes back the other ways.
const RIVALS = {
  source: ["source_area"],
  source_area: ["source", "source_radius"],
  target: ["target_area", "target_outside"],
  target_area: ["target", "target_radius", "target_outside"],
  target_outside: ["target", "target_area", "target_radius"],
};

export class Store extends L.Evented {
  constructor(kinds) {
    super();
    Object.assign(this, { kinds, past: [], future: [] });
    this.question = this.fromAddress();
    window.addEventListener("hashchange", () => this.change(this.fromAddress(), { reveal: true }));
  }

  get kind() {
    return this.kinds[this.question.kind];
  }

  /** Whether an end or a kind of street is given, in any of the ways that this question takes. */
  has(field) {
    const ways = ["", "_area", "_outside", "_edges"].map((way) => field + way);
    const given = ways
      .filter((way) => this.kind.takes.includes(way))
      .map((way) => this.question[way]);
    return given.some((value) => (Array.isArray(value) ? value.length : (value ?? null) !== null));
  }

  /** With `reveal`, the map moves to show the answer. */
  change(changes, { reveal = false } = {}) {
    const given = Object.keys(changes).filter((field) => changes[field] !== null);
    const rivals = given.flatMap((field) => RIVALS[field] ?? []).map((field) => [field, null]);
    const changed = { ...this.question, ...Object.fromEntries(rivals), ...changes };
    if (JSON.stringify(changed) !== JSON.stringify(this.question)) {
      this.past.push(this.question);
      this.future = [];
    }
    this.become(changed, reveal);
  }

  /** Replaces one entry of a list, or with null removes it. A field that is no list is set. */
  changeEntry(field, index, text, options) {
    const old = this.question[field];
    const value = Array.isArray(old) ? old.toSpliced(index, 1, ...(text ? [text] : [])) : text;
    this.change({ [field]: value }, options);
  }

  undo() {
    if (!this.past.length) return;
    this.future.push(this.question);
    this.become(this.past.pop(), false);
  }

  redo() {
    if (!this.future.length) return;
    this.past.push(this.question);
    this.become(this.future.pop(), false);
  }

  become(question, reveal) {
    this.question = question;
    const words = new URLSearchParams();
    for (const [field, value] of Object.entries(question)) {
      if (value === EMPTY[field]) continue;
      for (const each of [value].flat()) words.append(wordFor(field), each);
    }
    const address = words.toString().replaceAll("%2C", ",");
    history.replaceState(null, "", address ? `#${address}` : location.pathname);
    this.fire("change", { reveal });
  }

  fromAddress() {
    const words = new URLSearchParams(location.hash.slice(1));
    const question = { ...EMPTY };
    for (const [field, empty] of Object.entries(EMPTY)) {
      const given = words.getAll(wordFor(field)).filter(Boolean);
      if (!given.length) continue;
      if (Array.isArray(empty)) question[field] = given;
      else if (empty === false) question[field] = given[0] === "true";
      else if (NUMBERS.includes(field) && Number.isFinite(+given[0])) question[field] = +given[0];
      else question[field] = given[0];
    }
    return Object.hasOwn(this.kinds, question.kind) ? question : { ...question, kind: EMPTY.kind };
  }
}

function wordFor(field) {
  const word = field.replace("source", "from").replace("target", "to").replace("edges", "edge");
  return word.replace("kind", "question").replaceAll("_", "-");
}
