// Saving the question and its answer as a scheme file, and opening one.

import { byId } from "../dom.js";
import * as api from "./api.js";
import { tell } from "./notice.js";

export class Schemes {
  constructor({ store, downloads, mapName }) {
    Object.assign(this, { store, downloads, mapName });
    const chooser = byId("scheme-file");
    byId("open").onclick = () => chooser.click();
    chooser.onchange = async () => {
      await api.open(chooser.files[0]).then(
        (scheme) => this.open(scheme),
        (error) => tell(error.message),
      );
      // Or else choosing the same file again would be no change.
      chooser.value = "";
    };
  }

  /** Only a final answer, which has a `number`, can be saved. */
  offer(answer) {
    byId("save").disabled = !answer?.number;
    byId("save").onclick = async () => {
      const name = `${this.store.question.kind}.toml`;
      if (await this.downloads.fetch(answer.number, name))
        tell(`Keep ${name} beside ${this.mapName}, and any command can take it.`);
    };
  }

  open({ question, warnings }) {
    this.store.change({ ...this.store.empty, ...question }, { reveal: true });
    tell(warnings.join(" "));
  }
}
