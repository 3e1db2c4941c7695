// The page's data: the EDUs, the tree's nodes and the relations' definitions.
//
// The files of this folder are joined into one script, this one first and start.js last. They
// share one scope, and each uses only those before it.

"use strict";

/** A link whose confidence is below this percentage is marked as unsure. */
const UNSURE_BELOW_PERCENT = 50;

/**
 * @typedef {object} Edu
 * @property {string} text
 * @property {number} paragraph
 * @property {boolean} hasSpaceBefore
 * @property {?number} confidence That of the link to its head, as a percentage.
 * @property {TreeNode} leaf
 * @property {TreeNode} topNode The highest node that it heads.
 * @property {HTMLElement} element Its span in the text pane.
 * @property {?string} searchText Its text as the search compares it, made on first use.
 * @property {boolean} isMatch Whether the search finds it.
 * @property {boolean} isFaded Whether the summary leaves it out.
 */

/**
 * @typedef {object} TreeNode
 * @property {number} index Its position in `nodes`, which is in preorder.
 * @property {number} subtreeEnd The index after that of its last descendant.
 * @property {?TreeNode} parent
 * @property {TreeNode[]} children
 * @property {number} depth
 * @property {number} first The index of its first EDU.
 * @property {number} last The index of its last EDU.
 * @property {number} head The index of its head EDU.
 * @property {boolean} isSatellite
 * @property {?string} relation
 * @property {?string} title If it is a section, its heading.
 * @property {Signal[]} signals Those of its relation.
 * @property {Edge[]} edges The secondary edges that start at it.
 * @property {number} row Its row in the tree pane; valid only while no ancestor is folded.
 * @property {boolean} isFolded
 * @property {boolean} isMatch Whether the search finds it.
 */

/** @returns {Edu[]} */
function readEdus(rows) {
  return rows.map(([text, paragraph, hasSpaceBefore, confidence]) => ({
    text,
    paragraph,
    hasSpaceBefore,
    confidence,
    leaf: null,
    topNode: null,
    element: null,
    searchText: null,
    isMatch: false,
    isFaded: false,
  }));
}

/** @returns {TreeNode[]} */
function readNodes(rows) {
  const nodes = [];
  for (const [parentIndex, first, last, head, isSatellite, relation] of rows) {
    const parent = parentIndex < 0 ? null : nodes[parentIndex];
    const node = {
      index: nodes.length,
      subtreeEnd: nodes.length + 1,
      parent,
      children: [],
      depth: parent ? parent.depth + 1 : 0,
      first,
      last,
      head,
      isSatellite,
      relation,
      title: null,
      signals: [],
      edges: [],
      row: 0,
      isFolded: false,
      isMatch: false,
    };
    parent?.children.push(node);
    nodes.push(node);
  }
  // Backwards, so that a node's end is final before its parent takes it.
  for (const node of [...nodes].reverse()) {
    if (node.parent) {
      node.parent.subtreeEnd = Math.max(node.parent.subtreeEnd, node.subtreeEnd);
    }
  }
  return nodes;
}

function linkEdusToNodes(edus, nodes) {
  for (const node of nodes) {
    // In preorder, the first node that an EDU heads is the highest.
    edus[node.head].topNode ??= node;
    if (node.first === node.last) {
      edus[node.first].leaf = node;
    }
  }
}

/** Gives each section's title to the node over its EDUs, where the tree has one. */
function titleSections(rows, nodes) {
  const titles = new Map(rows.map(([title, first, last]) => [`${first}-${last}`, title]));
  for (const node of nodes) {
    node.title = titles.get(`${node.first}-${node.last}`) ?? null;
  }
}

const data = JSON.parse(document.getElementById("data").textContent);
const definitions = new Map(data.relations);
const edus = readEdus(data.edus);
const nodes = readNodes(data.nodes);
const root = nodes[0];
linkEdusToNodes(edus, nodes);
titleSections(data.sections, nodes);

const selection = {
  /** The node that the keyboard acts on. None of its ancestors is folded. */
  chosen: root,
  /** The node that is highlighted in both panes, if any. */
  highlighted: null,
};

function hasChildren(node) {
  return node.children.length > 0;
}

function isSection(node) {
  return node.title !== null;
}

/** The confidence of the link from a node to its parent, or null if it makes no such link. */
function linkConfidence(node) {
  const head = edus[node.head];
  return node.parent && head.topNode === node ? head.confidence : null;
}

function isUnsure(node) {
  const confidence = linkConfidence(node);
  return confidence !== null && confidence < UNSURE_BELOW_PERCENT;
}

/** The nucleus that a node's relation links it to, or null. */
function linkedNucleus(node) {
  if (!node.relation) {
    return null;
  }
  return node.parent.children.find((other) => other !== node && !other.isSatellite) ?? null;
}

function edusUnder(node) {
  return edus.slice(node.first, node.last + 1);
}

/** The numbers of a node's EDUs, counted from 1: "3" or "3–7". */
function rangeLabel(node) {
  if (node.first === node.last) {
    return `${node.first + 1}`;
  }
  return `${node.first + 1}–${node.last + 1}`;
}
