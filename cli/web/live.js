// The live view's page. It keeps no state of the run: each answer of the server has all of it.

import { button, byId, counted, make, time, typed, write } from "../../trace/web/common.js";
import { Panels } from "./panels.js";
import { Terminals } from "./terminals.js";

/** @typedef {{ target: string, name: string, step: string, repair: string | null }} Fault */
/** @typedef {{ title: string, faults: Fault[], sequences: string[] }} Offers */
/** @typedef {{ at: number, kind: string, text: string }} Entry */
/** @typedef {{ image: string, metrics: { name: string, covered: number, total: number }[] }} Figures */
/**
 * @typedef {object} State
 * @property {number} now
 * @property {string} pace
 * @property {boolean} running Whether it can go on.
 * @property {boolean} powered
 * @property {boolean} isTest
 * @property {string | null} step
 * @property {number} actions
 * @property {boolean} canUndo
 * @property {{ at: number, passed: boolean } | null} verdict Of a test that came to its end untouched.
 * @property {{ at: number, expected: string, seen: string } | null} failure
 * @property {{ seen: string | null } | null} ending Of `fsvp run`.
 * @property {{ lanes: import("./panels.js").Present[], log: Entry[] }} board
 * @property {import("./terminals.js").Received[]} terminals
 * @property {Figures[]} coverage
 * @property {Fault[]} injected
 * @property {{ path: string, text: string, options: string, replay: { same: boolean, text: string } | null } | null} saved
 */

const POLL_MS = { running: 50, still: 200 };
const SPEED_MS = 1000;

const panels = new Panels(byId("front"), byId("fcpu"), (step) => post("step", JSON.stringify(step)));
const terminals = new Terminals(byId("terminals"), (step) => post("step", JSON.stringify(step)));
const paces = [...byId("paces").querySelectorAll("button")];
/** What each part of the page was last drawn from. @type {Map<string, string>} */
const drawn = new Map();
/** Requests take turns, so that an older state never replaces a newer one. @type {Promise<unknown>} */
let queue = Promise.resolve();
let isOver = false;
let isStill = false;
let lap = { host: performance.now(), now: 0 };

/** Returns whether the server has done it. @param {string} path @param {RequestInit} [options] */
function ask(path, options) {
  const turn = queue.then(async () => {
    const response = isOver ? undefined : await fetch(path, options).catch(() => end("The run is gone", "fsvp no longer answers."));
    if (!response) return false;
    if (!response.ok) write(byId("refusal"), await response.text());
    else if (path === "finish") end("Finished", "The results are in the terminal.");
    else show(await response.json());
    if (options) byId("refusal").hidden = response.ok;
    return response.ok;
  });
  queue = turn.catch(reportError);
  return turn;
}

/** @param {string} path */
function post(path, body = "") {
  return ask(path, { method: "POST", body });
}

/** @param {string} headline @param {string} text */
function end(headline, text) {
  isOver = true;
  document.body.classList.add("over");
  for (const control of document.querySelectorAll("button, input, select")) control.setAttribute("disabled", "");
  showStatus(["", headline, text]);
}

/**
 * @template T
 * @param {string} id
 * @param {T} data
 * @param {(data: T) => (Node | string)[]} draw
 */
function redraw(id, data, draw) {
  const text = JSON.stringify(data);
  if (drawn.get(id) !== text) byId(id).replaceChildren(...draw(data));
  drawn.set(id, text);
}

/** Its class, headline and text. @param {State} state @returns {string[]} */
function statusOf({ failure, ending, verdict, actions, step, isTest }) {
  const doing = step ? ` Now: ${step}` : "";
  if (ending) return ending.seen ? ["fail", "The run has failed", `with ${ending.seen}`] : ["pass", "The run has come to its end", ""];
  if (failure) return ["fail", `Failed at ${time(failure.at)}`, `Expected ${failure.expected}. Seen: ${failure.seen}`];
  if (verdict) return ["pass brief", `The test passed at ${time(verdict.at)}`, `The board runs on for you to try things out.${doing}`];
  if (actions > 0) return ["part brief", "You have taken over", `This run is not evidence; a test that you save from it can be.${doing}`];
  return ["brief", isTest ? "The test is running" : "The firmware is running", isTest ? (step ?? "") : ""];
}

/** @param {string[]} status */
function showStatus(status) {
  byId("status").className = `banner ${status[0]}`;
  redraw("status", status, ([, headline, text]) => [make("b", "", headline), make("span", "", text)]);
}

