// A command's text, wrapped to a panel's width. Only its tables keep their columns.

import { element } from "./dom.js";

export function wrapped(text) {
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
