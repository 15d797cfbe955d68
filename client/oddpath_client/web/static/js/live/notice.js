// A passing remark over the map. It leaves the answer as it is.

import { byId, element, fill } from "../dom.js";

/** `action` has a button's `label` and `onclick`. With no `words`, the last remark goes. */
export function tell(words, action) {
  const dismiss = { className: "remove", "aria-label": "Dismiss", onclick: () => tell() };
  fill(
    byId("notice"),
    words && [
      element("span", {}, words),
      action && element("button", { onclick: action.onclick }, action.label),
      element("button", dismiss, "×"),
    ],
  );
}
