// Text reaches the page only as text nodes, never as markup.

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.filter((child) => child !== null && child !== false));
  return element;
}

/** Show an element with this text, or hide it if there is none. */
export function say(id, text) {
  byId(id).hidden = !text;
  byId(id).textContent = forThePage(text || "");
}

export function paragraphs(id, texts, tone) {
  byId(id).replaceChildren(...texts.map((text) => html("p", { class: tone }, forThePage(text))));
}

/** Each entry is a label, a value, and perhaps a colour's class and a detail. */
export function readout(id, entries) {
  const cell = ([label, value, colour = null, detail = ""]) =>
    html(
      "div",
      {},
      html("dt", {}, label),
      html("dd", { class: colour }, value, html("small", {}, detail)),
    );
  byId(id).replaceChildren(...entries.map(cell));
}

// Messages name the options of labkit's commands, and the keys of a plan.
const ON_THE_PAGE = [
  [/^The plan: (cap: )?/, ""],
  [/^(sweep|analysis|calibration)\.(?=\w+: )/, ""],
  [/ with (?:labkit compare )?--at\b/, " in the field Bands"],
  ["add --accept", "use labkit compare --accept"],
  [/ \(--(reflect-open|loss|open-again|profile)\b[^)]*\)/g, ""],
  ["give --loss 0dB", "give a loss of 0 dB"],
  [/give --reflects .*/, "choose to use its reflects."],
  [/go on with (labkit measure )?--resume/, "resume the run"],
  ["with --calibration instrument", "on the analyzer's own calibration"],
  ["with --calibration host", "that sweeps open, short and load"],
];

export const list = (texts) =>
  html("ul", {}, ...texts.map((text) => html("li", {}, forThePage(text))));

export const forThePage = (text) =>
  ON_THE_PAGE.reduce((changed, [words, ours]) => changed.replace(words, ours), text);

export const fixed = (value, decimals) =>
  Number.isFinite(value) ? value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "") : "-";

export const megahertz = (hertz) => `${Number((hertz / 1e6).toPrecision(7))} MHz`;
