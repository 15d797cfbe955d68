// Two answers side by side. One is kept, and the other is the answer on show.

import { byId, element, fill } from "../dom.js";
import { NOTHING, Overlay } from "../overlay.js";
import { View } from "../view.js";
import * as api from "./api.js";
import { downloadButton } from "./downloads.js";
import { tell } from "./notice.js";
import { Panel } from "./panel.js";

export class Comparison {
  /** `nameOf(question)` gives the name of the scheme file that it came from, if any. */
  constructor({ store, network, current, nameOf }) {
    Object.assign(this, { store, network, current, nameOf, dialog: byId("comparison") });
    this.panel = new Panel(byId("compared"), { askAgain: () => this.ask() });
    byId("compare").onclick = () => this.press();
    byId("leave-comparison").onclick = () => this.dialog.close();
    this.dialog.onclose = () => this.asking.abort();
  }

  /** Only a final answer with closures can be compared. */
  offer(answer) {
    byId("compare").disabled = !(answer?.number && answer.trial);
  }

  press() {
    const { question, asked } = this.store;
    const shown = { question, trial: { ...asked, ...this.current().trial } };
    const isKept = JSON.stringify(this.kept?.trial) === JSON.stringify(shown.trial);
    if (!this.kept || isKept) return this.keep(shown);
    this.pair = [this.kept, shown];
    tell();
    this.dialog.showModal();
    this.ask();
  }

  keep(scheme) {
    this.kept = scheme;
    tell("This answer is kept. Change the question or open a scheme, and press Compare again.");
  }

  async ask() {
    const { signal } = (this.asking = new AbortController());
    const files = this.pair.map(({ question }) => this.nameOf(question));
    const names = files.map((name, at) => (files[0] !== files[1] && name) || `Scheme ${at + 1}`);
    const questions = Object.fromEntries(names.map((name, at) => [name, this.pair[at].trial]));
    this.sides ??= this.newSides();
    this.show({ maps: names.map((title) => ({ title, overlay: NOTHING })), files: [] });
    fill(this.panel.box, element("p", { role: "status" }, "Comparing…"));
    try {
      for await (const { answer, error } of api.compare(questions, signal)) {
        if (error) throw new Error(error);
        if (answer) this.show(answer);
      }
    } catch (error) {
      if (!signal.aborted) this.panel.showError(error.message);
    }
  }

  show(answer) {
    if (answer.panel) this.panel.show(answer);
    const fail = (message) => this.panel.addError(message);
    fill(
      byId("compared-files"),
      answer.files.map((file) => downloadButton(answer.number, file, fail)),
    );
    answer.maps.forEach(({ title, subtitle, overlay }, at) => {
      const goOn = element(
        "button",
        { onclick: () => this.goOn(this.pair[at]) },
        "Go on with this",
      );
      const words = [element("b", {}, title), element("small", {}, subtitle)];
      fill(this.sides[at].caption, element("span", {}, words), goOn);
      this.sides[at].view.map.invalidateSize();
      this.sides[at].overlay.show(overlay);
    });
    this.sides[0].view.show(
      this.sides.flatMap(({ overlay }) => overlay.positions),
      false,
    );
  }

  goOn(scheme) {
    this.dialog.close();
    this.store.change(scheme.question, { reveal: true });
    this.keep(scheme);
  }

  /** The two maps move together. */
  newSides() {
    const sides = [...this.dialog.querySelectorAll("figure")].map(
      ({ children: [caption, box] }) => {
        const view = new View(box, this.network, api.linesInView);
        return { caption, view, overlay: new Overlay(view) };
      },
    );
    let isFollowing = false;
    sides.forEach(({ view: { map } }, at) =>
      map.on("moveend", () => {
        if (isFollowing) return;
        isFollowing = true;
        sides[1 - at].view.map.setView(map.getCenter(), map.getZoom(), { animate: false });
        isFollowing = false;
      }),
    );
    return sides;
  }
}
