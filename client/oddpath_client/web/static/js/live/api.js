// The page's calls. Addresses are relative, so each carries the secret that the page's has.

const GONE = "Error: the map's server does not answer. Is `oddpath map` still running?";

async function call(address, options) {
  let response;
  try {
    response = await fetch(address, options);
  } catch (error) {
    throw options?.signal?.aborted ? error : new Error(GONE);
  }
  if (response.ok) return response;
  const isJson = response.headers.get("content-type") === "application/json";
  throw new Error(isJson ? (await response.json()).error : `Error: ${await response.text()}`);
}

export async function about() {
  return (await call("about")).json();
}

export async function linesInView({ min, max }, pixel, signal) {
  const view = [min.x, min.y, max.x, max.y, pixel].join(",");
  return (await call(`streets?${new URLSearchParams({ view })}`, { signal })).json();
}

export async function search(text, forStreet, signal) {
  const query = new URLSearchParams(forStreet ? { text, street: "" } : { text });
  return (await call(`search?${query}`, { signal })).json();
}

export async function download(number, name) {
  return (await call(`answers/${number}/${name}`)).blob();
}

/** The `question` in a scheme file, and `warnings` about it. */
export async function open(file) {
  const query = new URLSearchParams({ name: file.name });
  return (await call(`open?${query}`, { method: "POST", body: file })).json();
}

/** Yields each event about a question. Aborting `signal` cancels it on the server. */
export function ask(question, signal) {
  return events("ask", question, signal);
}

/** The same for two questions, under their names. */
export function compare(questions, signal) {
  return events("compare", questions, signal);
}

async function* events(address, question, signal) {
  const headers = { "Content-Type": "application/json" };
  const response = await call(address, {
    method: "POST",
    headers,
    body: JSON.stringify(question),
    signal,
  });
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const { done, value } = await reader.read().catch(() => Promise.reject(new Error(GONE)));
    if (done) return;
    const lines = (unfinished + value).split("\n");
    unfinished = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}
