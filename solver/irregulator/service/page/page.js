// A client of /v1. Whatever comes from a graph or a file is only ever set as textContent, and the picture is
// shown as an image, in which nothing can run. Addresses are relative, so a proxy may add a prefix.
"use strict";

const POLL_MS = 400;
const RETRY_MS = 2000;
const MOST_EDGES_SHOWN = 2000;
const $ = (id) => document.getElementById(id);
const counted = (n, one, several) => `${n.toLocaleString("en")} ${n === 1 ? one : several}`;

// The job on show. Replies that were asked for an earlier one are dropped.
let shown = null;

async function call(path, method = "GET", body = undefined) {
  const headers = body ? { "Content-Type": "application/json" } : {};
  const token = sessionStorage.getItem("token");
  if (token) headers.Authorization = `Bearer ${token}`;
  const reply = await fetch(path, { method, headers, body: body && JSON.stringify(body) }).catch(() => {
    throw new Error("The server does not answer.");
  });
  if (reply.ok) return reply;
  let { detail, readings } = await reply.json().catch(() => ({ detail: `The server answered ${reply.status}.` }));
  if (reply.status === 401) {
    detail = "Enter the server's access token first.";
    $("access").hidden = false;
    $("token-error").textContent = token ? "The server does not accept that token." : "";
    $("token").focus();
  }
  throw Object.assign(new Error(detail), { status: reply.status, readings });
}

async function loadChoices() {
  const { names, formats } = await (await call("v1/names")).json();
  $("names").replaceChildren(...Object.entries(names).map(([name, about]) => new Option(about, name)));
  $("format").replaceChildren($("format").options[0], ...formats.map((format) => new Option(format)));
}

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1));
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(new Blob([file]));
  });
}

async function graphOf(way, answer) {
  if (way === "name") return { name: $("name").value };
  const columns = $("columns").value.split(",").map((cell) => cell.trim()).filter(Boolean);
  const flags = {
    format: $("format").value || null,
    header: JSON.parse($("header").value || "null"),
    columns: columns.length ? columns.map((cell) => (/^\d+$/.test(cell) ? Number(cell) : cell)) : null,
    labels: $("labels").value || null,
    ...answer,
  };
  if (way === "text") return { file: { ...flags, name: "the text", text: $("text").value } };
  const [file] = $("file").files;
  if (!file) throw new Error("Choose a file first.");
  return { file: { ...flags, encoding: $("encoding").value || null, name: file.name, base64: await base64(file) } };
}

// A button that sends the graph again, to be read in this way.
function offer({ description, options, vertex_count, edge_count }, answered) {
  const textContent = `Read as ${description}: ${vertex_count} vertices, ${edge_count} edges`;
  const onclick = (event) => submit(event, { ...answered, ...options });
  return Object.assign(document.createElement("button"), { type: "button", textContent, onclick });
}

async function submit(event, answer = {}) {
  event.preventDefault();
  if ($("solve").ariaDisabled === "true") return;
  const way = $("question").elements.way.value;
  $("error").textContent = "";
  $("readings").replaceChildren();
  Object.assign($("solve"), { ariaDisabled: "true", textContent: "Reading…" });
  try {
    const options = { time_limit: Number($("seconds").value), certificate: $("certify").checked, picture: true };
    const job = await (await call("v1/jobs", "POST", { ...(await graphOf(way, answer)), ...options })).json();
    $(way).ariaInvalid = "false";
    location.hash = `job=${job.id}`;
  } catch (error) {
    $("error").textContent = error.message;
    $("readings").replaceChildren(...(error.readings ?? []).map((reading) => offer(reading, answer)));
    if (!error.readings && / --\w/.test(error.message)) $("reading").open = true;
    if (error.status !== 401) Object.assign($(way), { ariaInvalid: "true" }).focus();
  } finally {
    Object.assign($("solve"), { ariaDisabled: "false", textContent: "Solve" });
  }
}

function stateInWords({ state, stage, result }) {
  if (state === "queued") return "Waiting for its turn.";
  if (state === "running") return stage === "certifying" ? "Writing the certificate." : "Searching.";
  if (state === "failed") return "The job failed.";
  if (result?.status === "optimal") return "Proved: no fewer edges are enough.";
  const why = state === "cancelled" ? "Stopped" : "The search ended";
  return result ? `${why} before a proof. This is the best solution so far.` : `${why} before it began.`;
}

