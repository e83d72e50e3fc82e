// The server holds all state. A tab only shows it, and sends clicks.

import { say } from "./dom.js";

const GONE =
  "labkit does not answer. Every finished sweep is in the run folder. If you started " +
  "labkit ui again, open the new address that it printed.";

let state = null;
let sentTurn = null;

export const get = async (path) => (await request(path)).json();

export const post = async (path, body) =>
  (
    await request(path, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    })
  ).json();

async function request(path, options) {
  const response = await fetch(path, options).catch(() => Promise.reject(new Error(GONE)));
  if (!response.ok) throw new Error(response.status === 403 ? GONE : await response.text());
  return response;
}

export async function act(action, fields = {}, files = []) {
  if (state.busy || sentTurn === state.turn) return;
  sentTurn = state.turn;
  try {
    await post("/api/act", { turn: state.turn, action, fields, files });
  } catch (error) {
    sentTurn = null;
    say("error", error.message);
  }
}

/** Follow the server while the tab is visible. The analyzer sweeps only while a tab wants it to. */
export async function follow({ onState, onSweep, dropSweep, wantsSweeps }) {
  let sweepVersion = 0;
  let wasGone = false;
  for (;;) {
    while (document.hidden && state) {
      dropSweep();
      await new Promise((go) => document.addEventListener("visibilitychange", go, { once: true }));
    }
    const sweeps = wantsSweeps() ? `&sweep=${sweepVersion}` : "";
    let news;
    try {
      news = await get(`/api/news?state=${state?.version ?? -1}${sweeps}`);
    } catch (error) {
      say("offline", error.message);
      dropSweep();
      wasGone = true;
      await new Promise((go) => setTimeout(go, 1500));
      continue;
    }
    if (wasGone) return location.reload(); // another labkit may answer now
    if (news.state) onState((state = news.state));
    if (news.sweep) {
      sweepVersion = news.sweep.version;
      if (news.sweep.turn === state.turn) onSweep(news.sweep);
    }
  }
}
