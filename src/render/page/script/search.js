// Searching the EDUs' text and the relations' names.

const searchBox = byId("search");
const matchCounter = byId("found");

const search = {
  /** Normalised. An empty query matches nothing. */
  query: "",
  /** The nodes that match, in preorder. */
  matches: [],
};

/** Removes the differences that a search ignores: case, accents and the shape of apostrophes. */
function normaliseForSearch(text) {
  return text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[‘’]/g, "'").toLowerCase();
}

function eduMatches(edu) {
  if (!search.query) {
    return false;
  }
  edu.searchText ??= normaliseForSearch(edu.text);
  return edu.searchText.includes(search.query);
}

function matchingRelations() {
  if (!search.query) {
    return new Set();
  }
  const names = [...definitions.keys()];
  return new Set(names.filter((name) => normaliseForSearch(name).includes(search.query)));
}

function runSearch() {
  search.query = normaliseForSearch(searchBox.value.trim());
  for (const edu of edus) {
    edu.isMatch = eduMatches(edu);
    edu.element.classList.toggle("match", edu.isMatch);
  }
  const relations = matchingRelations();
  for (const node of nodes) {
    const textMatches = !hasChildren(node) && edus[node.first].isMatch;
    node.isMatch = textMatches || relations.has(node.relation);
  }
  search.matches = nodes.filter((node) => node.isMatch);
  goToMatch(0);
}

/**
 * Chooses the match `offset` places after the chosen node, wrapping round, or the first match if
 * the chosen node is not one.
 */
function goToMatch(offset) {
  const count = search.matches.length;
  if (count === 0) {
    drawRows();
    matchCounter.textContent = search.query ? "none" : "";
    return;
  }
  const current = search.matches.indexOf(selection.chosen);
  const next = current < 0 ? 0 : (current + offset + count) % count;
  choose(search.matches[next]);
  matchCounter.textContent = `${next + 1} of ${count}`;
}

function searchFor(text) {
  searchBox.value = text;
  runSearch();
}

function onSearchKey(event) {
  if (event.key === "Enter") {
    goToMatch(event.shiftKey ? -1 : 1);
  }
}

function focusSearchOnSlash(event) {
  if (event.key === "/" && event.target !== searchBox) {
    event.preventDefault();
    searchBox.focus();
  }
}

function setUpSearch() {
  searchBox.addEventListener("input", runSearch);
  searchBox.addEventListener("keydown", onSearchKey);
  document.addEventListener("keydown", focusSearchOnSlash);
}
