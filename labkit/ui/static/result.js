// The data sheet, the report and the tables. result-plot.js draws the curves.

import { connectFor } from "./connect.js";
import { byId, forThePage, html, list, paragraphs, say } from "./dom.js";
import { preparePlots, showPlots } from "./result-plot.js";

const MOST_WARNINGS_ABOVE = 4;

let result = null;
let shownTurn = null;

export function prepareResult() {
  preparePlots();
  byId("next").onclick = () =>
    connectFor("next", {
      title: "Next unit",
      text: "It takes this run's calibration, reflects, cap and limits. Leave the analyzer's cable as it is.",
      ...result.analyzer,
      name: result.next_name,
    });
}

export function showResult(state) {
  result = state.result;
  showPlots(result);
  if (!result) return;
  const last = result.answers.length - 1;
  paragraphs(
    "failed-checks",
    result.failed_checks.map((text) => `A check failed. ${text}`),
    "bad",
  );
  byId("answers").replaceChildren(
    ...result.answers.map((one, index) => answer(one, index === last)),
  );
  showWarnings(result.warnings);
  showReport();
  table("flags", result.flags);
  table("uncertainty", [["Source", ...result.places], ...result.uncertainty]);
  table("record", result.record);
  if (shownTurn !== state.turn && !state.error) {
    for (const field of byId("limits").querySelectorAll("input")) {
      field.value = result.limits[field.name] ?? "";
    }
  }
  shownTurn = state.turn;
}

function answer({ where, lines, outcome, reason, tone }, isLast) {
  const figure = ([label, value, detail]) =>
    html(
      "div",
      {},
      html("dt", {}, label),
      html("dd", {}, html("b", {}, value), html("small", {}, detail)),
    );
  const verdict = outcome
    ? html("p", { class: "verdict" }, html("b", {}, `${outcome}. `), forThePage(reason))
    : html(
        "p",
        { class: result.judging && "working" },
        result.judging ? "Judging the result." : "No verdict.",
      );
  const remarks = [result.simulated, ...result.remarks].filter(Boolean);
  return html(
    "div",
    { class: "card answer", "data-tone": tone },
    html("h1", {}, where),
    html("dl", {}, ...lines.map(figure)),
    verdict,
    isLast && remarks.length > 0 && list(remarks),
  );
}

// None is ever folded away, but a long list goes below the plot.
function showWarnings(warnings) {
  const many = warnings.length > MOST_WARNINGS_ABOVE;
  const box = byId("warnings");
  box.hidden = !warnings.length;
  box.replaceChildren(html("b", {}, "Warnings"), list(warnings));
  byId("plots")[many ? "after" : "before"](box);
  say("warning-count", many && `There are ${warnings.length} warnings. Read them below the plot.`);
}

function showReport() {
  const { report, report_is_earlier: earlier, writing } = result;
  say(
    "report-state",
    writing ? "Writing the report." : report && (earlier ? "The run's own report:" : "Report:"),
  );
  byId("report-state").className = writing ? "working" : "";
  byId("downloads").hidden = !report || writing;
  byId("write-report").hidden = writing || (report && !earlier);
  byId("next").hidden = !result.next_name;
}

function table(id, rows) {
  byId(id).hidden = !rows.length;
  byId(id)
    .querySelector("table")
    .replaceChildren(
      ...rows.map(([head, ...cells]) =>
        html(
          "tr",
          {},
          html("th", { scope: "row" }, head),
          ...cells.map((cell) => html("td", {}, cell)),
        ),
      ),
    );
}
