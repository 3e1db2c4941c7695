// The text pane: a span for each EDU.

/** A text with more EDUs than this is laid out only where it is in view. */
const LONG_TEXT_EDUS = 400;

/** A longer paragraph is cut into blocks, so that a change restyles few EDUs. */
const MAX_BLOCK_EDUS = 150;

const textPane = byId("text");

/** The EDUs that carry each highlight's class, so that clearing it need not visit them all. */
const highlightedEdus = { lit: [], partner: [], secondary: [] };

function buildTextPane() {
  textPane.dir = data.direction;
  textPane.classList.toggle("long", edus.length > LONG_TEXT_EDUS);
  let block = null;
  for (const [index, edu] of edus.entries()) {
    const startsParagraph = index === 0 || edu.paragraph !== edus[index - 1].paragraph;
    if (startsParagraph || block.children.length >= MAX_BLOCK_EDUS) {
      block = createElement("p");
      textPane.append(block);
    }
    const className = isUnsure(edu.topNode) ? "edu unsure" : "edu";
    edu.element = createElement("span", className, edu.text);
    edu.element.dataset.number = index + 1;
    if (edu.hasSpaceBefore) {
      block.append(" ");
    }
    block.append(edu.element);
  }
}

/** Moves a highlight's class to the EDUs under `node`, or clears it if `node` is null. */
function highlightText(className, node) {
  for (const edu of highlightedEdus[className]) {
    edu.element.classList.remove(className);
  }
  highlightedEdus[className] = node ? edusUnder(node) : [];
  for (const edu of highlightedEdus[className]) {
    edu.element.classList.add(className);
  }
}

function scrollTextTo(node) {
  edus[node.first].element.scrollIntoView({ block: "nearest" });
}

/** The EDU that a mouse event is over, or null. */
function eduAt(event) {
  const element = event.target.closest(".edu");
  return element ? edus[Number(element.dataset.number) - 1] : null;
}
