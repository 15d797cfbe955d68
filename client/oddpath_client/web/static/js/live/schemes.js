// Saving the question and its answer as a scheme file, and opening one.

import { byId } from "../dom.js";
import * as api from "./api.js";
import { save } from "./downloads.js";
import { tell } from "./notice.js";

export class Schemes {
  constructor({ store, downloads, mapName }) {
    Object.assign(this, { store, downloads, mapName, opened: new WeakMap() });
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
    if (answer?.number) this.compareWithSaved(answer);
    byId("save").onclick = async () => {
      const name = `${this.store.question.kind}.toml`;
      if (await save(answer.number, name, this.downloads.fail))
        tell(`Keep ${name} beside ${this.mapName}, and any command can take it.`);
    };
  }

  /** A search that is run again may find other measures than those in the file. */
  compareWithSaved({ adoption }) {
    const { store } = this;
    const { saved, warnings } = this.opened.get(store.question) ?? {};
    const sorted = (keys = []) => String(keys.toSorted());
    if (!saved?.close_edges || sorted(saved.close_edges) === sorted(adoption?.close_edges)) return;
    const words = [...warnings, "This answer has other measures than the scheme's file."];
    tell(words.join(" "), { label: "Check the file's", onclick: () => store.change(saved) });
  }

  open(scheme) {
    const { question, warnings } = scheme;
    this.store.change({ ...this.store.empty, ...question }, { reveal: true });
    this.opened.set(this.store.question, scheme);
    tell(warnings.join(" "));
  }
}
