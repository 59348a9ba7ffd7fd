// The picture of the answer on show, with its panels and its zoom. It is an image, in which nothing can run.
import { call } from "./server.js";
import { counted, nameOf, reworded } from "./wording.js";

const $ = (id) => document.getElementById(id);
// Two panels can be read side by side only for a small graph in a wide column.
const MOST_VERTICES_FOR_BOTH = 40;
const LEAST_WIDTH_FOR_BOTH = 520;
// The most that the server draws.
const MOST_VERTICES = 500;
const ZOOM_STEP = 1.5;
// Beyond this many times its own size, a picture shows nothing more.
const MOST_ZOOM = 4;

let shown = null;
// The pictures of that job by their queries, as promises of SVG.
let fetched = new Map();

// The query for the view that is chosen, which downloads share.
export function view() {
  const more = $("more").checked ? `&max_vertices=${MOST_VERTICES}` : "";
  return `panels=${$("panels").querySelector(":checked").value}${more}`;
}

// Draw this entry, unless it is drawn already. With null, draw nothing.
export function showPicture(entry) {
  if (entry === shown) return;
  shown = entry;
  fetched = new Map();
  $("figure").hidden = !entry;
  $("picture").hidden = $("excerpt").hidden = true;
  $("more").checked = false;
  fit();
  if (!entry) return;
  const { graph, formula } = entry.job;
  const hasRoom =
    graph.vertex_count <= MOST_VERTICES_FOR_BOTH && $("figure").clientWidth >= LEAST_WIDTH_FOR_BOTH;
  $("panels").querySelector(`[value=${hasRoom ? "both" : "after"}]`).checked = true;
  $("panels").hidden = Boolean(formula);
  draw();
}

async function draw() {
  const entry = shown;
  const query = view();
  const pictures = fetched;
  const { formula, result } = entry.job;
  const isCurrent = () => entry === shown && query === view();
  if (!pictures.has(query)) {
    pictures.set(
      query,
      formula?.pattern ?? call(`jobs/${entry.id}/picture?${query}`).then((reply) => reply.text()),
    );
  }
  $("drawing").textContent = "Drawing…";
  try {
    const svg = await pictures.get(query);
    if (!isCurrent()) return;
    URL.revokeObjectURL($("picture").src);
    const src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    const content = formula ? "the deletions that it repeats" : `its ${counted(result.size, "deleted edge")}`;
    Object.assign($("picture"), { src, alt: `${nameOf(entry.job)}, with ${content}`, hidden: false });
    if (svg.includes("Vertices shown: ")) $("excerpt").hidden = false;
    $("drawing").textContent = "";
  } catch (error) {
    pictures.delete(query);
    if (!isCurrent()) return;
    $("picture").hidden = true;
    const onclick = draw;
    const again = Object.assign(document.createElement("button"), {
      type: "button",
      textContent: "Try again",
      onclick,
    });
    $("drawing").replaceChildren(`There is no picture. ${reworded(error).message} `, again);
  }
}

function fit() {
  $("frame").classList.remove("zoomed");
  $("picture").style.width = "";
}

// Scale the picture about the middle of what is in view.
function zoom(factor) {
  const frame = $("frame");
  const { width, naturalWidth } = $("picture");
  const wanted = Math.min(width * factor, MOST_ZOOM * naturalWidth);
  if (wanted <= Math.min(naturalWidth, frame.offsetWidth) + 1) return fit();
  const x = frame.scrollLeft + Math.min(frame.clientWidth, width) / 2;
  const y = frame.scrollTop + frame.clientHeight / 2;
  frame.classList.add("zoomed");
  $("picture").style.width = `${wanted}px`;
  frame.scrollTo((x * wanted) / width - frame.clientWidth / 2, (y * wanted) / width - frame.clientHeight / 2);
}

$("figure").addEventListener("change", draw);
$("zoom-in").addEventListener("click", () => zoom(ZOOM_STEP));
$("zoom-out").addEventListener("click", () => zoom(1 / ZOOM_STEP));
$("fit").addEventListener("click", fit);
