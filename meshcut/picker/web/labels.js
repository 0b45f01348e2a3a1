// The labels, to choose, add, rename and remove.

class LabelBar {
  constructor(talk) {
    this.talk = talk;
    this.chips = new Map(); // by label; they are kept, since a frame may come between a press and its release
    this.more = named(
      button("+", "A new label (N)", () => this.addLabel(), "meshcut-more"),
      "New label",
    );
    this.list = element("div", "meshcut-labels", this.more);
    this.field = named(input("text", { className: "meshcut-rename", maxLength: 200 }), "Name");
    this.field.onblur = () => this.endRenaming(true);
    this.field.onkeydown = ({ key, isComposing }) => {
      if (!isComposing && (key === "Enter" || key === "Escape")) this.endRenaming(key === "Enter");
    };
    const rename = button("Rename", "Name this label (F2, or double-click it)", () => this.startRenaming());
    this.remove = button("Remove", "Remove this label and its seeds", () => talk.send("removeLabel"));
    this.root = element("div", "meshcut-bar", this.list, group(rename, this.remove));
  }

  addLabel() {
    let label = 0;
    while (this.chips.has(label)) label++;
    this.talk.choose({ label });
  }

  startRenaming() {
    const chip = this.chips.get(this.talk.label);
    this.renamed = this.talk.label;
    this.field.value = chip.textContent;
    chip.after(this.field);
    chip.hidden = true;
    this.field.focus();
    this.field.select();
  }

  endRenaming(isKept) {
    const number = this.renamed;
    if (number === undefined) return;
    this.renamed = undefined;
    const chip = this.chips.get(number);
    if (chip) chip.hidden = false;
    if (this.field.matches(":focus")) chip?.focus();
    this.field.remove();
    if (isKept) this.talk.send("rename", { number, name: this.field.value });
  }

  show() {
    const { frame, label: chosen } = this.talk;
    const rows = new Map(frame.labels.map((row) => [row.label, row]));
    // A new label is there before its frame is.
    for (const label of this.talk.isBehind ? [...this.chips.keys(), chosen] : []) {
      if (!rows.has(label)) rows.set(label, { name: `part ${label}`, size: 0, area: [226, 223, 218], seed: INK });
    }
    for (const [label, chip] of this.chips) {
      if (!rows.has(label) && this.chips.delete(label)) chip.remove();
    }
    for (const [label, { name, size, area, seed }] of rows) {
      const chip = this.chips.get(label) ?? this.newChip(label);
      if (chip.textContent !== name) chip.firstChild.textContent = name;
      chip.title = `Seed this label${label < 10 ? ` (${label})` : ""}. Faces so far: ${size}`;
      chip.style.setProperty("--area", css(area));
      chip.style.setProperty("--seed", css(seed));
      chip.classList.toggle("meshcut-seeded", size > 0);
      setPressed(chip, label === chosen);
    }
    this.remove.disabled = rows.size < 2;
  }

  newChip(label) {
    const chip = button(element("span", ""), "", () => this.talk.choose({ label }), "meshcut-label");
    chip.ondblclick = () => this.startRenaming();
    const next = Math.min(...[...this.chips.keys()].filter((other) => other > label));
    (this.chips.get(next) ?? this.more).before(chip);
    this.chips.set(label, chip);
    return chip;
  }
}
