// The question in the side panel: its job, its kind, its places and its options.

import { byId, element, fill } from "../dom.js";
import { symbol } from "../markers.js";
import { jobOf, menuOf, showJobs } from "./jobs.js";
import { SearchBox } from "./search.js";
import { TOOLS, roleOf, titleOf } from "./tools.js";

const MARKED = {
  blocks: "block",
  protect: "protected street",
  works: "street under works",
  close: "closed street",
  two_way: "street made two-way",
  promote: "street made a main road",
  demote: "street made a side street",
};

const CHOOSING_SITES = ["margin", "allow_unsafe_sites"];

export class Form {
  /** `current()` gives the answer to the present question, if it has come. */
  constructor({ store, pins, tools, current }) {
    Object.assign(this, { store, pins, tools, rows: new Map() });
    const menu = byId("kind");
    menu.onchange = () => {
      // Barriers that were placed by hand are not given up for the answer's.
      const adopts = menu.value === store.kind.edited && !store.entries("close").length;
      store.change({ kind: menu.value, ...(adopts && current()?.adoption) });
    };
    this.options = Object.entries(store.fields)
      .filter(([, { holds }]) => ["flag", "number", "count", "choice"].includes(holds))
      .map(([name, field]) => this.newOption(name, field));
    byId("undo").onclick = () => store.undo();
    byId("redo").onclick = () => store.redo();
    byId("clear").onclick = () => this.clear();
    document.addEventListener("keydown", (event) => this.press(event));
  }

  clear() {
    const { store } = this;
    const { kinds = [store.question.kind], start } = jobOf(store);
    store.change({ ...store.empty, kind: kinds[0], ...start });
    this.tools.restart();
  }

