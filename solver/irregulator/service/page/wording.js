// Jobs, readings and refusals in the page's own words. Nothing here touches the document.

const number = (n) => n.toLocaleString("en");
export const counted = (n, one, several = `${one}s`) => `${number(n)} ${n === 1 ? one : several}`;
export const counts = (graph) =>
  `${counted(graph.vertex_count, "vertex", "vertices")}, ${counted(graph.edge_count, "edge")}`;
export const isFamily = (job) => job.graph.read_as === "a family";
export const isOver = (job) => job.finished_at !== null;

export function duration(seconds) {
  const units = [
    [86400, "day"],
    [3600, "hour"],
    [60, "minute"],
  ];
  const [length, unit] = units.find(([length]) => seconds % length === 0) ?? [1, "second"];
  return counted(seconds / length, unit);
}

export function nameOf({ graph }) {
  const { sheet, nth } = graph.options;
  return [graph.name ?? "a graph with no name", sheet && `sheet ${sheet}`, nth && `graph ${nth}`]
    .filter(Boolean)
    .join(", ");
}

const CHOICES = {
  format: (format) => `format ${format}`,
  header: (has) => (has ? "first row is a header" : "first row is an edge"),
  columns: (columns) => `ends in columns ${columns.join(" and ")}`,
  labels: (kind) =>
    ({ text: "labels as spelled", numbers: "labels as numbers", merged: "like labels merged" })[kind],
  no_edge: (weight) => (weight === "none" ? "every pair is an edge" : `no edge at weight ${weight}`),
  two_mode: (has) => (has ? "two kinds of vertex" : "one kind of vertex"),
  split: (column) => `split by column ${column}`,
  nth: (nth) => `graph ${nth}`,
};
export const choicesInWords = (choices) =>
  Object.entries(choices)
    .map(([key, value]) => CHOICES[key]?.(value) ?? `${key} ${value}`)
    .join("; ");

export function readingOf(job) {
  if (isFamily(job)) return `Read as a family that repeats a cell of ${counts(job.graph)}.`;
  const choices = choicesInWords(job.graph.options);
  return `Read as ${job.graph.read_as}${choices && ` (${choices})`}: ${counts(job.graph)}.`;
}

export function verdictOf(job) {
  const { result, formula } = job;
  if (formula?.proved)
    return `I(n + ${formula.period}) = I(n) + ${formula.step} for\xa0n\xa0≥\xa0${formula.start}`;
  if (result?.status === "optimal") return `I = ${result.size}`;
  if (result) return `${result.lower_bound} ≤ I ≤ ${result.size}`;
  return `No ${isFamily(job) ? "formula" : "answer"}${isOver(job) ? "" : " yet"}`;
}

export function theoremOf({ formula }) {
  const values = Object.entries(formula?.values ?? {}).map(([n, value]) => `I(G_${n}) = ${value}`);
  return formula?.text ?? (values.length ? ["These values are proved:", ...values].join("\n") : "");
}

// In one or two words. A job that the page has lost touch with is never said to be at work.
export function stageOf({ job, isGone, trouble }) {
  if (isGone) return "No longer on the server";
  if (trouble && !isOver(job)) return "Out of reach";
  if (job.state === "queued") return "Waiting";
  if (job.state === "running") return job.stage === "certifying" ? "Writing the certificate" : "Searching";
  if (job.state === "failed") return "Failed";
  if (job.result?.status === "optimal" || job.formula?.proved) return "Proved";
  return job.state === "cancelled" ? "Stopped" : "Not proved";
}

export const GONE = "The server no longer has this job, as it was restarted or has removed the job.";

// `own` is the number of this tab's jobs that are running.
export function stateOf(entry, own) {
  const { result, formula, waits_for: wait } = entry.job;
  const received =
    result || formula ? " This is the last answer that the page received, and you can save it." : "";
  const best = result ? " This is the best solution so far." : "";
  const stage = stageOf(entry);
  switch (stage) {
    case "No longer on the server":
      return `${GONE}${received}`;
    case "Out of reach":
      return `The page has lost touch with the job.${received}`;
    case "Waiting":
      return wait ? waitInWords(wait, own) : "Waiting for the server to start again.";
    case "Proved":
      return formula ? "Proved for every n." : "Proved: no fewer edges are enough.";
    case "Stopped":
      return `Stopped before a proof.${best}`;
    case "Not proved":
      return formula ? sentence(formula.cause) : `The search ended before a proof.${best}`;
    default:
      return `${stage}.`;
  }
}

function waitInWords({ running, ahead }, own) {
  const queue = ahead ? `, with ${counted(ahead, "other")} ahead of it` : "";
  const advice = own ? ` This tab has ${own} running, which you can stop below.` : "";
  return `Waiting for a running job to end${queue}. The server runs ${running} at a time.${advice}`;
}

export function keepingOf({ keep_seconds: seconds, is_stored: isStored }) {
  const time =
    seconds === null ? "for good" : `for ${isStored ? "" : "up to "}${duration(seconds)} after it ends`;
  const kept = `${time}, ${isStored ? "also through a restart" : "and forgets it at a restart"}`;
  const access = "Meanwhile a bookmark leads back to it, and whoever has the address can see it and stop it";
  return `The server keeps this job ${kept}. ${access}.`;
}

export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}${/[.?]$/.test(text) ? "" : "."}`;

const BY_STATUS = {
  401: "Enter the server's access token first.",
  413: "The graph is too large for this server. A compressed file can hold more.",
  429: "The server has too many jobs waiting. Stop one of yours, or try again later.",
  507: "The server has no room to store another job. Its operator can make some.",
};
// The server's advice is meant for the command. Each row has what it says, the page's words, and their field.
const REWORDED = [
  [/name (that|another) with --encoding/, "name $1 here", "encoding"],
  [/--columns takes/, "give", "columns"],
  [/pass --columns (\S+)/, "give the columns $1 here", "columns"],
  [/no header has a column/, "$&", "columns"],
  [/it holds fewer than/, "$&", "nth"],
  [/it has no table/, "$&", "sheet"],
  [/; a request takes exactly one/, ". Pick one."],
  [/`irregulator names` lists them all/, "the field's list has all names"],
  [/`irregulator table` takes those/, "give one of them, or write n for a formula"],
  [/ needs the 'draw' extra.*/, " is not installed on this server."],
];

// The message, and the id of the field that it is about if that is not the graph's own.
export function reworded({ status, message, field }) {
  if (status in BY_STATUS) return { message: BY_STATUS[status], field: status === 413 ? undefined : "solve" };
  if (status !== 422) return { message, field: field ?? "solve" };
  const row = REWORDED.find(([pattern]) => pattern.test(message));
  return row ? { message: message.replace(row[0], row[1]), field: row[2] } : { message };
}
