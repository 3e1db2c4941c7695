"use strict";
const ROW = 26, INDENT = 14, UNSURE = 50;
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const definitions = new Map(data.relations);

function make(tag, className, text) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  return element;
}

const edus = data.edus.map(([text, paragraph, spaced, confidence]) => ({ text, paragraph, spaced, confidence }));

// Nodes come parents first. `end` is the place after a node's last descendant.
const nodes = data.nodes.map(([parent, first, last, head, satellite, relation], place) => (
  { place, parent, first, last, head, satellite, relation, end: place + 1, children: [], folded: false }
));
for (const node of nodes) {
  const parent = node.parent = nodes[node.parent];
  parent?.children.push(node);
  node.depth = parent ? parent.depth + 1 : 0;
  // A unit is the more central the fewer satellites lie above it, and then the higher it rises as a nucleus.
  node.satellites = (parent?.satellites ?? 0) + node.satellite;
  node.rises = parent && !node.satellite ? parent.rises : node.depth;
  edus[node.head].top ??= node;
  if (node.first === node.last) edus[node.first].leaf = node;
}
for (const node of [...nodes].reverse()) {
  if (node.parent) node.parent.end = Math.max(node.parent.end, node.end);
}
const ranked = [...edus].sort((a, b) => a.leaf.satellites - b.leaf.satellites || a.leaf.rises - b.leaf.rises);

/** The confidence of the link that a node makes to its parent, if it is the one that makes it. */
const confidence = (node) => (edus[node.head].top === node && node.parent ? edus[node.head].confidence : null);
const isUnsure = (node) => (confidence(node) ?? 100) < UNSURE;
const range = (node) => (node.first === node.last ? `${node.first + 1}` : `${node.first + 1}–${node.last + 1}`);

// The text. A paragraph of hundreds of units is cut into blocks, so that a change restyles few of them.
$("text").dir = data.direction;
$("text").classList.toggle("long", edus.length > 400);
let block;
edus.forEach((edu, index) => {
  if (edu.paragraph !== edus[index - 1]?.paragraph || block.children.length >= 150) {
    block = $("text").appendChild(make("p"));
  }
  edu.element = make("span", isUnsure(edu.top) ? "edu unsure" : "edu", edu.text);
  edu.element.dataset.number = index + 1;
  block.append(edu.spaced ? " " : "", edu.element);
});

// The tree. Only the rows in view exist.
let shown = [], chosen = nodes[0], lit = null, matches = [], query = "";

function list() {
  shown = [];
  for (let place = 0; place < nodes.length; place = nodes[place].folded ? nodes[place].end : place + 1) {
    nodes[place].row = shown.push(nodes[place]) - 1;
  }
  $("rows").style.height = `${shown.length * ROW}px`;
  paint();
}

function row(node, guides) {
  const edu = edus[node.head], element = make("div", "row"), words = make("span", "words", edu.text);
  const states = { satellite: node.satellite, chosen: node === chosen, lit: node === lit, faded: edu.faded, match: node.matches };
  for (const [name, holds] of Object.entries(states)) element.classList.toggle(name, Boolean(holds));
  element.id = `node-${node.place}`;
  element.style.top = `${node.row * ROW}px`;
  Object.assign(element, { role: "treeitem", ariaLevel: node.depth + 1, ariaSelected: node === chosen });
  if (node.children.length) element.ariaExpanded = !node.folded;
  words.dir = data.direction;
  element.appendChild(make("span", "guides")).style.width = `${guides * INDENT}px`;
  element.append(
    make("span", "toggle", node.children.length ? (node.folded ? "▸" : "▾") : ""),
    make("span", "role", node.parent ? `${node.satellite ? "S" : "N"} ${node.relation ?? ""}` : "Root"),
    isUnsure(node) ? make("span", "doubt", "?") : "",
    make("span", "range", range(node)),
    words,
  );
  return element;
}

function paint() {
  const { scrollTop, clientHeight, clientWidth } = $("tree");
  const visible = shown.slice(Math.floor(scrollTop / ROW), Math.ceil((scrollTop + clientHeight) / ROW));
  // Where the tree is too deep for the pane, the outer levels slide out of it.
  const skipped = Math.max(0, Math.max(...visible.map((node) => node.depth)) - Math.floor(clientWidth * 0.45 / INDENT));
  $("rows").replaceChildren(...visible.map((node) => row(node, Math.max(0, node.depth - skipped))));
  $("tree").setAttribute("aria-activedescendant", `node-${chosen.place}`);
}

const marked = { lit: [], partner: [] };

function mark(name, node) {
  for (const edu of marked[name]) edu.element.classList.remove(name);
  marked[name] = node ? edus.slice(node.first, node.last + 1) : [];
  for (const edu of marked[name]) edu.element.classList.add(name);
}

/** Shows a node in both panes, with the nucleus that it is linked to. */
function light(node) {
  lit = node;
  const partner = node?.relation ? node.parent.children.find((other) => other !== node && !other.satellite) : null;
  mark("lit", node?.parent ? node : null);
  mark("partner", partner);
  const parts = !node ? [] : [
    partner ? `${range(node)} ${node.satellite ? "→" : "with"} ${range(partner)}: ${node.relation}.` : `${range(node)}: ${node.parent ? "nucleus" : "root"}.`,
    definitions.get(node.relation),
    confidence(node) === null ? "" : `Confidence ${confidence(node)}%.`,
  ];
  $("status").textContent = parts.filter(Boolean).join(" ");
  for (const element of $("rows").children) element.classList.toggle("lit", element.id === `node-${node?.place}`);
}

