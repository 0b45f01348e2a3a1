// The keyboard, while the focus is in the picker.

// A key such as "z", "ctrl+z" or "ctrl+shift+z". Shift counts only with Ctrl, since some keyboards need it for digits.
function keyName(event) {
  const isCommand = event.ctrlKey || event.metaKey;
  const modifiers = [isCommand && "ctrl", isCommand && event.shiftKey && "shift", event.altKey && "alt"];
  return [...modifiers.filter(Boolean), event.key?.toLowerCase()].join("+");
}

// `actionOf(name)` gives what a key does here, if anything. Returns a function that ends the listening.
//
// A notebook keeps its shortcuts with Ctrl, and those that run a cell. It does not get plain keys: to JupyterLab, X
// cuts the cell and 1 makes it a heading. This listens on the window, so as to decide before the notebook looks.
function listenToKeys(root, actionOf) {
  function onkeydown(event) {
    const path = event.composedPath();
    if (!path.includes(root)) return;
    const name = keyName(event);
    const isCommand = name.startsWith("ctrl+");
    const isTyping = path[0].matches("input[type=text], input[type=number]");
    const isNotebooks = isTyping
      ? name === "ctrl+s"
      : isCommand || (event.key === "Enter" && (event.shiftKey || event.altKey));
    root.toggleAttribute("data-lm-suppress-shortcuts", !isNotebooks);

    const isControls = isTyping ? name !== "ctrl+s" : !isCommand && path[0].matches("select");
    const action = isControls ? null : actionOf(name);
    if (!action) return;
    event.preventDefault();
    event.stopPropagation();
    action();
  }
  window.addEventListener("keydown", onkeydown, true);
  return () => window.removeEventListener("keydown", onkeydown, true);
}
