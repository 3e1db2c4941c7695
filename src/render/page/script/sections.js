// Folding the tree by the document's sections.

/** Folds all that has no section below it, which leaves a table of contents. */
function foldToOutline() {
  const aboveSections = new Set();
  // Backwards, so that a node comes after all below it.
  for (const node of [...nodes].reverse()) {
    if (isSection(node) || aboveSections.has(node)) {
      aboveSections.add(node.parent);
    }
    node.isFolded = hasChildren(node) && !aboveSections.has(node);
  }
  choose(root);
}

function setUpSections() {
  const button = byId("outline");
  button.hidden = !nodes.some(isSection);
  button.addEventListener("click", foldToOutline);
}
