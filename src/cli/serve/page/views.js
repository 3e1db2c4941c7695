// The result: its views, and downloading it.

/** The last parse: the `fields` that asked for it, and its `tree` as a JSON file. */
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
  byId("frame").srcdoc = await response.text();
}

async function parse() {
  if (models.length === 0) {
    await loadChoices();
  }
  byId("result").hidden = true;
  byId("warnings").textContent = "";
  const fields = readForm();
  const response = await request("/v1/parse", { ...fields, to: "json" });
  showWarnings(response);
  parsed = { fields, tree: new File([await response.blob()], "tree.json") };
  await showView();
  byId("result").hidden = false;
}

/** It parses again, since JSON lacks some of what other formats take from the model. */
async function download() {
  const format = byId("format").value;
  const showsChunks = chosenView() === "chunks" && ["json", "jsonl", "html"].includes(format);
  const response = showsChunks
    ? await request("/v1/chunk", { file: parsed.tree, max_size: byId("size").value, to: format })
    : await request("/v1/parse", { ...parsed.fields, ...viewFields(), to: format });
  showWarnings(response);

  const stem = parsed.fields.file.name.replace(/\.[^.]*$/, "") + (showsChunks ? "-chunks" : "");
  const link = createElement("a");
  link.href = URL.createObjectURL(await response.blob());
  link.download = `${stem}.${format === "text" ? "txt" : format}`;
  link.click();
  URL.revokeObjectURL(link.href);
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
