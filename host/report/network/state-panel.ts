/** The state at the moment that is shown, and on a live page the controls that change it. */
import type { NamedValue } from "../../project/named-values.js";
import { element, fill, make } from "../drawing/dom.js";
import { askToSet } from "./connection.js";
import { newestTold, valueText } from "./moment.js";
import type { View } from "./view.js";

type Control = HTMLInputElement | HTMLSelectElement;

function controlFor(field: NamedValue): Control {
  if (field.kind === "boolean") return make("input", { type: "checkbox", role: "switch" });
  if (field.kind === "choice")
    return make("select", {}, ...field.choices.map((value) => make("option", { value }, value)));
  const [min, max, step] = [field.min, field.max, field.step].map(String);
  return make("input", { type: "number", required: true, min, max, step });
}

/** Returns the field's row, and the function that shows a value in it. */
function rowFor(field: NamedValue, isLive: boolean): [HTMLElement, (value?: unknown) => void] {
  const output = make("output");
  const form = make("form", { className: "field" }, make("span", {}, field.name), output);
  form.dataset.field = field.name;
  const control = controlFor(field);
  const outcome = make("small", { role: "status" });
  /** What the reader is typing or waiting for must not be overwritten. */
  let isHeld = false;
  let requests = 0;

  async function submit(): Promise<void> {
    const request = ++requests;
    isHeld = true;
    const text =
      field.kind === "boolean" ? String((control as HTMLInputElement).checked) : control.value;
    Object.assign(outcome, { className: "", textContent: `Asking for ${valueText(field, text)}…` });
    const { done, message } = await askToSet(field.name, text);
    if (request < requests) return;
    isHeld = false;
    Object.assign(outcome, { className: done ? "" : "failed", textContent: message });
  }

  control.ariaLabel = field.name;
  control.addEventListener("input", () =>
    field.kind === "range" ? (isHeld = true) : void submit(),
  );
  form.addEventListener("submit", (event) => (event.preventDefault(), void submit()));
  const send = field.kind === "range" ? [make("button", {}, "Set")] : [];
  if (isLive) form.append(make("span", { className: "controls" }, control, ...send), outcome);
  return [
    form,
    (value) => {
      output.textContent = valueText(field, value as string | undefined);
      if (isHeld || value === undefined) return;
      if (field.kind === "boolean") (control as HTMLInputElement).checked = value === true;
      else if (control.value !== String(value)) control.value = String(value);
    },
  ];
}

/** Returns the function that brings it up to date. */
export function createStatePanel(view: View): (mayChange: boolean) => void {
  let madeFor = "";
  let rows: ReturnType<typeof rowFor>[] = [];
  return (mayChange) => {
    const { state, live } = view.history.about;
    const newest = newestTold(view.history, view.atMs);
    const hasState = state.length > 0;
    element("state-title").textContent = hasState ? "State" : "Decision";
    element("version").textContent = newest
      ? `${hasState ? "version" : "instance"} ${newest.version}`
      : "";
    if (!hasState) {
      madeFor = "";
      const text = newest ? String(newest.values.decision) : "none yet";
      return fill("state", [make("output", { className: "decision" }, text)]);
    }
    if (madeFor !== JSON.stringify(state)) {
      madeFor = JSON.stringify(state);
      rows = state.map((field) => rowFor(field, live));
      element("state").replaceChildren(...rows.map(([row]) => row));
    }
    element<HTMLFieldSetElement>("state").disabled = live && !mayChange;
    rows.forEach(([, show], at) => show(newest?.values[state[at].name]));
  };
}
