// The legend: each relation's definition, with a button that searches for it.

function createLegendEntry(relation, definition) {
  const button = createElement("button", "", relation);
  button.addEventListener("click", () => searchFor(relation));
  const term = createElement("dt");
  term.append(button);
  const description = createElement("dd", "", definition ?? "A relation of this treebank's own.");
  const entry = createElement("div");
  entry.append(term, description);
  return entry;
}

function buildLegend() {
  for (const [relation, definition] of definitions) {
    byId("relations").append(createLegendEntry(relation, definition));
  }
  // A tree without confidences has no unsure links to explain.
  byId("doubts").hidden = edus[0].confidence === null;
}
