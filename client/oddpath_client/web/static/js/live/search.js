// A box for one place, which suggests names as they are typed.

import { element, fill } from "../dom.js";
import { search } from "./api.js";

// The pause in typing, in milliseconds, after which suggestions are fetched.
const PAUSE = 120;

let count = 0;

export class SearchBox {
  /** `onChoose` gets the text of a suggestion, or what was typed, or null for an empty box. */
  constructor({ forStreet, onChoose }) {
    Object.assign(this, { forStreet, onChoose, found: [], active: 0, shown: "" });
    this.list = element("ul", { id: `suggestions-${count++}`, role: "listbox", hidden: true });
    this.input = element("input", {
      role: "combobox",
      autocomplete: "off",
      spellcheck: false,
      "aria-controls": this.list.id,
      onfocus: () => this.input.select(),
      // Going to another window leaves the cursor here, and the typing unfinished.
      onblur: () => document.activeElement === this.input || this.accept(),
      oninput: () => this.suggestSoon(),
      onkeydown: (event) => this.press(event),
    });
    this.element = element("div", { className: "search" }, this.input, this.list);
  }

  /** Sets what the box says while nobody types in it. */
  show(text) {
    this.shown = this.input.title = text;
    if (!this.isTypedIn && !this.isLookingUp && this.input.value !== text) this.input.value = text;
  }

  get isTypedIn() {
    return "typed" in this.input.dataset;
  }

  /** Ends the typing, and its suggestions. */
  stop() {
    delete this.input.dataset.typed;
    clearTimeout(this.timer);
    this.fetching?.abort();
    this.offer([]);
  }

  suggestSoon() {
    this.stop();
    this.input.dataset.typed = "";
    const text = this.input.value.trim();
    if (!text) return;
    const { signal } = (this.fetching = new AbortController());
    this.timer = setTimeout(async () => {
      const found = await this.lookUp(text, signal);
      if (!signal.aborted) this.offer(found);
    }, PAUSE);
  }

  /** Without suggestions the box still works, and the question shows what is wrong. */
  lookUp(text, signal) {
    return search(text, this.forStreet, signal).catch(() => []);
  }

  offer(found, active = 0) {
    Object.assign(this, { found, active });
    const option = ({ name, detail }, at) => {
      const onmousedown = () => {
        this.active = at;
        this.input.blur();
      };
      const properties = { role: "option", "aria-selected": at === active, onmousedown };
      return element("li", properties, name, element("small", {}, detail));
    };
    fill(this.list, found.map(option));
    this.list.hidden = !found.length;
    this.input.ariaExpanded = found.length > 0;
  }

  press(event) {
    const { found, active } = this;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && found.length) {
      event.preventDefault();
      this.offer(found, (active + step + found.length) % found.length);
    }
    if (event.key === "Escape") {
      this.stop();
      this.input.value = this.shown;
    }
    if (event.key === "Enter" || event.key === "Escape") this.input.blur();
  }

  /** Leaving the box, in any way but Escape, takes the suggestion that is lit. */
  async accept() {
    if (!this.isTypedIn) return;
    const typed = this.input.value.trim();
    let lit = this.found[this.active];
    this.stop();
    if (typed && !lit) {
      this.isLookingUp = this.input.ariaBusy = true;
      [lit] = await this.lookUp(typed);
      this.isLookingUp = this.input.ariaBusy = false;
    }
    this.onChoose(lit?.text ?? (typed || null));
  }
}
