// The live page: each change to the question cancels the last call, and asks again.

import { byId } from "../dom.js";
import { marker } from "../markers.js";
import { NOTHING, Overlay } from "../overlay.js";
import { View } from "../view.js";
import * as api from "./api.js";
import { Areas } from "./areas.js";
import { offerBaseMap } from "./basemap.js";
import { Comparison } from "./comparison.js";
import { Downloads } from "./downloads.js";
import { Edits, noticeOf } from "./edits.js";
import { Form } from "./form.js";
import { tell } from "./notice.js";
import { Panel } from "./panel.js";
import { Pins } from "./pins.js";
import { Pointer } from "./pointer.js";
import { Schemes } from "./schemes.js";
import { Store } from "./store.js";
import { Tools } from "./tools.js";

class Page {
  constructor(about) {
    document.title = `${about.name} · oddpath`;
    byId("file").textContent = byId("file").title = about.name;
    this.about = about;
    const view = (this.view = new View(byId("map"), about.network, api.linesInView));
    const store = (this.store = new Store(about));
    const current = () => (this.answer?.question === store.question ? this.answer : null);
    const pins = (this.pins = new Pins(view, store, (made, pin) =>
      pointer.drag(made, (street) => edits.moving(pin, street)),
    ));
    const areas = (this.areas = new Areas(view, store));
    const tools = (this.tools = new Tools({ view, store, areas }));
    const edits = new Edits({ view, store, pins, current });
    const pointer = new Pointer({ view, store, tools, areas, pins, edits });
    this.overlay = new Overlay(view, (data) => {
      if (!["barrier", "filter"].includes(data.role) || !tools.offered.includes("close"))
        return marker(data);
      return pointer.drag(marker(data, true), (street) => edits.movingBarrier(data, street), false);
    });
    this.form = new Form({ store, pins, tools, current });
    const askAgain = () => this.ask();
    this.panel = new Panel(byId("answer"), {
      frame: (parts) => view.show(parts.flat()),
      change: (changes) => current() && pointer.make({ changes, notice: noticeOf(store, changes) }),
      askAgain,
    });
    this.downloads = new Downloads(askAgain);
    this.schemes = new Schemes({ store, downloads: this.downloads, mapName: about.name });
    const nameOf = (question) => this.schemes.opened.get(question)?.name;
    this.comparison = new Comparison({ store, network: about.network, current, nameOf });
    byId("stop").onclick = () => this.fail("The question was stopped.");
    view.streets.on("failed", ({ error }) => tell(error.message));
    view.map.on("dropped", () => this.draw());
    offerBaseMap(view, about.tiles);
    store.on("change", ({ reveal }) => this.ask(reveal));
    if (about.scheme && !location.hash) this.schemes.open(about.scheme);
    else this.ask(true);
  }

  async ask(reveal) {
    this.asking?.abort();
    const { signal } = (this.asking = new AbortController());
    const { store, about } = this;
    const { isComplete } = store;
    tell();
    this.pins.guess();
    this.areas.show();
    this.tools.advance();
    this.form.show();
    this.offer(null);
    if (!isComplete) {
      this.clearAnswer();
      const remarks = [about.network.caveat, ...about.warnings].filter(Boolean);
      this.panel.showSteps(store, about.example, remarks);
    }
    setState("asking", isComplete ? "Working" : "");
    try {
      for await (const event of api.ask(store.asked, signal)) {
        if (signal.aborted) return;
        this.hear(event);
        if (reveal && (isComplete ? event.answer?.number : event.pins)) this.reveal();
      }
      if (!signal.aborted) setState("done");
    } catch (error) {
      if (!signal.aborted) this.fail(error.message);
    }
  }

  hear({ pins, command, stage, answer, error }) {
    if (error) throw new Error(error);
    if (command) this.downloads.showCommand(command);
    if (stage) showStage(stage[0].toUpperCase() + stage.slice(1));
    if (pins) this.pins.show(pins);
    if (answer) {
      this.answer = { ...answer, question: this.store.question };
      this.pins.show(answer.pins, answer.overlay.markers);
      this.drawAnswer();
      this.panel.show(answer);
      this.offer(answer);
      setState("improving", "Looking for better");
    }
    if (pins || answer) this.form.show();
  }

  offer(answer) {
    for (const each of [this.downloads, this.schemes, this.comparison]) each.offer(answer);
  }

  /** What the search had found so far stays on show. */
  fail(message) {
    this.asking.abort();
    if (document.body.dataset.state === "improving") {
      tell(message, { label: "Ask again", onclick: () => this.ask() });
    } else {
      this.clearAnswer();
      this.panel.showError(message);
    }
    setState("failed");
  }

  draw() {
    this.pins.draw();
    this.drawAnswer();
  }

  drawAnswer() {
    if (this.view.isDragging) return;
    this.overlay.show(this.answer?.overlay ?? NOTHING, (data) => this.pins.standsFor(data));
  }

  clearAnswer() {
    this.answer = null;
    this.drawAnswer();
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
  showStage(stage);
  clearTimeout(dimming);
  if (state !== "asking") document.body.classList.remove("stale");
  else dimming = setTimeout(() => document.body.classList.add("stale"), PATIENCE);
}

function showStage(stage) {
  byId("stage").textContent = stage;
  byId("progress").hidden = !stage;
}

api.about().then(
  (about) => new Page(about),
  (error) => new Panel(byId("answer")).showError(error.message),
);
