// Signals and secondary edges: marked in the text, and described in the footer.

/**
 * @typedef {object} Signal
 * @property {string} description Its kind, in plain words.
 * @property {string} words
 * @property {?number} confidence A percentage, if it was predicted.
 * @property {{edu: Edu, start: number, end: number}[]} places
 */

/**
 * @typedef {object} Edge A relation outside the tree.
 * @property {{first: number, last: number}} target
 * @property {string} relation
 * @property {Signal[]} signals
 */

const signalLine = byId("signals");

/** The node whose signals are marked, and the EDUs that hold the marks. */
const marked = { node: null, edus: [] };

function attachSignalsToNodes() {
  const nodesBySpan = new Map(nodes.map((node) => [`${node.first}-${node.last}`, node]));
  const edges = data.edges.map(([source, [first, last], relation]) => {
    const edge = { target: { first, last }, relation, signals: [] };
    nodesBySpan.get(source.join("-"))?.edges.push(edge);
    return edge;
  });
  for (const [first, last, edge, description, words, confidence, rows] of data.signals) {
    const places = rows.map(([edu, start, end]) => ({ edu: edus[edu], start, end }));
    const owner = edge === null ? nodesBySpan.get(`${first}-${last}`) : edges[edge];
    owner?.signals.push({ description, words, confidence, places });
  }
}

/** Marks the signals of a node's relations and describes them. Null clears both. */
function showSignals(node) {
  if (node === marked.node) {
    return;
  }
  marked.node = node;
  const edges = node?.edges ?? [];
  const signals = node?.signals ?? [];
  markWords([...signals, ...edges.flatMap((edge) => edge.signals)]);
  highlightText("secondary", edges[0]?.target ?? null);
  const sentences = edges.map(describeEdge);
  if (signals.length > 0) {
    sentences.unshift(`Signalled by ${describeSignals(signals)}.`);
  }
  signalLine.textContent = sentences.join(" ");
}

function describeSignals(signals) {
  const phrases = signals.map(({ description, words, confidence }) => {
    const kind = confidence === null ? description : `${description}, ${confidence}%`;
    return words ? `“${words}” (${kind})` : kind;
  });
  return phrases.join("; ");
}

function describeEdge(edge) {
  const evidence = edge.signals.length > 0 ? `, by ${describeSignals(edge.signals)}` : "";
  return `Also → ${rangeLabel(edge.target)}: ${edge.relation}${evidence}.`;
}

function markWords(signals) {
  for (const edu of marked.edus) {
    edu.element.textContent = edu.text;
  }
  const places = signals.flatMap((signal) => signal.places).sort((a, b) => a.start - b.start);
  marked.edus = [...new Set(places.map((place) => place.edu))];
  for (const edu of marked.edus) {
    markInEdu(
      edu,
      places.filter((place) => place.edu === edu),
    );
  }
}

/** `places` are in order, and may overlap. */
function markInEdu(edu, places) {
  const parts = [];
  let written = 0;
  for (const place of places) {
    const start = Math.max(place.start, written);
    if (start < place.end) {
      parts.push(edu.text.slice(written, start));
      parts.push(createElement("mark", "", edu.text.slice(start, place.end)));
      written = place.end;
    }
  }
  edu.element.replaceChildren(...parts, edu.text.slice(written));
}

function setUpSignals() {
  attachSignalsToNodes();
  signalLine.hidden = data.signals.length === 0 && data.edges.length === 0;
}
