import { prepareBench, showBench } from "./bench.js";
import { byId, paragraphs, say } from "./dom.js";
import { fieldsOf, prepareForms, showFound } from "./forms.js";
import { prepareHome, showHome, startOrder } from "./home.js";
import { dropSweep, onSweep, wantsSweeps } from "./live.js";
import { prepareResult, showResult } from "./result.js";
import { prepareSaved, savedFiles } from "./saved.js";
import { act, follow, get } from "./server.js";

let shownScreen = null;

function onState(state) {
  const screen = state.bench ? "bench" : state.result ? "result" : "home";
  for (const id of ["home", "bench", "result"]) byId(id).hidden = id !== screen;
  if (screen !== shownScreen) {
    byId("connect").close();
    scrollTo(0, 0);
  }
  say("busy", state.busy);
  say("error", state.error);
  const inResult = [...(state.result?.warnings ?? []), ...(state.result?.failed_checks ?? [])];
  paragraphs(
    "notices",
    state.notices.filter((text) => !inResult.includes(text)),
    "caution",
  );
  showHeader(state);
  showFound(state.found);
  showBench(state);
  showResult(state);
  if (screen === "home" && !state.busy) showHome();
  // Unlike disabled, this keeps the focus on a button.
  for (const button of document.querySelectorAll("[data-action], button.primary")) {
    if (button.tagName === "BUTTON") button.ariaDisabled = Boolean(state.busy);
  }
  document.body.dataset.turn = state.busy ? "" : state.turn;
  shownScreen = screen;
}

function showHeader({ bench, result }) {
  const name = bench?.name ?? result?.title;
  const simulated = (bench ?? result)?.simulated ? "Simulated" : null;
  const folder = name && `folder ${(bench ?? result).folder}`;
  const subject = [simulated, name, bench?.instrument, folder].filter(Boolean).join(" · ");
  byId("subject").textContent = subject || "Antenna efficiency by the Wheeler cap method";
  say("leave", bench ? "Stop" : result && "Close");
  byId("leave").title = bench ? "Release the analyzer. You can resume the run later." : "";
  document.title = name ? `${name}: labkit` : "labkit";
}

function listen() {
  document.addEventListener("click", (event) => {
    const button = event.target.closest("button[data-action]");
    // The second half of a double click would answer the next step.
    if (!button || event.detail > 1) return;
    const { action, ...fields } = button.dataset;
    act(action, fields);
  });
  document.addEventListener("keydown", (event) => {
    if (event.repeat && event.target.tagName === "BUTTON" && event.key !== "Tab")
      event.preventDefault();
  });
  for (const form of document.querySelectorAll("form[data-action]")) {
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const { action } = form.dataset;
      try {
        if (action === "start") await act(action, ...(await startOrder(fieldsOf(form))));
        else await act(action, fieldsOf(form), action === "analyse" ? savedFiles() : []);
      } catch (error) {
        say("error", error.message);
      }
    });
  }
}

// The cookie has the secret now, so keep it out of bookmarks and screenshots.
history.replaceState(null, "", `/${location.hash}`);
try {
  const choices = await get("/api/choices");
  prepareForms(choices);
  prepareHome(choices);
  prepareSaved(choices);
  prepareBench();
  prepareResult();
  listen();
  follow({ onState, onSweep, dropSweep, wantsSweeps });
} catch (error) {
  say("offline", error.message);
}