function render(job) {
  const { result, graph, certificate } = job;
  const isOver = job.finished_at !== null;
  const bounds = result && (result.status === "optimal" ? `I = ${result.size}` : `${result.lower_bound} ≤ I ≤ ${result.size}`);
  $("verdict").textContent = bounds || "No answer yet";
  document.title = bounds ? `${bounds} · irregulator` : "irregulator";
  // A screen reader would repeat a status that is set again.
  if ($("state").textContent !== stateInWords(job)) $("state").textContent = stateInWords(job);
  if (isOver && document.activeElement === $("stop")) $("verdict").focus();
  $("running").hidden = isOver;
  $("gap").value = result?.size ? result.lower_bound / result.size : 0;
  $("clock").textContent = `${Math.floor(job.seconds)} of at most ${job.time_limit} s`;
  const counts = `${counted(graph.vertex_count, "vertex", "vertices")}, ${counted(graph.edge_count, "edge", "edges")}`;
  $("read").textContent = `Read as ${graph.read_as}: ${counts}.`;
  const notes = [...graph.notices, ...(result?.faults ?? []), ...(certificate?.note ? [`Certificate: ${certificate.note}`] : [])];
  $("notices").replaceChildren(...notes.map((note) => Object.assign(document.createElement("li"), { textContent: note })));
  $("job-error").textContent = job.error ?? "";
  $("answer").hidden = !(isOver && result);
  $("get-certificate").hidden = (certificate?.size ?? null) === null;
  return isOver;
}

// JSON.parse would round a label beyond 2^53, so a number keeps its own digits where the browser gives them.
const exactly = (key, value, context) =>
  typeof value === "number" && Number.isInteger(value) && !Number.isSafeInteger(value) ? context?.source ?? value : value;

async function showAnswer(view, { result }) {
  const label = (vertex) => (Array.isArray(vertex) ? `(${vertex.map(label).join(", ")})` : String(vertex));
  const listed = result.deleted_edges.slice(0, MOST_EDGES_SHOWN).map(label).join(" ");
  $("edges").textContent = (listed || "None.") + (result.size > MOST_EDGES_SHOWN ? " … The download has them all." : "");
  const panels = $("job").clientWidth < 520 ? "after" : "both";
  const picture = await (await call(`v1/jobs/${view.id}/picture?panels=${panels}`)).blob();
  if (view !== shown) return;
  URL.revokeObjectURL($("picture").src);
  const alt = `The graph, with its ${counted(result.size, "deleted edge", "deleted edges")} dashed`;
  Object.assign($("picture"), { src: URL.createObjectURL(picture), alt, hidden: false });
}

async function follow() {
  const id = /^#job=([0-9a-f]{32})$/.exec(location.hash)?.[1];
  const view = (shown = { id });
  $("job").hidden = !id;
  $("picture").hidden = $("answer").hidden = $("running").hidden = true;
  for (const part of ["verdict", "state", "read", "notices", "job-error"]) $(part).textContent = "";
  for (let isFirst = true; id && view === shown; isFirst = false) {
    let pause = POLL_MS;
    try {
      const text = await (await call(`v1/jobs/${id}`)).text();
      if (view !== shown) return;
      const job = JSON.parse(text, exactly);
      const isOver = render(job);
      // The server puts the result last but one, and it is saved as it came.
      view.answer = text.slice(text.indexOf(',"result":') + ',"result":'.length, text.lastIndexOf(',"decision":'));
      if (isFirst) $("verdict").focus();
      if (isOver) return job.result && (await showAnswer(view, job));
    } catch (error) {
      if (view !== shown) return;
      const isPassing = !error.status || [429, 502, 503, 504].includes(error.status);
      $("job-error").textContent = error.message + (isPassing ? " Trying again…" : "");
      if (!isPassing) return;
      pause = RETRY_MS;
    }
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}

async function download(what) {
  const job = `v1/jobs/${shown.id}`;
  const [path, name] = what === "certificate" ? [`${job}/certificate`, "graph.cert"] : [`${job}/picture?format=${what}`, `figure.${what}`];
  const content = what === "answer" ? `${shown.answer}\n` : await (await call(path)).blob();
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: what === "answer" ? "answer.json" : name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function showWay() {
  const way = $("question").elements.way.value;
  for (const part of document.querySelectorAll("[data-way]")) part.hidden = !part.dataset.way.split(" ").includes(way);
  $("error").textContent = "";
}

function start() {
  // Without the lists, names and formats can still be typed or found.
  loadChoices().catch(() => {});
  follow();
}

const complain = (error) => ($("job-error").textContent = error.message);
$("question").addEventListener("submit", submit);
for (const radio of $("question").elements.way) radio.addEventListener("change", showWay);
for (const button of document.querySelectorAll("[data-get]")) {
  button.addEventListener("click", () => download(button.dataset.get).catch(complain));
}
// What settled a doubt about one file could misread the next.
$("file").addEventListener("change", () => {
  for (const flag of $("reading").querySelectorAll("input, select")) flag.value = "";
});
$("stop").addEventListener("click", () => call(`v1/jobs/${shown.id}`, "DELETE").catch(complain));
$("access").addEventListener("submit", (event) => {
  event.preventDefault();
  if (/[^!-~]/.test($("token").value.trim())) return void ($("token-error").textContent = "A token is one word in ASCII.");
  sessionStorage.setItem("token", $("token").value.trim());
  $("access").hidden = true;
  $("error").textContent = "";
  start();
});
window.addEventListener("hashchange", follow);
showWay();
start();
