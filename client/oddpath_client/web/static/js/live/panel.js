// The answer in the side panel. web/views/ says what is in one.

import { element, fill, table } from "../dom.js";
import { symbol } from "../markers.js";
import { wrapped } from "../report.js";
import { jobOf, stepsOf } from "./jobs.js";
import { TOOLS } from "./tools.js";

// Further rows are folded, so that what the measures do stays near the top.
const MOST_ROWS = 8;

export class Panel {
  /** `actions` has `change(changes)`, `frame(parts)` and `askAgain()`. */
  constructor(box, actions) {
    Object.assign(this, { box, actions, isReportOpen: false });
    // A double click's second half would hit whatever the first has put in its place.
    this.box.addEventListener(
      "click",
      (event) => event.detail > 1 && event.stopPropagation(),
      true,
    );
  }

  /** The job's steps. `example` is a place on this map, and `remarks` are about its file. */
  showSteps(store, example, remarks) {
    const step = ({ tool, text, isDone }) =>
      element("li", { className: isDone ? "done" : "" }, symbol(TOOLS[tool].role), text);
    const { aim } = jobOf(store);
    fill(
      this.box,
      aim && element("p", { className: "aim" }, aim),
      element("ol", { className: "steps" }, stepsOf(store).map(step)),
      example && store.takes("source") && faint(`Or search by name above, such as “${example}”.`),
      remarks.map(warning),
    );
  }

  showError(message) {
    fill(this.box);
    this.addError(message);
  }

  /** Above what is on show, in place of any earlier error. */
  addError(message) {
    this.failure?.remove();
    this.failure = element(
      "div",
      {},
      element("p", { className: "error", role: "alert" }, message),
      this.actions && element("button", { onclick: this.actions.askAgain }, "Ask again"),
    );
    this.box.prepend(this.failure);
  }

  /** An answer has a `number` once it is final. */
  show({ panel, number, sites = [], actions = [], notes = [], warnings }) {
    const button = ({ label, changes }) =>
      element("button", { onclick: () => this.actions.change(changes) }, label);
    const listed = sites.filter((site) => site.isListed).map((site) => ({ ...site, role: "site" }));
    const isRemedy = listed.length && !listed[0].detail;
    // While the search goes on, only the measures are worth reading.
    const blocks = panel.blocks.filter((block) => number || block.rows);
    const first = isRemedy && !panel.found ? blocks.splice(0, 1) : [];
    fill(
      this.box,
      element("h2", { className: panel.found ? "found" : "failed" }, `${panel.summary}.`),
      panel.bound && boundBar(panel.bound),
      warnings.map((text) => warning(`Warning: ${text}`)),
      this.blocks(first),
      isRemedy && element("h3", {}, "One click gives a plan"),
      this.rows(listed),
      number && actions.length && element("div", { className: "actions" }, actions.map(button)),
      this.blocks(blocks),
      this.report(panel.text, notes),
    );
  }

  /** Where there are rows to read, a route's list of streets is folded under its sentence. */
  blocks(blocks) {
    const folds = blocks.some((block) => block.rows);
    const isFolded = (at) =>
      folds && blocks[at]?.listing && blocks[at - 1]?.sentence?.endsWith(":");
    return blocks.map(({ sentence, isItem, isAside, listing, rows, table: cells }, at) => {
      if (rows) return this.rows(rows);
      if (cells) return element("div", { className: "scrolling" }, table(cells));
      if (isFolded(at + 1)) return null;
      const list = listing && element("p", { className: "list" }, listing);
      if (!isFolded(at))
        return (
          list || element("p", { className: isItem ? "list" : isAside ? "faint" : "" }, sentence)
        );
      const summary = element("summary", {}, blocks[at - 1].sentence.slice(0, -1));
      return element("details", {}, summary, list);
    });
  }

  rows(rows) {
    const list = (some) =>
      element(
        "ol",
        { className: "rows" },
        some.map((row) => this.row(row)),
      );
    if (rows.length <= MOST_ROWS + 2) return rows.length && list(rows);
    const more = element("summary", {}, `${rows.length - MOST_ROWS} more`);
    return [
      list(rows.slice(0, MOST_ROWS)),
      element("details", {}, more, list(rows.slice(MOST_ROWS))),
    ];
  }

  /** A click on a row makes its `changes`, or else frames its `parts` and shows its `facts`. */
  row({ role, text, title, detail, facts = [], changes, parts }) {
    const more = element(
      "ul",
      { className: "facts", hidden: true },
      facts.map((e) => element("li", {}, e)),
    );
    const onclick = () => {
      if (changes) return this.actions.change(changes);
      more.hidden = !more.hidden;
      if (!more.hidden) this.actions.frame(parts);
    };
    const words = element("span", {}, title, element("small", {}, detail));
    const button = element("button", { className: "row", onclick }, symbol(role, text), words);
    return element("li", {}, button, more);
  }

  report(text, notes) {
    const ontoggle = ({ target }) => (this.isReportOpen = target.open);
    return element(
      "details",
      { open: this.isReportOpen, ontoggle },
      element("summary", {}, "Full report"),
      notes.map(faint),
      wrapped(text),
    );
  }
}

const faint = (text) => element("p", { className: "faint" }, text);
const warning = (text) => element("p", { className: "warning" }, text);

function boundBar({ share, cost, least }) {
  const bar = element("progress", {
    value: share,
    max: 1,
    "aria-label": "The bound, as a share of the cost",
  });
  const words = `Cost ${cost} · lower bound ${least}`;
  return element("div", { className: "bound" }, bar, element("span", {}, words));
}
