// The answer in the side panel. web/views/ says what is in one.

import { byId, element, fill, table } from "../dom.js";
import { symbol } from "../markers.js";
import { wrapped } from "../report.js";
import { jobOf, stepsOf } from "./jobs.js";
import { TOOLS } from "./tools.js";

export class Panel {
  /** `actions` has `change(changes)`, `frame(parts)` and `askAgain()`. */
  constructor(actions) {
    Object.assign(this, { actions, box: byId("answer"), isReportOpen: false });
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
    fill(
      this.box,
      element("p", { className: "error", role: "alert" }, message),
      this.actions && element("button", { onclick: this.actions.askAgain }, "Ask again"),
    );
  }

  /** An answer has a `number` once it is final. */
  show({ panel, number, notes = [], warnings = [] }) {
    const { sections, actions = [] } = panel;
    const button = ({ label, changes }) =>
      element(
        "button",
        { className: "action", onclick: () => this.actions.change(changes) },
        label,
      );
    fill(
      this.box,
      element("h2", { className: panel.found ? "found" : "failed" }, `${panel.summary}.`),
      panel.bound && boundBar(panel.bound),
      warnings.map((text) => warning(`Warning: ${text}`)),
      number && sections && panel.remarks.map((text) => element("p", {}, text)),
      actions.map(button),
      sections
        ? [sections.map((each) => this.section(each)), this.report(panel.text, notes)]
        : [wrapped(panel.text.replace(/.*\n*/, "")), notes.map(faint)],
    );
  }

  section({ title, table: cells, sentences = [], alarms = [], rows = [] }) {
    return [
      title && element("h3", {}, title),
      cells && table(cells),
      sentences.map((text) => element("p", {}, text)),
      alarms.map((text) => element("p", { className: "alarm" }, text)),
      rows.length &&
        element(
          "ol",
          { className: "rows" },
          rows.map((row) => this.row(row)),
        ),
    ];
  }

  /** A click on a row makes its `changes`, or else frames its `parts`. */
  row({ role, text, title, detail, changes, parts }) {
    const onclick = () => (changes ? this.actions.change(changes) : this.actions.frame(parts));
    const words = element("span", {}, title, element("small", {}, detail));
    const button = element("button", { className: "row", onclick }, symbol(role, text), words);
    return element("li", {}, button);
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
