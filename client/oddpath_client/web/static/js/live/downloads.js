// Taking an answer away: as files, and as the command line that gives it.

import { byId, element, fill } from "../dom.js";
import { download } from "./api.js";
import { tell } from "./notice.js";

export function save(blob, name) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export class Downloads {
  constructor(askAgain) {
    this.askAgain = askAgain;
    byId("copy").onclick = () => this.copy();
  }

  /** The buttons work once an answer is final, which is when it has a `number`. */
  offer(answer) {
    if (answer)
      fill(
        byId("downloads"),
        answer.files.map((file) => this.button(answer, file)),
      );
    for (const button of byId("downloads").children) button.disabled = !answer?.number;
  }

  button({ number }, { label, name }) {
    const button = element("button", { title: `Download ${name}` }, label);
    button.onclick = async () => {
      button.ariaBusy = true;
      await this.fetch(number, name);
      button.ariaBusy = false;
    };
    return button;
  }

  /** Says whether it worked. If not, the answer stays, and can be asked for again. */
  async fetch(number, name) {
    try {
      save(await download(number, name), name);
      return true;
    } catch (error) {
      tell(error.message, { label: "Ask again", onclick: this.askAgain });
      return false;
    }
  }

  showCommand(command) {
    byId("command").textContent = byId("command").title = command;
    byId("copy").textContent = "Copy";
    byId("takeaway").hidden = !command;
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
