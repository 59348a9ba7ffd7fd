// The form. Its content is an *input*: one graph, the choices of how to read that one, and the options.
import { choicesInWords, counts, duration, isFamily, nameOf, reworded } from "./wording.js";

const $ = (id) => document.getElementById(id);
const way = () => $("question").elements.way.value;
const megabytes = (bytes) => `${(bytes / 1e6).toLocaleString("en", { maximumSignificantDigits: 3 })} MB`;
const refusal = (field, message) => Object.assign(new Error(message), { field });
const CHOICE_FIELDS = [...document.querySelectorAll("[data-choice]")];

// Fields of the request's `file`. The form only shows them, since a column named "2" is not the column 2.
let choices = {};

export function currentInput() {
  const content = way() === "file" ? $("file").files[0] : $(way()).value;
  return {
    way: way(),
    content,
    choices: { ...choices },
    seconds: $("seconds").value,
    certify: $("certify").checked,
  };
}

// Show the input of a job. If the tab does not hold that, show what the job itself tells of it.
export function showInput({ input, job }) {
  const isNamed = isFamily(job) || job.graph.read_as === "a named graph";
  input ??= {
    way: isNamed ? "name" : "file",
    content: job.graph.name,
    choices: job.graph.options,
    seconds: job.time_limit,
    certify: $("certify").checked,
  };
  $("question").elements.way.value = input.way;
  const held = new DataTransfer();
  if (input.content instanceof File) held.items.add(input.content);
  if (input.way === "file") $("file").files = held.files;
  else $(input.way).value = input.content;
  $("seconds").value = input.seconds;
  $("certify").checked = input.certify;
  startAfresh();
  choose(input.choices);
  if (input.way === "file" && !held.files.length) {
    $("not-held").textContent = `The answer is for ${nameOf(job)}. To solve that anew, give it again.`;
  }
}

// A choice, a question and an error belong to one input, and would mislead beside the next.
function startAfresh() {
  for (const part of document.querySelectorAll("[data-way]"))
    part.hidden = !part.dataset.way.split(" ").includes(way());
  $("pick-sheet").hidden = $("pick-nth").hidden = true;
  $("not-held").textContent = "";
  clearRefusal();
  choose({});
}

function choose(chosen) {
  choices = { ...chosen };
  for (const field of CHOICE_FIELDS) field.value = String(choices[field.id] ?? "");
  showPickers(choices);
  showChoices();
}

function showPickers(options) {
  for (const key of ["sheet", "nth"]) if (key in options) $(`pick-${key}`).hidden = false;
}

function showChoices() {
  $("choices").textContent = `Your choice: ${choicesInWords(choices)}.`;
  $("chosen").hidden = !Object.keys(choices).length;
}

function takeChoice({ id, value }) {
  const typed = (cell) => (/^\d+$/.test(cell) ? Number(cell) : cell);
  if (!value.trim()) delete choices[id];
  else if (id === "columns") choices.columns = value.split(/[,;]/).map((cell) => typed(cell.trim()));
  else if (id === "header") choices.header = value === "true";
  else if (id === "nth") choices.nth = typed(value.trim());
  else choices[id] = id === "sheet" ? value : value.trim();
  showChoices();
}

// The graph and the options of a request. What the server would refuse in terms of its API is caught here.
export async function requestOf({ way, content, choices, seconds, certify }, limits, pasteName) {
  const options = { time_limit: Number(seconds), certificate: certify };
  const { columns, nth, encoding } = choices;
  if (!(way === "file" ? content : content.trim())) {
    throw refusal(
      way,
      { name: "Type a name first.", text: "Paste a graph first.", file: "Choose a file first." }[way],
    );
  }
  if (seconds === "" || options.time_limit < 0)
    throw refusal("seconds", "Give a number of seconds, such as 60.");
  if (options.time_limit > limits.max_job_time_limit) {
    const most = limits.max_job_time_limit;
    const rounder = most % 60 ? "" : `, which is ${duration(most)}`;
    throw refusal("seconds", `This server allows ${most.toLocaleString("en")} seconds at most${rounder}.`);
  }
  if (way === "name") return [{ name: content }, options];
  if (columns && (columns.length !== 2 || columns.includes(""))) {
    throw refusal("columns", "Give two columns with a comma between them, by name or counted from 1.");
  }
  if (nth !== undefined && !(Number.isSafeInteger(nth) && nth > 0))
    throw refusal("nth", "Give a whole number from 1 on.");
  if (encoding?.length > 40) throw refusal("encoding", "No encoding has such a name.");
  if (way === "text") return [{ file: { ...choices, name: pasteName, text: content } }, options];
  // Base64 makes four bytes of three.
  const room = 0.75 * limits.max_body_bytes;
  if (content.size > room) {
    const limit = `the server takes files below ${megabytes(room)}. A compressed file can hold more.`;
    throw refusal("file", `This file has ${megabytes(content.size)}, and ${limit}`);
  }
  return [{ file: { ...choices, name: content.name, base64: await base64(content) } }, options];
}

function base64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1));
    reader.onerror = () =>
      reject(refusal("file", `${file.name} cannot be read. If it has changed, choose it again.`));
    reader.readAsDataURL(new Blob([file]));
  });
}

export function clearRefusal() {
  $("error").textContent = "";
  $("readings").replaceChildren();
  for (const field of $("question").querySelectorAll("[aria-invalid]")) {
    field.removeAttribute("aria-invalid");
    field.removeAttribute("aria-describedby");
  }
}

// Put the message below the field that it is about. A reader's question also gets a button for each reading.
export function showRefusal(error) {
  const { message, field: id = way() } = reworded(error);
  const field = error.readings || $(id).closest("[hidden]") ? $(way()) : $(id);
  if ($("reading").contains(field)) $("reading").open = true;
  field.after($("error"));
  $("error").textContent = message;
  $("readings").replaceChildren(...(error.readings ?? []).map(offer));
  for (const { options } of error.readings ?? []) showPickers(options);
  if (field === $("solve")) return;
  field.setAttribute("aria-invalid", "true");
  field.setAttribute("aria-describedby", "error");
  field.focus();
}

function offer(reading) {
  const several = reading.graph_count > 1 ? `${reading.graph_count} graphs, the first with ` : "";
  const textContent = `Read as ${reading.description}: ${several}${counts(reading)}`;
  const onclick = () => {
    choose({ ...choices, ...reading.options });
    $("question").requestSubmit();
  };
  return Object.assign(document.createElement("button"), { type: "button", textContent, onclick });
}

// `onEdit` is called whenever the form comes to stand for another graph.
export function watchForm(onEdit) {
  $("graph").addEventListener("input", ({ target }) => {
    if (CHOICE_FIELDS.includes(target)) takeChoice(target);
    else startAfresh();
    clearRefusal();
    onEdit();
  });
  $("clear").addEventListener("click", () => {
    startAfresh();
    onEdit();
    $(way()).focus();
  });
  startAfresh();
}

export function showLists({ names, formats }) {
  $("names").replaceChildren(...Object.entries(names).map(([name, about]) => new Option(about, name)));
  $("format").replaceChildren($("format").options[0], ...formats.map((format) => new Option(format)));
  $("format").value = choices.format ?? "";
}
