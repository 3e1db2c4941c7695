// The form: the document, the model and the parser.

/** As /v1/models lists them. It is empty until the server has accepted the token. */
let models = [];

function fillSelect(id, values, chosen = values[0]) {
  byId(id).replaceChildren(...values.map((value) => createElement("option", "", value)));
  byId(id).value = chosen;
}

function showChoicesOfModel() {
  const model = models.find(({ name }) => name === byId("model").value);
  fillSelect("parser", ["default", ...model.parsers]);
  fillSelect("treebank", model.treebanks);
  byId("treebank-field").hidden = model.treebanks.length === 0;
}

async function loadChoices() {
  const description = await (await request("/openapi.json")).json();
  const { schema } = description.paths["/v1/parse"].post.requestBody.content["application/json"];
  fillSelect("format", schema.properties.to.enum, "rs3");

  ({ models } = await (await request("/v1/models")).json());
  fillSelect(
    "model",
    models.map(({ name }) => name),
  );
  showChoicesOfModel();
}

/** The fields for /v1/parse. */
function readForm() {
  const fields = { model: byId("model").value };
  if (byId("parser").value !== "default") {
    fields.parser = byId("parser").value;
  }
  if (!byId("treebank-field").hidden) {
    fields.treebank = byId("treebank").value;
  }
  const [file] = byId("file").files;
  // A form would change the line breaks of a text, and leaves those of a file alone.
  const pasted = { file: new File([byId("text").value], "text"), from: byId("from").value };
  return file ? { ...fields, file } : { ...fields, ...pasted };
}

function onFileChosen() {
  if (byId("file").files.length > 0) {
    byId("form").requestSubmit();
  }
}

function setUpDropping() {
  const form = byId("form");
  const hasFile = (event) => event.dataTransfer.types.includes("Files");
  document.addEventListener("dragover", (event) => {
    if (hasFile(event)) {
      event.preventDefault();
      form.classList.add("dropping");
    }
  });
  document.addEventListener("dragleave", () => form.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    if (hasFile(event)) {
      event.preventDefault();
      form.classList.remove("dropping");
      byId("file").files = event.dataTransfer.files;
      onFileChosen();
    }
  });
}

/** Keeps the typed text over a reload, for as long as the tab is open. */
function setUpDraft() {
  const ids = ["text", "from"];
  window.addEventListener("pagehide", () => {
    // An older text must not come back if this one is too large to store.
    sessionStorage.clear();
    ids.forEach((id) => sessionStorage.setItem(id, byId(id).value));
  });
  try {
    ids.forEach((id) => (byId(id).value = sessionStorage.getItem(id) ?? byId(id).value));
  } catch {
    // A browser that blocks cookies blocks storage too, and the page must work there.
  }
}

/** Going back to the text makes it the input again, in place of a file. */
function forgetFile() {
  byId("file").value = "";
}

setUpDropping();
setUpDraft();
byId("model").addEventListener("change", showChoicesOfModel);
byId("file").addEventListener("change", onFileChosen);
byId("text").addEventListener("input", forgetFile);
byId("text").addEventListener("click", forgetFile);
byId("text").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    forgetFile();
    byId("form").requestSubmit();
  }
});
perform("Loading", loadChoices);

