// What the mouse and the keyboard do in the two panes.

function onTreeHover(event) {
  const node = nodeAt(event);
  if (node !== selection.highlighted) {
    highlight(node);
  }
}

function onTreeClick(event) {
  const node = nodeAt(event);
  if (!node) {
    return;
  }
  if (event.target.matches(".toggle")) {
    setFolded(node, !node.isFolded);
  } else {
    choose(node);
  }
}

/** The node whose row stands for `node`: its outermost folded ancestor, or else itself. */
function listedNodeFor(node) {
  let listed = node;
  for (let ancestor = node.parent; ancestor; ancestor = ancestor.parent) {
    if (ancestor.isFolded) {
      listed = ancestor;
    }
  }
  return listed;
}

function onTextHover(event) {
  const edu = eduAt(event);
  if (!edu) {
    return;
  }
  const node = listedNodeFor(edu.topNode);
  scrollTreeTo(node);
  highlight(node);
}

function onTextClick(event) {
  const edu = eduAt(event);
  if (edu) {
    chooseInTree(edu.topNode);
  }
}

/** Chooses the node this many rows further down, stopping at either end. */
function moveByRows(count) {
  const lastRow = listedNodes.length - 1;
  const row = Math.max(0, Math.min(lastRow, selection.chosen.row + count));
  choose(listedNodes[row]);
}

function rowsPerPage() {
  return Math.floor(treePane.clientHeight / ROW_HEIGHT);
}

function isExpanded(node) {
  return hasChildren(node) && !node.isFolded;
}

function foldOrGoToParent() {
  const node = selection.chosen;
  if (isExpanded(node)) {
    setFolded(node, true);
  } else {
    choose(node.parent ?? node);
  }
}

function unfoldOrGoToChild() {
  const node = selection.chosen;
  if (isExpanded(node)) {
    moveByRows(1);
  } else {
    setFolded(node, false);
  }
}

function toggleChosen() {
  setFolded(selection.chosen, !selection.chosen.isFolded);
}

const TREE_KEY_ACTIONS = new Map([
  ["ArrowDown", () => moveByRows(1)],
  ["ArrowUp", () => moveByRows(-1)],
  ["PageDown", () => moveByRows(rowsPerPage())],
  ["PageUp", () => moveByRows(-rowsPerPage())],
  ["Home", () => moveByRows(-Infinity)],
  ["End", () => moveByRows(Infinity)],
  ["ArrowLeft", foldOrGoToParent],
  ["ArrowRight", unfoldOrGoToChild],
  ["Enter", toggleChosen],
  [" ", toggleChosen],
]);

function onTreeKey(event) {
  const action = TREE_KEY_ACTIONS.get(event.key);
  const isBrowserShortcut = event.altKey || event.ctrlKey || event.metaKey;
  if (action && !isBrowserShortcut) {
    event.preventDefault();
    action();
  }
}

function setUpNavigation() {
  treePane.addEventListener("mousemove", onTreeHover);
  treePane.addEventListener("click", onTreeClick);
  treePane.addEventListener("keydown", onTreeKey);
  textPane.addEventListener("mouseover", onTextHover);
  textPane.addEventListener("click", onTextClick);
  for (const pane of [textPane, treePane]) {
    pane.addEventListener("mouseleave", () => highlight(selection.chosen));
  }
  byId("fold").addEventListener("click", foldAll);
  byId("unfold").addEventListener("click", unfoldAll);
}
