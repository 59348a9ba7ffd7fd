// The jobs of this tab, which outlast a reload, and their list.
//
// An *entry* has a job's `id`, its `input` if the tab holds that, and the server's last word of it, as
// `text` and parsed as `job`. It `isGone` if the server has forgotten it, and has `trouble` while polls fail.
import { call } from "./server.js";
import { isOver, nameOf, reworded, stageOf, verdictOf } from "./wording.js";

const POLL_MS = 400;
const RETRY_MS = 2000;
const $ = (id) => document.getElementById(id);
const entries = new Map();
const rows = new Map();
const polled = new Set();
const changed = () => dispatchEvent(new Event("jobschange"));

export const isOpen = ({ job, isGone }) => !isGone && !(job && isOver(job));
export const runningCount = () =>
  [...entries.values()].filter((e) => isOpen(e) && e.job?.state === "running").length;

// JSON.parse would round a label beyond 2^53, so a number keeps its own digits where the browser gives them.
const exactly = (key, value, context) =>
  typeof value === "number" && Number.isInteger(value) && !Number.isSafeInteger(value)
    ? (context?.source ?? value)
    : value;

function receive(entry, text) {
  Object.assign(entry, { text, job: JSON.parse(text, exactly), isGone: false, trouble: "" });
}

export function entryOf(id) {
  if (!entries.has(id)) entries.set(id, { id });
  return entries.get(id);
}

export function enter(text, input) {
  const entry = Object.assign(entryOf(JSON.parse(text).id), { input });
  receive(entry, text);
  save();
  poll(entry);
  return entry;
}

// Ask for the job until it is over, and at least once.
export async function poll(entry) {
  if (polled.has(entry)) return;
  polled.add(entry);
  for (let goesOn = true; goesOn;) {
    try {
      receive(entry, await (await call(`jobs/${entry.id}`)).text());
      goesOn = isOpen(entry);
    } catch (error) {
      entry.isGone ||= error.status === 404;
      goesOn = !entry.isGone && (!error.status || error.status >= 429);
      entry.trouble = entry.isGone ? "" : `${reworded(error).message}${goesOn ? " Trying again…" : ""}`;
    }
    changed();
    if (goesOn) await new Promise((resolve) => setTimeout(resolve, entry.trouble ? RETRY_MS : POLL_MS));
  }
  polled.delete(entry);
}

export function pollOpenJobs() {
  [...entries.values()].filter(isOpen).forEach(poll);
}

// If the request fails, so does the next poll, which tells the user why.
export function stop(entry) {
  call(`jobs/${entry.id}`, "DELETE").catch(() => poll(entry));
}

// The list is shown once it has more to tell than the job on show. Its rows stay, and so keep the focus.
export function renderList(shown) {
  const listed = [...entries.values()].filter((entry) => entry.job);
  $("own").hidden = listed.every((entry) => entry === shown);
  for (const entry of listed) {
    if (!rows.has(entry)) $("jobs").prepend(rows.set(entry, newRow(entry)).get(entry));
    const [link, state, button] = rows.get(entry).children;
    link.ariaCurrent = String(entry === shown);
    state.textContent = `${verdictOf(entry.job)} · ${stageOf(entry)}`;
    if (!isOpen(entry) && document.activeElement === button) link.focus();
    button.hidden = !isOpen(entry);
  }
}

function newRow(entry) {
  const made = (tag, fields) => Object.assign(document.createElement(tag), fields);
  const name = nameOf(entry.job);
  const row = made("li", { className: "row" });
  row.append(
    made("a", { href: `#job=${entry.id}`, textContent: name }),
    made("span"),
    made("button", {
      type: "button",
      textContent: "Stop",
      ariaLabel: `Stop ${name}`,
      onclick: () => stop(entry),
    }),
  );
  return row;
}

// The tab's storage takes a few megabytes. Every id gets in, and the rest from the latest job on, if it fits.
function save() {
  const known = [...entries.values()].filter((entry) => entry.job);
  for (const { id } of known) sessionStorage.removeItem(id);
  sessionStorage.setItem("jobs", known.map(({ id }) => id).join(" "));
  for (const { id, input, text, isGone } of known.reverse()) {
    try {
      sessionStorage.setItem(
        id,
        JSON.stringify({ input: input?.way === "file" ? undefined : input, text, isGone }),
      );
    } catch {
      continue;
    }
  }
}

for (const id of sessionStorage.getItem("jobs")?.match(/\w+/g) ?? []) {
  const { text, ...rest } = JSON.parse(sessionStorage.getItem(id)) ?? {};
  if (text) receive(entryOf(id), text);
  Object.assign(entryOf(id), rest);
}
addEventListener("pagehide", save);
