// The steps of a measurement. live.js draws the analyzer's screen beside them.

import { connectFor } from "./connect.js";
import { byId, html, paragraphs, say } from "./dom.js";
import { prepareLive, showLive } from "./live.js";
import { act } from "./server.js";

const REFLECT_CHOICES = {
  3: "Measure the pigtail first",
  2: "Skip it (less accurate)",
  0: "Skip the reflects",
};

let bench = null;
let shownTurn = null;

export function prepareBench() {
  prepareLive();
  byId("reconnect").onclick = () =>
    connectFor("reconnect", {
      title: "Connect again",
      text: "A USB analyzer may have come back on another port.",
      ...bench.analyzer,
    });
  // A sweep must not be recorded under a value that the form no longer shows.
  byId("capacitor").oninput = () => askForCapacitor(true);
}

export function showBench(state) {
  bench = state.bench;
  showLive(state);
  if (!bench || shownTurn === (shownTurn = `${state.turn} ${bench.connected}`)) return;
  const { step, concern, connected, taken } = bench;
  byId("lost").hidden = connected;
  byId("concern").hidden = !(connected && concern);
  byId("step").hidden = !(connected && step);
  byId("steps").replaceChildren(...bench.steps.map(chip));
  say("taken", taken && `Last step, ${taken.title.toLowerCase()}: ${taken.reading}`);
  if (concern) showConcern(concern);
  if (step) showStep(step, state.error);
}

function chip({ number, title, done }) {
  const current = bench.step?.number === number;
  const button = html(
    "button",
    {
      class: done && "done",
      "aria-current": current && "step",
      disabled: !done && "",
      title: done && `Take again: ${title}`,
    },
    done ? "✓" : String(number),
    html("span", {}, ` ${title}`),
  );
  const question = `Take "${title}" again, and every step after it? The earlier sweeps stay on disk.`;
  button.onclick = () => confirm(question) && act("retake", { step: String(number) });
  return html("li", {}, button);
}

function showConcern({ message, remedy, blocking }) {
  say("concern-text", message);
  say("remedy", remedy && remedy[0].toUpperCase() + remedy.slice(1));
  byId("give-up").hidden = Boolean(remedy);
  byId("concern-text").className = blocking ? "bad" : "caution";
  byId("accept").hidden = byId("concern-note").hidden = blocking;
}

function showStep(step, error) {
  say("step-count", `Step ${step.number} of ${step.total}`);
  say("step-title", step.title);
  say("instruction", step.instruction);
  byId("sketch").src = `/static/sketches/${step.sketch}.svg`;
  paragraphs("cap-notes", bench.cap_notes, "caution");
  byId("back").hidden = step.number === 1;
  const [count] = bench.reflect_choices;
  say("reflects", REFLECT_CHOICES[count]);
  byId("reflects").dataset.count = count;
  byId("pigtail-note").hidden = count !== 3;

  const form = byId("capacitor");
  form.hidden = step.role !== "reflect-capacitor";
  say(
    "capacitor-hint",
    `Use a small C0G (NP0) capacitor; about ${bench.suggested_capacitor} suits ` +
      "this band. Take the ESR from its data sheet: a wrong one gives a wrong efficiency.",
  );
  const refused = Boolean(error) && !form.hidden && byId("take").disabled;
  if (!refused) {
    form.elements.capacitor.value = bench.capacitor ?? bench.suggested_capacitor;
    form.elements.capacitor_esr.value = bench.capacitor_esr ?? "";
  }
  askForCapacitor(bench.needs_capacitor || refused);
  (bench.needs_capacitor ? form.elements.capacitor_esr : byId("take")).focus({
    preventScroll: true,
  });
}

function askForCapacitor(needed) {
  byId("take").disabled = needed;
  byId("name-capacitor").classList.toggle("primary", needed);
}
