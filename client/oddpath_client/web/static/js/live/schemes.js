// Saving the question and its answer as a scheme file, and opening one.

import { byId } from "../dom.js";
import * as api from "./api.js";
import { save } from "./downloads.js";
import { tell } from "./notice.js";

export class Schemes {
  constructor({ store, downloads, mapName }) {
    Object.assign(this, { store, downloads, mapName, names: new WeakMap() });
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
      if (await save(answer.number, name, this.downloads.fail))
        tell(`Keep ${name} beside ${this.mapName}, and any command can take it.`);
    };
  }

  open({ name, question, warnings }) {
    this.store.change({ ...this.store.empty, ...question }, { reveal: true });
    this.names.set(this.store.question, name);
    tell(warnings.join(" "));
  }
}
