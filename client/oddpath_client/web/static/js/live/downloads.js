// Taking an answer away: as files, and as the command line that gives it.

import { byId, element, fill } from "../dom.js";
import { download } from "./api.js";
import { tell } from "./notice.js";

/** Says whether it worked. If not, `fail` gets the message. */
export async function save(number, name, fail) {
  try {
    const href = URL.createObjectURL(await download(number, name));
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    return true;
  } catch (error) {
    fail(error.message);
    return false;
  }
}

export function downloadButton(number, { label, about, name }, fail) {
  const button = element("button", { title: `Download ${about}: ${name}` }, label);
  button.onclick = async () => {
    button.ariaBusy = true;
    await save(number, name, fail);
    button.ariaBusy = false;
  };
  return button;
}

export class Downloads {
  constructor(askAgain) {
    // After a failure the answer stays, and can be asked for again.
    this.fail = (message) => tell(message, { label: "Ask again", onclick: askAgain });
    byId("copy").onclick = () => this.copy();
  }

  /** The buttons work once an answer is final, which is when it has a `number`. */
  offer(answer) {
    const button = (file) => downloadButton(answer.number, file, this.fail);
    if (answer) fill(byId("downloads"), answer.files.map(button));
    for (const each of byId("downloads").children) each.disabled = !answer?.number;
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