/** @param {State} state */
function show(state) {
  isStill = !state.running || state.pace === "paused";
  write(byId("now"), `${(state.now / 1e9).toFixed(3)} s`);
  const host = performance.now();
  if (host - lap.host > SPEED_MS) {
    const speed = (state.now - lap.now) / 1e6 / (host - lap.host);
    write(byId("speed"), speed > 0 ? `${speed.toFixed(speed < 10 ? 1 : 0)}×` : "");
    lap = { host, now: state.now };
  }
  terminals.show(state.terminals);
  for (const pace of paces) [pace.ariaPressed, pace.disabled] = [String(state.running && pace.value === state.pace), !state.running];
  for (const controls of document.querySelectorAll(".acts, #expect")) controls.toggleAttribute("disabled", !state.running);
  byId("undo").toggleAttribute("disabled", !state.canUndo);
  byId("power").ariaChecked = String(state.powered);
  showStatus(statusOf(state));
  panels.show(state.board.lanes);
  redraw("injected", state.injected, (faults) => faults.map(injected));
  redraw("coverage", state.coverage, (images) => (images.length > 0 ? images.flatMap(figures) : ["The image cannot be measured."]));
  redraw("log", state.board.log, (log) => log.map(logged).reverse());
  redraw("saved", state.saved, saved);
}

/** @param {Fault} fault */
function injected({ target, name, repair }) {
  return make("div", "row fail", make("span", "grow", `${target}: ${name}`), button("Repair", () => post("step", repair ?? "")));
}

/** @param {Figures} figures @param {number} _ @param {Figures[]} all */
function figures({ image, metrics }, _, all) {
  const rows = metrics.map(({ name, covered, total }) => {
    const share = make("i");
    share.style.width = `${total > 0 ? (100 * covered) / total : 0}%`;
    return make("div", "metric", name, make("span", "bar", share), make("output", "", `${counted(covered)} / ${counted(total)}`));
  });
  return all.length > 1 ? [make("p", "dim", image), ...rows] : rows;
}

/** @param {Entry} entry */
function logged({ at, kind, text }) {
  const line = make("span", "", text);
  line.title = text;
  return make("li", kind === "state" || kind === "diagnoses" ? `${kind}-change` : kind, make("time", "", time(at)), line);
}

/** @param {State["saved"]} file */
function saved(file) {
  if (!file) return [];
  const { path, text, options, replay } = file;
  const title = make("summary", "", "Saved as ", make("code", "", path), options ? `; run it with ${options}` : "");
  return [
    make("details", "", title, make("pre", "", text)),
    make("p", replay ? (replay.same ? "pass" : "fail") : "part", replay?.text ?? "Replaying it…"),
  ];
}

/** @param {string} id @param {() => unknown} act */
function onSubmit(id, act) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    act();
  };
}

/** @param {Offers} offers */
function offer({ title, faults, sequences }) {
  document.title = `fsvp: ${title}`;
  write(byId("title"), title);
  byId("sequences").append(...sequences.map((name) => button(name, () => post("step", JSON.stringify({ do: name })))));
  const [target, fault] = [typed("target", HTMLSelectElement), typed("fault", HTMLSelectElement)];
  const listFaults = () => fault.replaceChildren(...faults.filter((one) => one.target === target.value).map((one) => new Option(one.name, one.step)));
  target.append(...[...new Set(faults.map((one) => one.target))].map((name) => new Option(name, name)));
  target.onchange = listFaults;
  listFaults();
  onSubmit("inject", () => post("step", fault.value));
}

const step = typed("step", HTMLInputElement);
onSubmit("type", async () => (await post("step", step.value)) && (step.value = ""));
onSubmit("save", () => post("save", typed("name", HTMLInputElement).value));
for (const pace of paces) pace.onclick = () => post("pace", pace.value);
for (const id of ["expect", "undo", "finish"]) byId(id).onclick = () => post(id);
byId("power").onclick = () => post("step", `power: ${byId("power").ariaChecked === "true" ? "off" : "on"}`);
byId("refusal").onclick = () => (byId("refusal").hidden = true);
offer(await (await fetch("offers")).json());
while (!isOver) {
  await ask("state").catch(() => false);
  await new Promise((resolve) => setTimeout(resolve, isStill ? POLL_MS.still : POLL_MS.running));
}
