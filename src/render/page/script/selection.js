// Highlighting, choosing and folding a node, which keep the two panes and the status line in step.

const statusLine = byId("status");

/** Highlights a node in both panes, with the nucleus that it is linked to. Null clears them. */
function highlight(node) {
  selection.highlighted = node;
  // The root would colour the whole text.
  highlightText("lit", node === root ? null : node);
  highlightText("partner", node ? linkedNucleus(node) : null);
  statusLine.textContent = node ? statusText(node) : "";
  showSignals(node);
  highlightRow(node);
}

function statusText(node) {
  const sentences = [describeLink(node)];
  const definition = definitions.get(node.relation);
  if (definition) {
    sentences.push(definition);
  }
  const confidence = linkConfidence(node);
  if (confidence !== null) {
    sentences.push(`Confidence ${confidence}%.`);
  }
  return sentences.join(" ");
}

function describeLink(node) {
  const nucleus = linkedNucleus(node);
  if (!nucleus) {
    const role = node.parent ? "nucleus" : "root";
    return `${rangeLabel(node)}: ${role}.`;
  }
  const connector = node.isSatellite ? "→" : "with";
  return `${rangeLabel(node)} ${connector} ${rangeLabel(nucleus)}: ${node.relation}.`;
}

/** Chooses a node and brings its row into view. The text does not scroll. */
function chooseInTree(node) {
  selection.chosen = node;
  for (let ancestor = node.parent; ancestor; ancestor = ancestor.parent) {
    ancestor.isFolded = false;
  }
  layOutRows();
  scrollTreeTo(node);
  drawRows();
  highlight(node);
}

/** Chooses a node and brings it into view in both panes. */
function choose(node) {
  chooseInTree(node);
  scrollTextTo(node);
}

/** Folds or unfolds a node, and chooses it. A leaf is never folded. */
function setFolded(node, isFolded) {
  node.isFolded = isFolded && hasChildren(node);
  choose(node);
}

/** Leaves only the root and its children listed. */
function foldAll() {
  for (const node of nodes) {
    node.isFolded = node !== root && hasChildren(node);
  }
  choose(root);
}

function unfoldAll() {
  for (const node of nodes) {
    node.isFolded = false;
  }
  choose(selection.chosen);
}
