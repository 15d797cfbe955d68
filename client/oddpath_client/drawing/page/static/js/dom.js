// Building elements. Strings always become text, so a name from a file can never be markup.

/** An element with properties such as `className` or `onclick`, and children or strings in it. */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name in made) made[name] = value;
    else made.setAttribute(name, value);
  }
  made.append(...present(children));
  return made;
}

/** Replaces what is in `parent`. Lists are flattened, and false or missing children left out. */
export function fill(parent, ...children) {
  parent.replaceChildren(...present(children));
}

export function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** A table whose first row and first column are headings. */
export function table([heading, ...rows]) {
  const isWords = (at) => rows.some((row) => /\p{L}{3}.*\p{L}{3}/u.test(row[at]));
  const classes = (rows[0] ?? []).map((_, at) =>
    isWords(at) && heading.length > 4 ? "words" : "",
  );
  const cell = (tag, text, at) => element(tag, { className: classes[at] }, text);
  return element(
    "table",
    {},
    heading.length &&
      element(
        "tr",
        {},
        heading.map((text, at) => cell("th", text, at)),
      ),
    rows.map((row) =>
      element(
        "tr",
        {},
        row.map((text, at) => cell(at ? "td" : "th", text, at)),
      ),
    ),
  );
}

export const byId = (id) => document.getElementById(id);

function present(children) {
  return children.flat(Infinity).filter(Boolean);
}
