// The live page: each change to the question cancels the last call, and asks again.

import { byId } from "../dom.js";
import { NOTHING, Overlay } from "../overlay.js";
import { View } from "../view.js";
import * as api from "./api.js";
import { Areas } from "./areas.js";
import { offerBaseMap } from "./basemap.js";
import { Downloads } from "./downloads.js";
import { Form } from "./form.js";
import { Panel } from "./panel.js";
import { Pins } from "./pins.js";
import { Store } from "./store.js";
import { Tools } from "./tools.js";

class Page {
  constructor(about) {
    document.title = `${about.name} · oddpath`;
    byId("file").textContent = byId("file").title = about.name;
    this.remarks = [about.network.caveat, ...about.warnings].filter(Boolean);
    const view = (this.view = new View(byId("map"), about.network, api.linesInView));
    const store = (this.store = new Store(about.kinds));
    const pins = (this.pins = new Pins(view, store));
    const areas = (this.areas = new Areas(view, store));
    const tools = (this.tools = new Tools({
      view,
      store,
      pins,
      areas,
      currentPlan: () => this.barriers,
    }));
    this.overlay = new Overlay(view, (position) => tools.click(position));
    this.form = new Form({ store, pins, tools });
    this.panel = new Panel({
      showBarrier: (at) => view.show(this.barriers[at].parts.flat()),
      chooseSite: (text) => tools.addCheckpoint(text),
      allowStranding: () => store.change({ allow_stranding: true }),
    });
    this.downloads = new Downloads((message) => this.panel.showError(message));
    view.streets.on("failed", ({ error }) => this.panel.showError(error.message));
    offerBaseMap(view);
    store.on("change", ({ reveal }) => this.ask(reveal));
    this.ask(true);
  }

  /** Those of the answer on show, each with its edge's `key` and its line's `parts`. */
  get barriers() {
    const line = this.overlay.shown.lines.find(({ role }) => role === "barrier");
    const listed = (line && this.answer?.panel.barriers) ?? [];
    return listed.map(({ key }, at) => ({ key, parts: [line.parts[at]] }));
  }

  async ask(reveal) {
    this.asking?.abort();
    const { signal } = (this.asking = new AbortController());
    const { question, kind } = this.store;
    this.pins.guess();
    this.areas.show();
    this.tools.advance();
    this.form.show();
    this.downloads.offer(null, question.kind);
    const isComplete = kind.needs.every((field) => this.store.has(field));
    if (!isComplete) {
      this.clearAnswer();
      this.panel.showWelcome(kind, this.remarks);
    }
    setState("asking", isComplete ? "Working" : "");
    try {
      for await (const event of api.ask(question, signal)) {
        if (signal.aborted) return;
        this.hear(event);
        if (reveal && (isComplete ? event.answer?.number : event.pins)) this.reveal();
      }
      if (!signal.aborted) setState("done");
    } catch (error) {
      if (signal.aborted) return;
      this.clearAnswer();
      this.panel.showError(error.message);
      setState("failed");
    }
  }

  hear({ pins, command, stage, answer, error }) {
    if (error) throw new Error(error);
    if (command) this.downloads.showCommand(command);
    if (stage) byId("stage").textContent = stage[0].toUpperCase() + stage.slice(1);
    if (pins) this.pins.show(pins);
    if (answer) {
      this.answer = answer;
      this.pins.show(answer.pins, answer.overlay.markers);
      this.overlay.show(answer.overlay, this.pins.roles);
      this.panel.show(answer);
      this.downloads.offer(answer.number, answer.panel.sites ? "sites" : this.store.question.kind);
      setState("improving", "Looking for better");
    }
    if (pins || answer) this.form.show();
  }

  clearAnswer() {
    this.answer = null;
    this.overlay.show(NOTHING);
    this.downloads.showCommand("");
  }

  /** Moves the map to the question and its answer, if they are out of view or only a speck. */
  reveal() {
    const { map } = this.view;
    const positions = [...this.overlay.positions, ...this.pins.pins.map((pin) => pin.position)];
    if (!positions.length) return;
    const bounds = L.latLngBounds(positions);
    const zoom = Math.min(map.getBoundsZoom(bounds), this.view.closestFraming);
    if (!map.getBounds().contains(bounds) || zoom > map.getZoom() + 1.5) this.view.show(positions);
  }
}

// An old answer is dimmed after this many milliseconds. Most new ones come sooner, and dimming
// makes the browser draw the whole map again.
const PATIENCE = 400;
let dimming;

function setState(state, stage = "") {
  document.body.dataset.state = state;
  byId("stage").textContent = stage;
  clearTimeout(dimming);
  if (state !== "asking") document.body.classList.remove("stale");
  else dimming = setTimeout(() => document.body.classList.add("stale"), PATIENCE);
}

api.about().then(
  (about) => new Page(about),
  (error) => new Panel().showError(error.message),
);
