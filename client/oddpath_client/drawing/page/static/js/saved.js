// The page that `--output FILE.html` writes. All its data is in the file.

import { byId, element, fill, table } from "./dom.js";
import { symbol } from "./markers.js";
import { Overlay } from "./overlay.js";
import { wrapped } from "./report.js";
import { View } from "./view.js";

const data = JSON.parse(byId("data").textContent);
const numbered = data.overlay.markers.filter((each) => each.text);

fill(
  byId("summary"),
  element("h1", {}, data.title),
  data.subtitle && element("p", {}, data.subtitle),
  data.network.caveat && element("p", { className: "faint" }, data.network.caveat),
);

function listItem({ role, text, title, position }) {
  const properties = { className: "row", onclick: () => view.show([position]) };
  const button = element("button", properties, symbol(role, text), title.replace(/.*?: /, ""));
  return element("li", {}, button);
}

fill(
  byId("details"),
  numbered.length && element("ol", { className: "rows" }, numbered.map(listItem)),
  data.table.length ? table(data.table) : wrapped(data.report),
);

const view = new View(byId("map"), data.network);
const overlay = new Overlay(view);
overlay.show(data.overlay);
view.show(overlay.positions, false);
