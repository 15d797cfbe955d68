// A box for one place, which suggests names as they are typed.

import { element, fill } from "../dom.js";
import { search } from "./api.js";

// The pause in typing, in milliseconds, after which suggestions are fetched.
const PAUSE = 120;

let count = 0;

export class SearchBox {
  /** `onChoose` gets the text of a suggestion, or what was typed, or null for an empty box. */
  constructor({ label, placeholder, forStreet, onChoose }) {
    Object.assign(this, { forStreet, onChoose, found: [], active: -1, shown: "" });
    this.list = element("ul", { id: `suggestions-${count++}`, role: "listbox", hidden: true });
    this.input = element("input", {
      placeholder,
      role: "combobox",
      autocomplete: "off",
      spellcheck: false,
      "aria-label": label,
      "aria-controls": this.list.id,
      onfocus: () => this.input.select(),
      onblur: () => this.reset(),
      oninput: () => this.suggestSoon(),
      onkeydown: (event) => this.press(event),
    });
    this.element = element("div", { className: "search" }, this.input, this.list);
  }

  /** Sets what the box says while nobody types in it. */
  show(text) {
    this.shown = this.input.title = text;
    if (document.activeElement !== this.input) this.input.value = text;
  }

  reset() {
    this.stopSuggesting();
    this.offer([]);
    this.input.value = this.shown;
  }

  stopSuggesting() {
    clearTimeout(this.timer);
    this.fetching?.abort();
  }

  suggestSoon() {
    this.stopSuggesting();
    this.active = -1;
    const text = this.input.value.trim();
    if (!text) return this.offer([]);
    const { signal } = (this.fetching = new AbortController());
    this.timer = setTimeout(async () => {
      // Without suggestions the box still works, and the question shows what is wrong.
      const found = await search(text, this.forStreet, signal).catch(() => []);
      if (!signal.aborted) this.offer(found);
    }, PAUSE);
  }

  offer(found, active = -1) {
    Object.assign(this, { found, active });
    const option = ({ text, name, detail }, at) => {
      const onmousedown = () => this.choose(text);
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
      this.offer(found, (Math.max(active, step < 0 ? 0 : -1) + step + found.length) % found.length);
    } else if (event.key === "Enter") {
      const typed = this.input.value.trim();
      if (active < 0 && typed === this.shown) this.input.blur();
      else this.choose(found[active]?.text ?? (typed || null));
    } else if (event.key === "Escape") {
      this.input.blur();
    }
  }

  choose(text) {
    this.input.blur();
    this.onChoose(text);
  }
}
