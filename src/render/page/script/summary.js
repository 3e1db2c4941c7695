// The summary slider, which fades the least central EDUs.

const SAME_UNIT_RELATION = /^same.?unit/i;

const summarySlider = byId("detail");
const hideFadedCheckbox = byId("only");
const keptCounter = byId("kept");

/**
 * The EDUs, most central first: those with the fewest satellites on the path from the root, and
 * among them those that are promoted highest through nuclei. Ties keep the order of the text.
 */
function rankEdus() {
  // Both are indexed as `nodes` is.
  const satelliteCounts = [];
  const promotionDepths = [];
  for (const node of nodes) {
    const satellitesAbove = node.parent ? satelliteCounts[node.parent.index] : 0;
    satelliteCounts.push(node.isSatellite ? satellitesAbove + 1 : satellitesAbove);
    const isPromoted = node.parent && !node.isSatellite;
    promotionDepths.push(isPromoted ? promotionDepths[node.parent.index] : node.depth);
  }
  return [...edus].sort(
    (a, b) =>
      satelliteCounts[a.leaf.index] - satelliteCounts[b.leaf.index] ||
      promotionDepths[a.leaf.index] - promotionDepths[b.leaf.index],
  );
}

const rankedEdus = rankEdus();

/** Fades all but the most central `percent` of the EDUs. */
function markFadedEdus(percent) {
  const wantedCount = Math.ceil((edus.length * percent) / 100);
  for (const [rank, edu] of rankedEdus.entries()) {
    edu.isFaded = rank >= wantedCount;
  }
  // The parts of an interrupted clause stay or go together.
  for (const node of nodes) {
    if (node.relation && SAME_UNIT_RELATION.test(node.relation)) {
      edus[node.head].isFaded = edus[node.parent.head].isFaded;
    }
  }
}

function updateSummary() {
  markFadedEdus(Number(summarySlider.value));
  for (const edu of edus) {
    edu.element.classList.toggle("faded", edu.isFaded);
  }
  const keptCount = edus.filter((edu) => !edu.isFaded).length;
  keptCounter.textContent = `${keptCount} of ${edus.length}`;
  drawRows();
}

function setUpSummary() {
  summarySlider.addEventListener("input", updateSummary);
  hideFadedCheckbox.addEventListener("change", () => {
    textPane.classList.toggle("only", hideFadedCheckbox.checked);
  });
}
