// Everything on the page is built here, from elements and text nodes. No string is ever parsed as HTML.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") element.addEventListener("click", value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat().filter(Boolean));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const paragraphs = (texts, kind) => (texts ?? []).map(text => html("p", { class: kind }, text));

let settling;

// steady ignores taps for a moment. It follows whatever changes the screen, so that the second tap of a glove that
// bounces does not land on what has just appeared.
export function steady() {
  document.body.classList.add("settling");
  clearTimeout(settling);
  settling = setTimeout(() => document.body.classList.remove("settling"), 300);
}

// A view is built once and then only repainted, since replacing a button under a finger would lose the tap.
let painters = [];

export function newView() {
  painters = [];
}

// live calls paint with the element now, and again whenever the work changes.
export function live(element, paint) {
  painters.push(() => paint(element));
  paint(element);
  return element;
}

export function repaint() {
  for (const paint of painters) paint();
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// liveText returns an element that always says what words returns.
export const liveText = (tag, attributes, words) => live(html(tag, attributes), e => setText(e, words()));
