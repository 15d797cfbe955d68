// The question in the side panel: its kind, its places and its options.

import { byId, element, fill } from "../dom.js";
import { symbol } from "../markers.js";
import { SearchBox } from "./search.js";
import { EMPTY } from "./store.js";

const ROWS = {
  source: { label: "Origin", role: "source", placeholder: "Origin: search, or click the map" },
  target: { label: "Destination", role: "target", placeholder: "Destination" },
  via: { label: "Checkpoint", role: "checkpoint", placeholder: "Checkpoint: a street or a bridge" },
};
const MARKED = {
  protect: { role: "protected", noun: "protected street", fields: ["protect"] },
  close: { role: "barrier", noun: "closed street", fields: ["close", "close_edges"] },
};

export class Form {
  constructor({ store, pins, tools }) {
    Object.assign(this, { store, pins, rows: new Map() });
    const menu = byId("kind");
    fill(
      menu,
      Object.entries(store.kinds).map(([value, { title }]) => element("option", { value }, title)),
    );
    menu.onchange = () => {
      const adopts = menu.value === "check" && tools.currentPlan().length;
      store.change(adopts ? tools.adoptedPlan() : { kind: menu.value });
    };
    this.options = [...byId("options").querySelectorAll("input")];
    for (const input of this.options) {
      const value = () => (input.type === "checkbox" ? input.checked : numberIn(input));
      input.onchange = () => store.change({ [input.name]: value() });
    }
    byId("undo").onclick = () => store.undo();
    byId("redo").onclick = () => store.redo();
    byId("clear").onclick = () => store.change({ ...EMPTY, kind: store.question.kind });
    document.addEventListener("keydown", (event) => {
      if (!(event.ctrlKey || event.metaKey) || event.target.closest("input")) return;
      const key = event.key.toLowerCase();
      if (key === "y" || (key === "z" && event.shiftKey)) store.redo();
      else if (key === "z") store.undo();
    });
  }

  show() {
    const { question, kind, past, future } = this.store;
    byId("kind").value = question.kind;
    byId("undo").disabled = !past.length;
    byId("redo").disabled = !future.length;
    const rows = [this.row("source", 0), this.row("target", 0)];
    if (kind.takes.includes("via")) {
      // An empty row takes the first checkpoint, or a further one where there may be several.
      const spare = !question.via.length || kind.takes.includes("allow_stranding");
      for (let at = 0; at < question.via.length + spare; at++) rows.push(this.row("via", at));
    }
    // Rows that are in place stay there, so that a box keeps the cursor while answers arrive.
    const places = byId("places");
    for (const old of [...places.children]) if (!rows.includes(old)) old.remove();
    places.append(...rows.filter((row) => !row.isConnected));
    fill(
      byId("marked"),
      Object.keys(MARKED).map((field) => this.marked(field)),
    );
    for (const input of this.options) {
      input.closest("label").hidden = !kind.takes.includes(input.name);
      if (input.type === "checkbox") input.checked = question[input.name];
      else if (document.activeElement !== input) input.value = question[input.name] ?? "";
    }
    byId("options").hidden = this.options.every((input) => input.closest("label").hidden);
  }

  row(field, index) {
    const key = `${field} ${index}`;
    if (!this.rows.has(key)) this.rows.set(key, this.newRow(field, index));
    const { row, box, remove } = this.rows.get(key);
    box.show(this.words(field, index));
    remove.hidden = !box.shown;
    row.classList.toggle("spare", !box.shown && index > 0);
    return row;
  }

  newRow(field, index) {
    const { store } = this;
    const { label, role, placeholder } = ROWS[field];
    const clear = () => {
      if (field === "via") return store.changeEntry(field, index, null);
      const ways = Object.keys(EMPTY).filter((name) => name.startsWith(field));
      store.change(Object.fromEntries(ways.map((name) => [name, null])));
    };
    const box = new SearchBox({
      label: index ? `${label} ${index + 1}` : label,
      placeholder: index ? "Another checkpoint" : placeholder,
      forStreet: field === "via",
      onChoose: (text) =>
        text ? store.changeEntry(field, index, text, { reveal: true }) : clear(),
    });
    const remove = removeButton(`Remove the ${label.toLowerCase()}`, clear);
    return {
      row: element("div", { className: "place" }, symbol(role), box.element, remove),
      box,
      remove,
    };
  }

  words(field, index) {
    const { question, kind } = this.store;
    const given = (way) =>
      kind.takes.includes(field + way) && (question[field + way] ?? null) !== null;
    if (given("_area")) return "The area drawn on the map";
    if (given("_outside")) return `Everywhere beyond ${question.target_outside} m`;
    return this.pins.find(field, index)?.label ?? [question[field] ?? []].flat()[index] ?? "";
  }

  marked(field) {
    const { role, noun, fields } = MARKED[field];
    const count = fields.reduce((sum, each) => sum + this.store.question[each].length, 0);
    if (!count || !this.store.kind.takes.includes(field)) return null;
    const clear = () => this.store.change(Object.fromEntries(fields.map((each) => [each, []])));
    const words = `${count} ${noun}${count === 1 ? "" : "s"}`;
    return element(
      "span",
      { className: "chip" },
      symbol(role),
      words,
      removeButton(`Clear the ${noun}s`, clear),
    );
  }
}

function removeButton(title, onclick) {
  return element("button", { className: "remove", title, "aria-label": title, onclick }, "×");
}

function numberIn(input) {
  return input.value === "" ? null : input.valueAsNumber;
}
