// The keypad, for a move that was not made as ordered. A phone's own keys are too small for gloves.
import { html, setText, steady } from "./dom.js";
import { lastEntry, record, store, turned, waiting } from "./store.js";

const longestUM = 1e5;

export function askAmount(panel, adjuster) {
  const dialog = document.getElementById("amount");
  const turnUM = store.plan.turn_um;
  // What someone else records while the keypad is open must not be overwritten unseen. This phone's own tick may be.
  const seen = lastEntry(adjuster);
  const own = waiting(adjuster);
  let direction = adjuster.direction;
  let unit = "µm";
  let digits = "";

  const sizeUM = () => Number(digits) * (unit === "µm" ? 1 : Math.abs(turnUM));
  const sense = word => (turnUM === 0 ? "" : (word === "RAISE") === turnUM > 0 ? "CW" : "CCW");
  const words = () => (sizeUM() === 0 ? "no move" : `${direction} ${Number(sizeUM().toFixed(1))} µm`);
  const close = () => {
    dialog.close();
    steady();
  };
  const finish = what => {
    record(panel, adjuster, { seen: own?.entry ?? seen, note: note.value.trim(), ...what });
    close();
  };
  const key = (attributes, act, ...content) => html("button", { ...attributes, onclick: () => (act(), paint()) }, ...content);
  const type = character => {
    if (character === "⌫") digits = digits.slice(0, -1);
    else if (character === ".") digits += digits.includes(".") ? "" : digits ? "." : "0.";
    else if (digits.length < 7) digits += character;
  };

  const shown = html("output");
  const note = html("input", { placeholder: "Note, if any", "aria-label": "Note", maxlength: 500, autocomplete: "off" });
  const directions = ["RAISE", "LOWER"].map(word => key({ value: word }, () => (direction = word), word, html("small", {}, sense(word))));
  const units = key({ id: "unit", disabled: turnUM === 0 && "" }, () => (unit = unit === "µm" ? "turns" : "µm"));
  const save = key({ id: "save", class: "main" }, () => finish({ done: true, made_um: direction === "LOWER" ? -sizeUM() : sizeUM(), words: words() }), "Save");
  const cancel = key({ id: "cancel" }, close, "Cancel");
  const undo = key({ id: "undo", disabled: !turned(adjuster) && "" }, () => finish({ done: false, words: "not done" }), "Not done");

  function paint() {
    setText(shown, digits || "–");
    setText(units, turnUM === 0 ? unit : `${unit} ⇄`);
    for (const button of directions) button.setAttribute("aria-pressed", button.value === direction);
    save.disabled = digits === "" || sizeUM() > longestUM || (sizeUM() > 0 && !direction);
  }
  paint();
  dialog.onkeydown = event => {
    if (event.target === note || !/^([\d.]|Backspace)$/.test(event.key)) return;
    type(event.key === "Backspace" ? "⌫" : event.key);
    paint();
  };
  dialog.replaceChildren(html("div", { class: "stack" },
    html("div", {}, html("h2", {}, `Panel ${panel.label}, adjuster ${adjuster.name}`),
      html("p", {}, `Ordered: ${adjuster.ordered ? `${adjuster.direction} ${adjuster.size}` : "no move"}. Made in all:`)),
    html("div", { class: "keys two" }, directions, shown, units),
    html("div", { class: "keys digits" }, [..."123456789.0⌫"].map(character => key({ value: character }, () => type(character), character))),
    note,
    html("div", { class: "keys" }, cancel, undo, save)));
  dialog.showModal();
  steady();
}
