// The page, a client of /v1. An answer is on show only while the form holds its graph: opening a job puts
// its input in the form, and editing the graph closes the job, which stays in the tab's list. The address
// names the open job.
import { renderAnswer } from "./answer.js";
import {
  clearRefusal,
  currentInput,
  requestOf,
  showInput,
  showLists,
  showRefusal,
  watchForm,
} from "./form.js";
import { enter, entryOf, poll, pollOpenJobs, renderList } from "./jobs.js";
import { call, start } from "./server.js";

const $ = (id) => document.getElementById(id);

let shown = null;
// Whether the form has yet to be filled for that job, of which the server may not have told anything so far.
let isUnfilled = false;
// Counts the graphs that the form has held, so that a late reply to an earlier one is not shown beside it.
let edition = 0;

function render() {
  const isOpening = isUnfilled && shown?.job;
  if (isOpening) showInput(shown);
  renderAnswer(shown);
  renderList(shown);
  if (isOpening) $("heading").focus();
  isUnfilled &&= !isOpening;
}

function renew() {
  edition += 1;
  Object.assign($("solve"), { ariaDisabled: "false", textContent: "Solve" });
}

function openAddress() {
  const id = /^#job=([0-9a-f]{32})$/.exec(location.hash)?.[1];
  shown = id ? entryOf(id) : null;
  isUnfilled = true;
  renew();
  render();
  if (shown) poll(shown);
}

// The new place in the history is taken over by the next job, so Back leads from one job to the one before.
function closeJob() {
  if (shown) history.pushState(null, "", location.pathname + location.search);
  openAddress();
}

async function submit(event) {
  event.preventDefault();
  if ($("solve").ariaDisabled === "true") return;
  closeJob();
  clearRefusal();
  const input = currentInput();
  const asked = edition;
  const paste = Number(sessionStorage.getItem("pastes")) + 1;
  Object.assign($("solve"), { ariaDisabled: "true", textContent: "Reading…" });
  try {
    const limits = await (await call("limits")).json();
    const reply = await start(...(await requestOf(input, limits, `pasted text ${paste}`)));
    if (input.way === "text") sessionStorage.setItem("pastes", paste);
    const { id } = enter(await reply.text(), input);
    if (asked !== edition) return;
    history.replaceState(null, "", `#job=${id}`);
    openAddress();
  } catch (error) {
    if (asked !== edition) return;
    renew();
    showRefusal(error);
  }
}

function connect() {
  // Without the lists, names can still be typed and formats found.
  call("names")
    .then((reply) => reply.json())
    .then(showLists, () => {});
  openAddress();
  pollOpenJobs();
}

function askForToken({ detail: refused }) {
  $("access").hidden = false;
  $("token-error").textContent = refused ? "The server does not accept that token." : "";
  $("token").focus();
}

function takeToken(event) {
  event.preventDefault();
  const token = $("token").value.trim();
  if (/[^!-~]/.test(token)) return void ($("token-error").textContent = "A token is one word in ASCII.");
  sessionStorage.setItem("token", token);
  $("access").hidden = true;
  clearRefusal();
  connect();
}

$("question").addEventListener("submit", submit);
$("access").addEventListener("submit", takeToken);
addEventListener("hashchange", openAddress);
addEventListener("jobschange", render);
addEventListener("tokenneeded", askForToken);
watchForm(closeJob);
connect();
