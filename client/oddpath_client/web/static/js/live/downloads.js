// Taking an answer away: as files, and as the command line that gives it.

import { byId, element, fill } from "../dom.js";
import { download } from "./api.js";

export class Downloads {
  constructor(onError) {
    this.buttons = [...document.querySelectorAll("[data-suffix]")];
    for (const button of this.buttons) {
      button.onclick = () => this.save(button).catch((error) => onError(error.message));
    }
    byId("copy").onclick = () => this.copy();
  }

  /** `number` is that of the final answer, or null while there is none. */
  offer(number, kind) {
    Object.assign(this, { number, kind });
    for (const button of this.buttons) button.disabled = !number;
    this.buttons[0].textContent = kind === "plan" || kind === "check" ? "Work order" : "Table";
  }

  showCommand(command) {
    // Each word is a box of its own, or a line could break after the dashes of an option.
    fill(
      byId("command"),
      command.split(/( )/).map((word) => (word === " " ? word : element("span", {}, word))),
    );
    byId("command").title = command;
    byId("copy").textContent = "Copy";
    byId("takeaway").hidden = !command;
  }

  async save(button) {
    const name = `${this.kind}.${button.dataset.suffix}`;
    button.ariaBusy = true;
    try {
      const href = URL.createObjectURL(await download(this.number, name));
      element("a", { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } finally {
      button.ariaBusy = false;
    }
  }

  async copy() {
    getSelection().selectAllChildren(byId("command"));
    // If the browser refuses, the line stays selected for copying by hand.
    await navigator.clipboard.writeText(byId("command").textContent).then(
      () => (byId("copy").textContent = "Copied"),
      () => {},
    );
  }
}
