// Fields that several forms share, and reading a form.

import { byId, html } from "./dom.js";

export function prepareForms(choices) {
  for (const place of document.querySelectorAll("[data-include]")) {
    place.replaceWith(byId(place.dataset.include).content.cloneNode(true));
  }
  for (const select of document.querySelectorAll("[data-options]")) {
    select.append(...choices[select.dataset.options].map((name) => new Option(name, name)));
  }
  for (const select of document.querySelectorAll("[name=shape]")) {
    for (const [name, size] of Object.entries(choices.caps)) {
      select.append(new Option(`Cap ${name} of Ishii (1996), ${size}`, name));
    }
  }
  for (const form of document.querySelectorAll("#home form")) {
    recall(form);
    form.addEventListener("change", () => showWhatApplies(form));
    form.addEventListener("submit", () => remember(form));
    showWhatApplies(form);
  }
}

/** data-when="shape=tin,box" shows a part for those values. A hidden field is not sent. */
export function showWhatApplies(form) {
  for (const part of form.querySelectorAll("[data-when]")) {
    const [name, values] = part.dataset.when.split("=");
    part.hidden = !values.split(",").includes(form.elements[name].value);
  }
  for (const field of form.querySelectorAll("[name]")) {
    field.disabled = form.contains(field.closest("[hidden]:not(form)"));
  }
}

// Numbers with no unit, as in 2,4e3 or 863 to 870.
const BARE = /^(?:[^\p{L}%@"]|e(?=[-+]?\d)|to)*\d\.?$/iu;

export function fieldsOf(form) {
  const fields = {};
  for (const field of form.querySelectorAll("[name]:enabled")) {
    // A bare number takes the unit of its label.
    const withUnit = (text) => {
      const tidy = text.normalize("NFKC").trim();
      return BARE.test(tidy) ? tidy + field.dataset.unit : text;
    };
    const value = field.value.trim();
    fields[field.name] = field.dataset.unit ? value.split(";").map(withUnit).join(";") : value;
  }
  return "shape" in fields ? { ...fields, cap: capOf(fields) } : fields;
}

function capOf({ shape, length, width, diameter, height, lift, metal }) {
  const size = [length, width, diameter, height].filter(Boolean).join("x");
  if (!size) return shape;
  const settings = [lift && `lift=${lift}`, metal && `metal=${metal}`].filter(Boolean);
  return [`${shape === "tin" ? "box" : shape}:${size}`, ...settings].join(",");
}

export function showFound(found) {
  for (const place of document.querySelectorAll(".found")) {
    const resource = place.closest("form").elements.resource;
    const buttons = (found ?? []).map((one) => {
      const about = one.driver ?? one.description;
      const button = html("button", { type: "button" }, one.resource + (about && ` (${about})`));
      button.onclick = () => (resource.value = one.resource);
      return button;
    });
    const nothing = "Nothing was found. Check the cable, and that the analyzer is on.";
    place.replaceChildren(...(found?.length === 0 ? [html("small", {}, nothing)] : buttons));
    if (found?.length === 1 && !resource.value) resource.value = found[0].resource;
  }
}

export function uploadOf(file, role) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () =>
      resolve({
        name: file.name,
        role,
        size: file.size,
        content: reader.result.split("base64,")[1] ?? "",
      });
    reader.onerror = () =>
      reject(new Error(`${file.name} cannot be read; choose files, not a folder.`));
    reader.readAsDataURL(file);
  });
}

// The bench is the same tomorrow. Settings that are folded away are not kept: they would act unseen.
const kept = (form) =>
  [...form.querySelectorAll("[name]:not([data-forget])")].filter(
    (field) => !field.closest("details"),
  );

function remember(form) {
  try {
    localStorage[form.id] = JSON.stringify(kept(form).map((field) => [field.name, field.value]));
  } catch {
    /* storage is switched off */
  }
}

function recall(form) {
  try {
    const values = new Map(JSON.parse(localStorage[form.id]));
    for (const field of kept(form)) field.value = values.get(field.name) ?? field.value;
  } catch {
    /* nothing is stored */
  }
}
