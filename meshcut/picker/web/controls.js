// The small things that the picker's panels are made of.

function button(text, title, onclick, className = "") {
  return Object.assign(element("button", className, text), { title, onclick, type: "button" });
}

function input(type, properties = {}) {
  return Object.assign(element("input", ""), { type, ...properties });
}

function group(...buttons) {
  return element("div", "meshcut-group", ...buttons);
}

function named(control, name) {
  control.setAttribute("aria-label", name);
  return control;
}

function setPressed(control, isPressed) {
  control.setAttribute("aria-pressed", isPressed);
}

// Rebuilding what has not changed would lose a click, if a frame came between its press and its release.
function rebuildIfChanged(parent, content, build) {
  const key = JSON.stringify(content);
  if (parent.builtFor === key) return;
  parent.builtFor = key;
  parent.replaceChildren(...build());
}

function short(number, digits = 3) {
  return String(Number(number.toPrecision(digits)));
}
