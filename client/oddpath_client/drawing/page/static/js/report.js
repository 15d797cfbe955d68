// A command's text, wrapped to a panel's width. Only its tables keep their columns.

import { element } from "./dom.js";

export function wrapped(text) {
  const isRow = (line) => /^ +\S.*  \S/.test(line);
  const blocks = [];
  for (const line of text.split("\n")) {
    const kind = isRow(line) ? "table" : line.startsWith(" ") ? "list" : "sentence";
    const last = blocks.at(-1);
    const goesOn = kind === last?.kind && (kind === "table" || last.lines.at(-1).endsWith(","));
    if (goesOn) last.lines.push(line);
    else if (line) blocks.push({ kind, lines: [line] });
  }
  return blocks.map(({ kind, lines }) =>
    element(kind === "table" ? "pre" : "p", { className: kind }, lines.join("\n")),
  );
}
