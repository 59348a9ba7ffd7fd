// The job on show, and its downloads. Whatever comes from a graph or a file is only ever set as text.
import { isOpen, poll, runningCount, stop } from "./jobs.js";
import { showPicture, view } from "./picture.js";
import { call } from "./server.js";
import * as words from "./wording.js";

const MOST_EDGES_SHOWN = 2000;
// File systems take 255 bytes, and a character has up to four.
const LONGEST_FILE_NAME = 50;
const $ = (id) => document.getElementById(id);
const made = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

let shown = null;
// The reply whose edges are listed.
let listed = null;
// The addresses that are being downloaded.
const fetching = new Set();

// A screen reader would repeat a text that is set again, and a selection in it would be lost.
function write(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text;
}

export function renderAnswer(entry) {
  if (entry !== shown) write("outcome", "");
  shown = entry;
  const job = entry?.job;
  const isDrawn = job && words.isOver(job) && (job.formula?.pattern || (job.result && !entry.isGone));
  $("job").hidden = !entry;
  document.title = job ? `${words.nameOf(job)} · ${words.verdictOf(job)} · irregulator` : "irregulator";
  showPicture(isDrawn ? entry : null);
  if (!entry) return;
  const missing = entry.isGone ? words.GONE : "";
  write("subject", job ? words.nameOf(job) : "");
  write("verdict", job ? words.verdictOf(job) : "No answer");
  write("state", job ? words.stateOf(entry, runningCount()) : missing);
  write("read", job ? words.readingOf(job) : "");
  write("job-error", entry.trouble || (job?.error ? words.sentence(job.error) : ""));
  write("theorem", job ? words.theoremOf(job) : "");
  write("kept", job && !entry.isGone ? words.keepingOf(job) : "");
  renderClock(entry);
  renderNotices(job);
  renderEdges(entry);
  renderDownloads();
}

function renderClock(entry) {
  const { job } = entry;
  const isAtWork = job && isOpen(entry) && !entry.trouble;
  if (!isAtWork && document.activeElement === $("stop")) $("heading").focus();
  $("running").hidden = !isAtWork;
  if (!isAtWork) return;
  $("time").value = job.seconds / (job.time_limit || 1);
  write("clock", `${Math.floor(job.seconds)} of at most ${job.time_limit} s`);
}

function renderNotices(job) {
  const notes = [...(job?.graph.notices ?? []), ...(job?.result?.faults ?? [])];
  if (job?.certificate?.note) notes.push(`Certificate: ${job.certificate.note}`);
  $("notices").replaceChildren(...notes.map((note) => made("li", note)));
}

function renderEdges(entry) {
  const result = entry.job?.result;
  $("deleted").hidden = !result || isOpen(entry);
  if ($("deleted").hidden || listed === entry.text) return;
  listed = entry.text;
  const label = (vertex) => (Array.isArray(vertex) ? `(${vertex.map(label).join(", ")})` : String(vertex));
  const rows = result.deleted_edges.slice(0, MOST_EDGES_SHOWN).map(([u, v]) => {
    const row = made("li", "");
    row.append(made("bdi", label(u)), " – ", made("bdi", label(v)));
    return row;
  });
  if (result.size > MOST_EDGES_SHOWN) rows.push(made("li", "… The download has them all."));
  $("edges").replaceChildren(...(rows.length ? rows : [made("li", "None.")]));
}

// The files of an entry by kind. Each has the ending of its name, and its `content` or else its `path`.
function filesOf({ id, job, text, isGone }) {
  const files = {};
  if (job?.formula) {
    const { text: _, latex, pattern, ...answer } = job.formula;
    files.answer = { ending: "-formula.json", content: () => `${JSON.stringify(answer)}\n` };
    if (latex) files.latex = { ending: ".tex", content: () => `${latex}\n` };
    if (pattern) files.svg = { ending: ".svg", content: () => pattern };
  } else if (job?.result) {
    // The server puts the result last but one, and it is saved as it came.
    const content = () =>
      `${text.slice(text.indexOf(',"result":') + ',"result":'.length, text.lastIndexOf(',"decision":'))}\n`;
    files.answer = { ending: "-answer.json", content };
  }
  if (!job || isGone || !words.isOver(job)) return files;
  if (job.certificate && (job.certificate.size !== null || !job.certificate.note)) {
    files.certificate = { ending: ".cert", path: `jobs/${id}/certificate` };
  }
  for (const format of job.result ? ["svg", "pdf", "tikz"] : []) {
    files[format] = { ending: `.${format}`, path: `jobs/${id}/picture?format=${format}`, isPicture: true };
  }
  return files;
}

const kindOf = (button) => button.id.replace("get-", "");

function renderDownloads() {
  const files = filesOf(shown ?? {});
  $("downloads").hidden = !files.answer;
  for (const button of $("downloads").querySelectorAll("button")) {
    button.hidden = !(kindOf(button) in files);
    button.ariaDisabled = String(fetching.has(files[kindOf(button)]?.path));
  }
}

async function download(kind) {
  const entry = shown;
  const { ending, content, path, isPicture } = filesOf(entry)[kind];
  const stem =
    words
      .nameOf(entry.job)
      .match(/[\p{L}\p{M}\p{N}+]+/gu)
      ?.join("-") ?? "graph";
  const name = `${[...stem].slice(0, LONGEST_FILE_NAME).join("")}${ending}`;
  write("outcome", "");
  if (content) return save(content(), name);
  if (fetching.has(path)) return;
  fetching.add(path);
  renderDownloads();
  let outcome = "";
  try {
    const reply = await call(isPicture ? `${path}&${view()}` : path);
    save(await reply.blob(), name);
    if (reply.headers.has("Irregulator-Notice"))
      outcome = words.sentence(reply.headers.get("Irregulator-Notice"));
  } catch (error) {
    if (error.status === 404) poll(entry);
    else outcome = words.reworded(error).message;
  }
  fetching.delete(path);
  renderDownloads();
  if (entry === shown) write("outcome", outcome);
}

function save(content, download) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

for (const button of $("downloads").querySelectorAll("button")) {
  // `detail` counts the clicks of a double click.
  button.addEventListener("click", ({ detail }) => detail > 1 || download(kindOf(button)));
}
$("stop").addEventListener("click", () => stop(shown));
