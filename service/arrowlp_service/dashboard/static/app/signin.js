import { fill, h } from "../run/dom.js";
import { setToken } from "./api.js";

export function showSignIn({ show, reason, onDone }) {
  const token = h("input", { type: "password", required: true, autocomplete: "current-password" });
  const error = h("p.error", { role: "alert" }, reason);
  const onsubmit = (event) => {
    event.preventDefault();
    const text = token.value.trim();
    if (!/^[!-~]+$/.test(text)) return fill(error, "A token has no spaces, and ASCII characters only.");
    setToken(text);
    onDone();
  };
  const form = h(
    "form.card.signin",
    { onsubmit },
    h("h1", null, "Sign in"),
    h("p.muted", null, "Whoever runs this service gives out the tokens. Yours is kept until you close this tab."),
    h("label.field", null, "Token", token),
    error,
    h("button.primary", null, "Sign in"),
  );
  show("Sign in", form);
  token.focus();
}
