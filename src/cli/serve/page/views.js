// The result: its views, and downloading it.

/** The status of a document that cannot be read or written as asked. */
const UNPROCESSABLE = 422;

/** The last result: the `route` and `fields` that asked for it, their `response`, and its `tree` as a JSON file. */
let parsed = null;

/** The route and the fields of each view. All start from the tree, so nothing is parsed twice. */
const VIEWS = {
  explorer: () => ["/v1/convert", { to: "html" }],
  diagram: () => ["/v1/convert", { to: "svg" }],
  arcs: () => ["/v1/convert", { to: "svg", view: "dependencies" }],
  chunks: () => ["/v1/chunk", { to: "html", max_size: byId("size").value }],
};

function chosenView() {
  return byId("views").querySelector(":checked").value;
}

async function showView() {
  const view = chosenView();
  const [path, fields] = VIEWS[view]();
  byId("size-field").hidden = view !== "chunks";
  const response = await request(path, { ...fields, file: parsed.tree });
  // The frame is sandboxed, and the server has escaped the user's text.
  const frame = byId("frame").cloneNode();
  frame.srcdoc = await response.text();
  // Chromium never paints a frame that was loaded while hidden, so a new one goes into a visible place.
  byId("result").hidden = false;
  byId("frame").replaceWith(frame);
}

/** The tree that `route` gives for `fields`, in the form of `parsed`. */
async function fetchTree(route, fields) {
  const response = await request(route, { ...fields, to: "json" });
  return { route, fields, response, tree: new File([await response.blob()], "tree.json") };
}

/** The file's own tree, or null if it has none. If it cannot be read, parsing it will say why. */
async function fetchOwnTree(file) {
  try {
    const own = await fetchTree("/v1/convert", { file });
    const { edus } = JSON.parse(await own.tree.text());
    return edus[0].head === null ? null : own;
  } catch (error) {
    if (error.cause === UNPROCESSABLE) {
      return null;
    }
    throw error;
  }
}

async function parse() {
  if (models.length === 0) {
    await loadChoices();
  }
  byId("result").hidden = true;
  byId("warnings").textContent = "";
  const fields = readForm();
  const [file] = byId("file").files;
  parsed = (file && (await fetchOwnTree(file))) ?? (await fetchTree("/v1/parse", fields));
  showWarnings(parsed.response);
  await showView();
}

/** It starts from the input again, since JSON lacks some of what other formats take from that or from the model. */
async function download() {
  const format = byId("format").value;
  const showsChunks = chosenView() === "chunks" && ["json", "jsonl", "html"].includes(format);
  const response = showsChunks
    ? await request("/v1/chunk", { file: parsed.tree, max_size: byId("size").value, to: format })
    : await request(parsed.route, { ...parsed.fields, ...viewFields(), to: format });
  showWarnings(response);

  const link = createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = downloadName(format, showsChunks);
  link.click();
  URL.revokeObjectURL(link.href);
}

/** It is never the name of the original, which the user might then save it over. */
function downloadName(format, showsChunks) {
  const original = parsed.fields.file.name;
  const stem = original.replace(/\.[^.]*$/, "") + (showsChunks ? "-chunks" : "");
  const extension = format === "text" ? "txt" : format;
  const isTaken = `${stem}.${extension}`.toLowerCase() === original.toLowerCase();
  return `${stem}${isTaken ? "-rhetor" : ""}.${extension}`;
}

function viewFields() {
  return chosenView() === "arcs" ? { view: "dependencies" } : {};
}

byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  perform("Parsing", parse);
});
byId("views").addEventListener("change", () => perform("Drawing", showView));
byId("size").addEventListener("change", () => perform("Cutting", showView));
byId("download").addEventListener("click", () => perform("Writing", download));
