// The answer in the side panel. web/panel.py says what is in one.

import { byId, element, fill, table } from "../dom.js";
import { symbol } from "../markers.js";

const STEPS = [
  ["source", "Click where the trip starts."],
  ["target", "Click where it ends."],
  ["checkpoint", "Click the street that all traffic must use."],
];

export class Panel {
  /** `actions` has `showBarrier(index)`, `chooseSite(text)` and `allowStranding()`. */
  constructor(actions) {
    Object.assign(this, { actions, box: byId("answer"), isReportOpen: false });
  }

  showWelcome(kind, remarks) {
    const steps = STEPS.slice(0, kind.takes.includes("via") ? 3 : 2);
    fill(
      this.box,
      element(
        "ol",
        { className: "steps" },
        steps.map(([role, text]) => element("li", {}, symbol(role), text)),
      ),
      element(
        "p",
        { className: "faint" },
        "Or search by name above, such as “High Street & Mill Lane”.",
      ),
      remarks.map((text) => element("p", { className: "warning" }, text)),
    );
  }

  showError(message) {
    fill(this.box, element("p", { className: "error", role: "alert" }, message));
  }

  /** An answer has a `number` once it is final. */
  show({ panel, number, notes = [], warnings = [] }) {
    const isPlan = Boolean(panel.barriers || panel.sites);
    const remarks = number && isPlan ? panel.remarks : [];
    fill(
      this.box,
      element("h2", { className: panel.found ? "found" : "failed" }, `${panel.summary}.`),
      panel.bound && boundBar(panel.bound),
      warnings.map((text) => element("p", { className: "warning" }, `Warning: ${text}`)),
      remarks.length && element("p", { className: "remarks" }, remarks.join("\n")),
      panel.strandingWouldDo &&
        element(
          "button",
          { onclick: this.actions.allowStranding },
          "Allow junctions to be cut off",
        ),
      panel.leak &&
        section("The way round the checkpoints", element("p", {}, panel.leak.join(" → "))),
      panel.impact && impact(panel.impact),
      panel.barriers?.length && section("Barriers", this.barriers(panel.barriers)),
      panel.sites?.length && this.sites(panel.sites),
      isPlan
        ? this.report(panel.text, notes)
        : [wholeText(panel.text.replace(/.*\n*/, "")), noteList(notes)],
    );
  }

  barriers(barriers) {
    const row = ({ street, between }, at) =>
      listRow(symbol("barrier", `${at + 1}`), street, between, () => this.actions.showBarrier(at));
    return element("ol", { className: "rows" }, barriers.map(row));
  }

  sites(sites) {
    const row = ({ street, needs, detour, text }, at) => {
      const detail = detour ? `${needs} · detour: ${detour}` : needs;
      return listRow(symbol("site", `${at + 1}`), street, detail, () =>
        this.actions.chooseSite(text),
      );
    };
    return element("ol", { className: "rows" }, sites.map(row));
  }

  report(text, notes) {
    const ontoggle = ({ target }) => (this.isReportOpen = target.open);
    const title = element("summary", {}, "Full report");
    return element(
      "details",
      { open: this.isReportOpen, ontoggle },
      title,
      noteList(notes),
      wholeText(text),
    );
  }
}

function boundBar({ share, cost, least }) {
  const bar = element("progress", {
    value: share,
    max: 1,
    "aria-label": "The bound, as a share of the cost",
  });
  const words = `Cost ${cost} · lower bound ${least}`;
  return element("div", { className: "bound" }, bar, element("span", {}, words));
}

function impact({ trips, detours, cutOff, strandedStreets }) {
  const junctions = cutOff === 1 ? "1 junction is" : `${cutOff} junctions are`;
  const streets = strandedStreets.length ? ` Losing access: ${strandedStreets.join(", ")}.` : "";
  const typical =
    detours &&
    `Between the two sides, the typical detour is ${detours[0]} and the worst ${detours[1]}.`;
  return [
    table([["", "Before", "After", "Detour"], ...trips]),
    element(
      "p",
      {},
      typical && `${typical} `,
      element(
        "span",
        { className: cutOff ? "stranded" : "" },
        `${cutOff ? junctions : "Nobody is"} cut off.`,
      ),
      streets,
    ),
  ];
}

function section(title, ...children) {
  return [element("h3", {}, title), children];
}

function listRow(icon, title, detail, onclick) {
  const words = element("span", {}, title, element("small", {}, detail));
  return element("li", {}, element("button", { className: "row", onclick }, icon, words));
}

function noteList(notes) {
  return notes.map((text) => element("p", { className: "faint" }, text));
}

/** The command's text, wrapped to the panel's width. Only its tables keep their columns. */
function wholeText(text) {
  const isRow = (line) => /^ +\S.*  \S/.test(line);
  const blocks = [];
  for (const line of text.split("\n")) {
    const kind = isRow(line) ? "table" : line.startsWith(" ") ? "list" : "sentence";
    if (kind !== "sentence" && blocks.at(-1)?.kind === kind) blocks.at(-1).lines.push(line);
    else if (line) blocks.push({ kind, lines: [line] });
  }
  return blocks.map(({ kind, lines }) =>
    element(kind === "table" ? "pre" : "p", { className: kind }, lines.join("\n")),
  );
}