  /** A box in which someone is typing keeps the browser's own undo. */
  press(event) {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || (key !== "y" && key !== "z")) return;
    if (event.target.closest("[data-typed], dialog")) return;
    event.preventDefault();
    if (key === "y" || event.shiftKey) this.store.redo();
    else this.store.undo();
  }

  show() {
    const { store } = this;
    if (this.job !== (this.job = jobOf(store))) fill(byId("kind"), menuOf(store));
    byId("kind").value = store.question.kind;
    byId("undo").disabled = !store.past.length;
    byId("redo").disabled = !store.future.length;
    showJobs(store);
    const { tools, search, options: open = [] } = jobOf(store);
    const has = (tool) => tools.includes(tool) && store.takes(tool);
    const rows = ["source", "target"].filter(has).map((field) => this.row(field, 0));
    if (has("via")) {
      // An empty row takes the first checkpoint, or a further one where there may be several.
      const count = store.entries("via").length;
      const spare = !count || store.kind.several;
      for (let at = 0; at < count + spare; at++) rows.push(this.row("via", at));
    }
    if (search) rows.push(this.searchRow(search));
    keepOnly(byId("places"), rows);
    fill(
      byId("marked"),
      Object.keys(MARKED).map((field) => this.marked(field)),
    );
    this.showOptions(open);
  }

  showOptions(open) {
    const { store } = this;
    const choosesSites = !store.has("via") || store.has("checkpoints");
    const isUsed = ({ control: { name } }) =>
      store.takes(name) &&
      (!name.endsWith("_radius") || store.asked[name.replace("_radius", "")] !== null) &&
      (!CHOOSING_SITES.includes(name) || choosesSites) &&
      (name !== "target_outside" || open.includes(name));
    const used = this.options.filter(isUsed);
    for (const { control: input } of used) {
      if (input.type === "checkbox") input.checked = store.question[input.name];
      else if (!input.matches("[data-typed]")) input.value = store.question[input.name] ?? "";
    }
    const folded = used.filter(({ control }) => !open.includes(control.name));
    keepOnly(
      byId("open-options"),
      used.filter((label) => !folded.includes(label)),
    );
    keepOnly(byId("folded-options"), folded);
    const set = folded.filter(({ control }) => store.has(control.name)).length;
    byId("options").firstElementChild.textContent = set ? `Options (${set} set)` : "Options";
    byId("options").hidden = !folded.length;
  }

  newOption(name, { label, holds, unit, unset, choices }) {
    const step = holds === "count" ? 1 : "any";
    const kind = holds === "flag" ? { type: "checkbox" } : { type: "number", min: 0, step };
    const option = (value) => element("option", { value }, value.replace("_", " ") || unset);
    const input = choices.length
      ? element("select", { name }, ["", ...choices].map(option))
      : element("input", { name, placeholder: unset, ...kind });
    input.oninput = () => (input.dataset.typed = "");
    input.onblur = () => delete input.dataset.typed;
    input.onchange = () => {
      delete input.dataset.typed;
      const unsaid = jobOf(this.store).start?.[name] ?? null;
      const value = input.value === "" ? unsaid : (input.valueAsNumber ?? input.value);
      this.store.change({ [name]: holds === "flag" ? input.checked : value });
    };
    return element("label", {}, unit ? `${label}, in ${unit}` : label, input);
  }

  row(field, index) {
    const key = `${field} ${index}`;
    if (!this.rows.has(key)) this.rows.set(key, this.newRow(field, index));
    const { row, box, remove } = this.rows.get(key);
    const title = titleOf(this.store, field);
    box.input.ariaLabel = index ? `${title} ${index + 1}` : title;
    box.input.placeholder = index ? `Another ${title.toLowerCase()}` : `${title}: search, or click`;
    box.show(this.words(field, index));
    remove.hidden = !box.shown;
    remove.title = remove.ariaLabel = `Remove the ${title.toLowerCase()}`;
    row.classList.toggle("spare", !box.shown && index > 0);
    return row;
  }

  /** A box that is empty again after each choice. */
  searchRow({ field, title }) {
    if (!this.rows.has(field)) {
      const add = (text) =>
        text && this.store.change(this.store.adding(field, text), { reveal: true });
      const box = new SearchBox({ forStreet: field === "close", onChoose: add });
      Object.assign(box.input, { ariaLabel: title, placeholder: `${title}: search, or click` });
      const row = element("div", { className: "place" }, symbol(TOOLS[field].role), box.element);
      this.rows.set(field, { row, box });
    }
    const { row, box } = this.rows.get(field);
    box.show("");
    return row;
  }

  newRow(field, index) {
    const { store } = this;
    const put = (text) => {
      const entry = store.entries(field)[index] ?? { field, index };
      const others = text || field === "via" ? {} : { [`${field}_area`]: null };
      store.change({ ...store.replacing(entry, text), ...others }, { reveal: Boolean(text) });
    };
    const box = new SearchBox({ forStreet: field === "via", onChoose: put });
    const remove = removeButton("", () => put(null));
    const icon = symbol(TOOLS[field].role);
    return { row: element("div", { className: "place" }, icon, box.element, remove), box, remove };
  }

  words(field, index) {
    const { store } = this;
    if (store.takes(`${field}_area`) && store.asked[`${field}_area`])
      return "The area drawn on the map";
    const entry = store.entries(field)[index];
    return entry ? (this.pins.find(entry.field, entry.index)?.label ?? entry.text) : "";
  }

  marked(field) {
    const { store } = this;
    const count = store.entries(field).length;
    if (!count || !store.takes(field)) return null;
    const one = roleOf(store, "close") === "filter" && field === "close" ? "filter" : MARKED[field];
    const plural = one.replace(/street|block|filter/, "$&s");
    const fields = [field, `${field}_edges`].filter((each) => each in store.empty);
    const clear = () => store.change(Object.fromEntries(fields.map((each) => [each, []])));
    return element(
      "span",
      { className: "chip" },
      symbol(roleOf(store, field === "demote" ? "promote" : field)),
      `${count} ${count === 1 ? one : plural}`,
      removeButton(`Clear the ${plural}`, clear),
    );
  }
}

/** Children that are in place stay there, so that a box keeps the cursor while answers arrive. */
function keepOnly(parent, children) {
  for (const old of [...parent.children]) if (!children.includes(old)) old.remove();
  children.forEach((child, at) => {
    if (child.parentNode !== parent) parent.insertBefore(child, parent.children[at] ?? null);
  });
}

function removeButton(title, onclick) {
  return element("button", { className: "remove", title, "aria-label": title, onclick }, "×");
}
