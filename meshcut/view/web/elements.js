// Making the page's elements.

// Strings become text nodes, so a user's names are never read as markup.
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

// The outermost element of a view. It carries its own style, since one in the document's head does not reach into a
// shadow root, where marimo puts a widget. The other classes stop a notebook from typesetting a name with dollar signs.
function rooted(className, style, ...children) {
  const sheet = element("style", "", STYLE + style);
  return element("div", `meshcut tex2jax_ignore mathjax_ignore ${className}`, ...children, sheet);
}

function css(color) {
  return `rgb(${color.join(",")})`;
}
