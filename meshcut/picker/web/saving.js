// The panel that saves. It asks before a file is replaced.

// The suffix, the ending of the name at first, and the caption.
const FORMATS = [
  [".3mf", "_parts", "3MF, with an object for each part"],
  [".stl", "_parts", "STL files, one for each part"],
  [".ply", "_labelled", "Labelled mesh, as PLY"],
  [".obj", "_labelled", "Labelled mesh, as OBJ"],
  [".glb", "_labelled", "Labelled mesh, as GLB"],
  [".json", "_picks", "Clicks, names and settings"],
];

const UNITS = ["um", "mm", "cm", "m", "inch", "foot"];

class SavePanel {
  constructor(setup, talk, onclose) {
    Object.assign(this, { setup, talk, existing: [] });
    const options = FORMATS.map(([suffix, , caption]) => new Option(caption, suffix));
    this.format = named(element("select", "", ...options), "Format");
    this.path = named(input("text", { value: this.firstName, required: true, spellcheck: false }), "File");
    this.format.onchange = () => this.followFormat();
    this.path.oninput = () => this.followPath();
    const units = [new Option("as in its file", ""), ...UNITS.map((unit) => new Option(unit))];
    this.unit = named(element("select", "", ...units), "Unit");
    const unit = element("label", "", "The mesh's unit", this.unit);
    this.fill = input("checkbox", { onchange: () => talk.send("fillHoles", { value: this.fill.checked }) });
    const fill = element("label", "", this.fill, "Close the mesh's own holes too");
    fill.hidden = !setup.hasHoles;

    this.report = element("div", "meshcut-report");
    this.report.setAttribute("aria-live", "polite");
    this.write = element("button", "meshcut-main", "Write");
    // It takes the place of Write, so the second half of a double click on that must not count.
    this.replace = button("Replace", "", ({ detail }) => detail < 2 && this.save(this.existing), "meshcut-main");
    const buttons = element("div", "meshcut-tools", button("Close", "", onclose), this.write, this.replace);
    this.root = element("form", "meshcut-card meshcut-save", this.format, this.path, unit, fill, this.report, buttons);
    this.root.onsubmit = (event) => {
      event.preventDefault();
      this.save([]);
    };
    this.tell("");
  }

  get firstName() {
    const [suffix, ending] = FORMATS[this.format.selectedIndex];
    return this.setup.stem + ending + suffix;
  }

  get typedFormat() {
    return FORMATS.find(([suffix]) => this.path.value.trim().toLowerCase().endsWith(suffix))?.[0];
  }

  followFormat() {
    const typed = this.path.value.trim();
    this.path.value = this.isTyped
      ? typed.slice(0, typed.length - (this.typedFormat?.length ?? 0)) + this.format.value
      : this.firstName;
    this.tell("");
  }

  followPath() {
    this.isTyped = true;
    this.format.value = this.typedFormat ?? this.format.value;
    this.tell("");
  }

  // `replace` has the files that the user has agreed to lose.
  save(replace) {
    const typed = this.path.value.trim();
    const path = /\.[a-z0-9]{2,4}$/i.test(typed) ? typed : typed + this.format.value;
    this.tell("Writing…");
    this.talk.send("save", { path, replace, unit: this.unit.value || null }, ({ reply, error }) => {
      if (reply.existing) this.tell(`Replace ${reply.names}?`, "warning", [...replace, ...reply.existing]);
      else if (reply.saved) this.tell(reply.saved);
      else this.tell(error, "error");
    });
  }

  tell(text, kind = "", existing = []) {
    this.existing = existing;
    this.report.textContent = text;
    this.report.dataset.kind = kind;
    this.write.hidden = existing.length > 0;
    this.replace.hidden = existing.length === 0;
  }

  show(isOpen) {
    const isOpening = isOpen && this.root.hidden;
    this.root.hidden = !isOpen;
    if (!this.talk.isBehind) this.fill.checked = this.talk.frame.fillHoles;
    if (!isOpening) return;
    this.tell("");
    this.path.focus();
  }
}
