// The tree pane: a row for each node. Only the rows in view exist, so a book stays fast.

/** In pixels, as `.row` and `.guides` have them in page.css. */
const ROW_HEIGHT = 26;
const INDENT_WIDTH = 14;

/** The share of the pane's width that indentation may take. */
const MAX_INDENT_SHARE = 0.45;

const ROW_ID_PREFIX = "node-";

const treePane = byId("tree");
const rowContainer = byId("rows");

/** The nodes that no folded ancestor hides, by row. */
let listedNodes = [];

function rowId(node) {
  return ROW_ID_PREFIX + node.index;
}

/** The node that a mouse event is over, or null. */
function nodeAt(event) {
  const row = event.target.closest(".row");
  return row ? nodes[Number(row.id.slice(ROW_ID_PREFIX.length))] : null;
}

/** Assigns the rows afresh, as is needed after folding or unfolding. */
function layOutRows() {
  listedNodes = [];
  let index = 0;
  while (index < nodes.length) {
    const node = nodes[index];
    node.row = listedNodes.length;
    listedNodes.push(node);
    index = node.isFolded ? node.subtreeEnd : index + 1;
  }
  rowContainer.style.height = `${listedNodes.length * ROW_HEIGHT}px`;
  drawRows();
}

/** Replaces the rows with those that are in view. */
function drawRows() {
  const { scrollTop, clientHeight, clientWidth } = treePane;
  const firstRow = Math.floor(scrollTop / ROW_HEIGHT);
  const endRow = Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT);
  const nodesInView = listedNodes.slice(firstRow, endRow);

  // Where the tree is too deep for the pane, the outer levels slide out of it.
  const maxDepth = Math.max(...nodesInView.map((node) => node.depth));
  const levelsThatFit = Math.floor((clientWidth * MAX_INDENT_SHARE) / INDENT_WIDTH);
  const hiddenLevels = Math.max(0, maxDepth - levelsThatFit);

  const rows = nodesInView.map((node) => createRow(node, Math.max(0, node.depth - hiddenLevels)));
  rowContainer.replaceChildren(...rows);
  treePane.setAttribute("aria-activedescendant", rowId(selection.chosen));
}

function createRow(node, indentLevels) {
  const isChosen = node === selection.chosen;
  const row = createElement("div", "row");
  row.classList.toggle("satellite", node.isSatellite);
  row.classList.toggle("chosen", isChosen);
  row.classList.toggle("lit", node === selection.highlighted);
  row.classList.toggle("faded", edus[node.head].isFaded);
  row.classList.toggle("match", node.isMatch);
  row.classList.toggle("section", isSection(node));
  row.id = rowId(node);
  row.style.top = `${node.row * ROW_HEIGHT}px`;
  row.role = "treeitem";
  row.ariaLevel = node.depth + 1;
  row.ariaSelected = isChosen;
  if (hasChildren(node)) {
    row.ariaExpanded = !node.isFolded;
  }
  fillRow(row, node, indentLevels);
  return row;
}

function fillRow(row, node, indentLevels) {
  const guides = createElement("span", "guides");
  guides.style.width = `${indentLevels * INDENT_WIDTH}px`;
  const words = createElement("span", "words", node.title ?? edus[node.head].text);
  words.dir = data.direction;

  row.append(guides);
  row.append(createElement("span", "toggle", foldSymbol(node)));
  row.append(createElement("span", "role", roleLabel(node)));
  if (isUnsure(node)) {
    row.append(createElement("span", "doubt", "?"));
  }
  row.append(createElement("span", "range", rangeLabel(node)));
  for (const edge of node.edges) {
    row.append(createElement("span", "edge", `⇢ ${rangeLabel(edge.target)} ${edge.relation}`));
  }
  row.append(words);
}

function foldSymbol(node) {
  if (!hasChildren(node)) {
    return "";
  }
  return node.isFolded ? "▸" : "▾";
}

function roleLabel(node) {
  if (!node.parent) {
    return "Root";
  }
  const role = node.isSatellite ? "S" : "N";
  return `${role} ${node.relation ?? ""}`;
}

/** Moves the highlight to the row of `node`, or clears it if `node` is null. */
function highlightRow(node) {
  const id = node ? rowId(node) : null;
  for (const row of rowContainer.children) {
    row.classList.toggle("lit", row.id === id);
  }
}

/** Brings a node's row into view: centred if it is far off, and else by the least scrolling. */
function scrollTreeTo(node) {
  const rowTop = node.row * ROW_HEIGHT;
  const paneHeight = treePane.clientHeight;
  const isFarAbove = rowTop < treePane.scrollTop - ROW_HEIGHT;
  const isFarBelow = rowTop > treePane.scrollTop + paneHeight;
  if (isFarAbove || isFarBelow) {
    treePane.scrollTop = rowTop - paneHeight / 2;
  }
  const minScrollTop = rowTop + ROW_HEIGHT - paneHeight;
  treePane.scrollTop = Math.min(rowTop, Math.max(treePane.scrollTop, minScrollTop));
}

function setUpTreePane() {
  treePane.addEventListener("scroll", drawRows);
  new ResizeObserver(drawRows).observe(treePane);
}
