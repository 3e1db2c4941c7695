// Finding and making elements.

function byId(id) {
  return document.getElementById(id);
}

/** A new element. `text` is inserted as text, never as markup. */
function createElement(tag, className = "", text = "") {
  const element = document.createElement(tag);
  if (className) {
    element.className = className;
  }
  element.textContent = text;
  return element;
}
