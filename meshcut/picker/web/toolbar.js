// The modes, the actions, and the options and tools of the present mode.

class Toolbar {
  constructor(setup, talk, onchange) {
    Object.assign(this, { talk, onchange, isBrush: false, selected: null, showsCode: false, showsSave: false });
    this.modes = new Map(setup.modes.map(({ name, caption }) => [name, button(caption, "", () => this.setMode(name))]));
    this.undo = button("Undo", "Take back the last change (Ctrl+Z)", () => this.act("undo"));
    this.redo = button("Redo", "Make it again (Ctrl+Shift+Z)", () => this.act("redo"));
    this.clear = button("Clear", "Drop the clicks of this mode", () => this.act("clear"));
    this.preview = button("Preview", "See the parts taken apart, or the handles removed (P)", () =>
      this.togglePreview(),
    );
    this.save = button("Save", "Write the result or the clicks to a file", () => this.toggle("showsSave"));
    this.code = button("Code", "Show the Python and the command that give this result", () => this.toggle("showsCode"));
    const top = element("div", "meshcut-bar", group(...this.modes.values()), group(this.preview, this.save, this.code));

    this.options = element("div", "meshcut-options");
    this.size = input("range", { min: 3, max: 60, value: 14, title: "Brush size" });
    this.brush = button("Brush", "Paint seeds by dragging (B, or hold Shift)", () => this.toggle("isBrush"));
    this.remove = button("Delete point", "Delete the selected point (Delete, or right-click it)", () =>
      this.removePoint(),
    );
    const tools = element(
      "div",
      "meshcut-tools",
      this.size,
      this.brush,
      this.remove,
      group(this.undo, this.redo, this.clear),
    );
    this.root = element("div", "meshcut-head", top, element("div", "meshcut-bar", this.options, tools));
  }

  get brushRadius() {
    return Number(this.size.value);
  }

  toggle(name) {
    this[name] = !this[name];
    this.onchange();
  }

  togglePreview() {
    this.talk.send("preview", { value: !this.talk.frame.isPreviewing });
  }

  setMode(mode) {
    this.selected = null;
    this.talk.choose({ mode });
  }

  // An action that may renumber the points.
  act(type, values) {
    this.selected = null;
    this.talk.send(type, values);
  }

  select(number) {
    if (number === this.selected) return;
    this.selected = number;
    this.onchange();
  }

  removePoint(number = this.selected) {
    if (number !== null) this.act("remove", { number });
  }

  show() {
    const { frame, mode, isBehind } = this.talk;
    for (const [name, each] of this.modes) setPressed(each, name === mode);
    this.undo.disabled = !frame.canUndo && !isBehind;
    this.redo.disabled = !frame.canRedo && !isBehind;
    this.clear.disabled = !frame.hasClicks && !isBehind;
    this.preview.disabled = !frame.hasResult;
    setPressed(this.preview, frame.isPreviewing);
    setPressed(this.save, this.showsSave);
    setPressed(this.code, this.showsCode);

    this.brush.hidden = mode !== "seeds";
    this.size.hidden = this.brush.hidden || !this.isBrush;
    setPressed(this.brush, this.isBrush);
    this.remove.hidden = mode !== "path" && mode !== "loop";
    this.remove.disabled = this.selected === null;
    if (!isBehind) this.showOptions(frame.options);
  }

  showOptions(options) {
    const kinds = options.map(({ caption, choices }) => [caption, choices]);
    rebuildIfChanged(this.options, kinds, () => options.map((option) => this.controlOf(option)));
    options.forEach(({ value, choices }, i) => {
      this.options.children[i].control[choices.length ? "value" : "checked"] = value;
    });
  }

  controlOf({ name, caption, tip, choices }) {
    const isSwitch = choices.length === 0;
    const control = isSwitch
      ? input("checkbox")
      : element("select", "", ...choices.map((choice) => new Option(choice)));
    control.onchange = () => this.talk.send("option", { name, value: isSwitch ? control.checked : control.value });
    const parts = isSwitch ? [control, caption] : [caption, named(control, caption)];
    return Object.assign(element("label", "", ...parts), { title: tip });
  }
}
