// The analyzer's screen: |S11|, a Smith chart, a marker, and the loss while the cap is seated.

import { byId, fixed, megahertz, readout, say, svg } from "./dom.js";
import { FrequencyPlot, decibelRange, pathOf } from "./plot.js";
import { drawSmith, impedanceOf } from "./smith.js";

const LOSSES_SHOWN = 150;

let plot;
let bench = null;
let turn = null;
let live = null;
let paused = false;
let markerRow = null; // null follows the lowest |S11|
let lowestSeen = 0;
let losses = [];
let leastLoss = Infinity;

export const wantsSweeps = () => Boolean(bench?.live) && !paused;

export function prepareLive() {
  const moveMarker = (row) => {
    markerRow = row;
    draw();
  };
  plot = new FrequencyPlot(byId("magnitude"), { onCursor: moveMarker, onResize: draw });
  byId("to-lowest").onclick = () => moveMarker(null);
  byId("pause").onclick = () => {
    byId("pause").ariaPressed = paused = !paused;
    (paused ? draw : dropSweep)();
  };
}

export function showLive(state) {
  bench = state.bench;
  if (!bench) markerRow = null;
  if (!bench?.live) live = null;
  if (turn !== state.turn)
    [turn, live, lowestSeen, losses, leastLoss] = [state.turn, null, 0, [], Infinity];
  draw();
}

export function onSweep(sweep) {
  if (paused) return;
  live = sweep;
  if (sweep.lost !== null) {
    losses = [...losses, 100 * sweep.lost].slice(-LOSSES_SHOWN);
    leastLoss = Math.min(leastLoss, 100 * sweep.lost);
  }
  draw();
  byId("magnitude").dataset.sweep = sweep.version;
}

/** A trace from before a gap must not pass for a live one. */
export function dropSweep() {
  live = null;
  draw();
}

const decibelsOf = ({ real, imag }) =>
  real.map((x, row) => 20 * Math.log10(Math.max(Math.hypot(x, imag[row]), 1e-5)));

function draw() {
  if (!bench) return;
  const sweep = bench.concern ? bench.taken : live;
  const reference = bench.uncapped;
  say("live-label", labelOf(sweep));
  byId("live-label").classList.toggle("live", wantsSweeps() && live !== null);
  say("pause", bench.live && (paused ? "Run" : "Pause"));
  byId("reference-label").hidden = !reference;
  byId("to-lowest").hidden = markerRow === null;
  byId("reading").textContent = sweep?.reading ?? "";
  drawLoss();

  const row = sweep && Math.min(markerRow ?? sweep.lowest, sweep.real.length - 1);
  drawSmith(byId("smith"), sweep, reference, row);
  showMarker(sweep, row);
  if (!sweep) return plot.clear();
  const decibels = decibelsOf(sweep);
  const before = reference && decibelsOf(reference);
  lowestSeen = Math.min(lowestSeen, decibels[sweep.lowest], before?.[reference.lowest] ?? 0);
  const [low, high] = decibelRange(lowestSeen);
  // Raw data may lie well above 0 dB.
  const highest = sweep.calibrated ? 0 : decibels.reduce((a, b) => Math.max(a, b));
  plot.axes(sweep.frequency, [low, Math.max(high, Math.ceil(highest))], "|S11|, dB");
  if (before) plot.curve(before, "reference");
  plot.curve(decibels, "s11");
  plot.cursor(row, { s11: decibels[row] });
}

function labelOf(sweep) {
  if (!bench.connected) return "Disconnected";
  if (bench.concern)
    return sweep ? `As taken: ${sweep.title.toLowerCase()}` : "Nothing is swept yet";
  if (!bench.live) return "No live trace";
  if (paused) return "Paused";
  if (!sweep) return "Waiting for a sweep";
  return `Live, ${sweep.calibrated ? "calibrated" : "not calibrated yet"}${bench.simulated ? ", simulated" : ""}`;
}

function showMarker(sweep, row) {
  let values = ["-", "-", "-", "-"];
  if (sweep) {
    const size = Math.hypot(sweep.real[row], sweep.imag[row]);
    const [resistance, reactance] = impedanceOf(sweep.real[row], sweep.imag[row]);
    const ohms = (value) => fixed(value, Math.abs(value) < 100 ? 1 : 0);
    values = [
      megahertz(sweep.frequency[row]),
      `${fixed(20 * Math.log10(size), 2)} dB`,
      size < 0.98 ? fixed((1 + size) / (1 - size), 2) : "over 99",
      Math.hypot(resistance, reactance) < 1e4
        ? `${ohms(resistance)} ${reactance < 0 ? "−" : "+"} j${ohms(Math.abs(reactance))} Ω`
        : "over 10 kΩ",
    ];
  }
  const labels = [["Marker"], ["|S11|", "s11"], ["VSWR"], ["Impedance", "locus"]];
  readout(
    "marker",
    labels.map(([label, colour], index) => [label, values[index], colour]),
  );
}

function drawLoss() {
  byId("seal").hidden = bench.step?.role !== "capped";
  if (byId("seal").hidden) return;
  say("lost-now", `${fixed(live ? losses.at(-1) : NaN, 2)} %`);
  say("lost-least", `Lowest so far ${fixed(leastLoss, 2)} %`);
  const { width, height } = byId("lost-history").getBoundingClientRect();
  // At least a percentage point high, so that noise looks flat.
  const span = Math.max(Math.max(...losses) - leastLoss, 1);
  const ys = losses.map((loss) => height - 8 - ((loss - leastLoss) / span) * (height - 16));
  const xs = losses.map((_, index) => (width * index) / Math.max(losses.length - 1, 30));
  byId("lost-history").replaceChildren(
    svg("path", { class: "rule rim", d: `M0 ${height - 8}H${width}` }),
    svg("path", { class: "curve loss", d: pathOf(xs, ys) }),
  );
}