function scrollToRow(node) {
  const tree = $("tree"), top = node.row * ROW;
  if (top < tree.scrollTop - ROW || top > tree.scrollTop + tree.clientHeight) tree.scrollTop = top - tree.clientHeight / 2;
  tree.scrollTop = Math.min(top, Math.max(tree.scrollTop, top + ROW - tree.clientHeight));
}

function choose(node, followInText = true) {
  chosen = node;
  for (let above = node.parent; above; above = above.parent) above.folded = false;
  list();
  scrollToRow(node);
  paint();
  light(node);
  if (followInText) edus[node.first].element.scrollIntoView({ block: "nearest" });
}

function fold(node, folded) {
  node.folded = folded && node.children.length > 0;
  choose(node);
}

const nodeAt = (event) => nodes[event.target.closest(".row")?.id.slice(5)];
const eduAt = (event) => edus[event.target.closest(".edu")?.dataset.number - 1];

$("tree").addEventListener("scroll", paint);
new ResizeObserver(paint).observe($("tree"));
$("tree").addEventListener("mousemove", (event) => nodeAt(event) !== lit && light(nodeAt(event)));
$("tree").addEventListener("click", (event) => {
  const node = nodeAt(event);
  if (node) fold(node, node.folded !== event.target.matches(".toggle"));
});
$("text").addEventListener("mouseover", (event) => {
  let node = eduAt(event)?.top;
  if (!node) return;
  for (let above = node.parent; above; above = above.parent) if (above.folded) node = above;
  scrollToRow(node);
  light(node);
});
$("text").addEventListener("click", (event) => eduAt(event) && choose(eduAt(event).top, false));
for (const pane of ["text", "tree"]) $(pane).addEventListener("mouseleave", () => light(chosen));

$("tree").addEventListener("keydown", (event) => {
  const move = (rows) => choose(shown[Math.max(0, Math.min(shown.length - 1, chosen.row + rows))]);
  const page = Math.floor($("tree").clientHeight / ROW), isOpen = chosen.children.length && !chosen.folded;
  const action = {
    ArrowDown: () => move(1),
    ArrowUp: () => move(-1),
    PageDown: () => move(page),
    PageUp: () => move(-page),
    Home: () => move(-Infinity),
    End: () => move(Infinity),
    ArrowLeft: () => (isOpen ? fold(chosen, true) : choose(chosen.parent ?? chosen)),
    ArrowRight: () => (isOpen ? move(1) : fold(chosen, false)),
    Enter: () => fold(chosen, !chosen.folded),
  }[event.key === " " ? "Enter" : event.key];
  if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  action();
});

for (const [button, folded] of [["fold", true], ["unfold", false]]) {
  $(button).addEventListener("click", () => {
    for (const node of nodes) node.folded = folded && node.depth > 0 && node.children.length > 0;
    choose(folded ? nodes[0] : chosen);
  });
}

// Search.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[‘’]/g, "'").toLowerCase();

function step(by) {
  const at = matches.indexOf(chosen), next = at < 0 ? 0 : (at + by + matches.length) % matches.length;
  if (matches.length) choose(matches[next]);
  else paint();
  $("found").textContent = !query ? "" : matches.length ? `${next + 1} of ${matches.length}` : "none";
}

function search() {
  query = plain($("search").value.trim());
  const relations = new Set([...definitions.keys()].filter((name) => plain(name).includes(query)));
  for (const edu of edus) edu.element.classList.toggle("match", Boolean(query) && (edu.plain ??= plain(edu.text)).includes(query));
  const inText = (node) => !node.children.length && edus[node.first].element.classList.contains("match");
  matches = nodes.filter((node) => (node.matches = Boolean(query) && (inText(node) || relations.has(node.relation))));
  step(0);
}

$("search").addEventListener("input", search);
$("search").addEventListener("keydown", (event) => event.key === "Enter" && step(event.shiftKey ? -1 : 1));
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === $("search")) return;
  event.preventDefault();
  $("search").focus();
});

// The summary. The parts of an interrupted clause stay or go together.
function fade() {
  const wanted = Math.ceil(edus.length * $("detail").value / 100);
  ranked.forEach((edu, rank) => { edu.faded = rank >= wanted; });
  for (const node of nodes.filter((one) => /^same.?unit/i.test(one.relation))) {
    edus[node.head].faded = edus[node.parent.head].faded;
  }
  for (const edu of edus) edu.element.classList.toggle("faded", edu.faded);
  $("kept").textContent = `${edus.filter((edu) => !edu.faded).length} of ${edus.length}`;
  paint();
}

$("detail").addEventListener("input", fade);
$("only").addEventListener("change", () => $("text").classList.toggle("only", $("only").checked));
$("theme").addEventListener("click", () => {
  const style = document.documentElement.style;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
});

for (const [name, definition] of definitions) {
  const entry = $("relations").appendChild(make("div")), button = make("button", "", name);
  entry.appendChild(make("dt")).append(button);
  entry.append(make("dd", "", definition ?? "A relation of this treebank's own."));
  button.addEventListener("click", () => {
    $("search").value = name;
    search();
  });
}
$("doubts").hidden = edus[0].confidence === null;
list();
fade();
