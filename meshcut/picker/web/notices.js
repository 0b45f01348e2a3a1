// What the picker says: the status, the code, the offer of earlier clicks, and that no answer is to be expected.

const HELP = "Drag to turn · right-drag to move · scroll to zoom";

class Notices {
  constructor(talk) {
    this.talk = talk;
    this.status = element("span", "meshcut-status");
    this.status.setAttribute("role", "status");
    this.help = element("span", "meshcut-help", HELP);
    this.code = element("pre", "meshcut-code");
    this.command = element("pre", "meshcut-code");
    this.foot = element("div", "", element("div", "meshcut-foot", this.status, this.help), this.code, this.command);

    this.copies = named(element("select", ""), "Earlier clicks");
    const restore = button(
      "Restore",
      "",
      () => talk.send("recover", { number: this.copies.selectedIndex }),
      "meshcut-main",
    );
    const decline = named(
      button("×", "Go on without them", () => talk.send("recover", { number: null })),
      "Dismiss",
    );
    this.offer = element("div", "meshcut-card meshcut-offer", "Earlier work:", this.copies, restore, decline);

    this.trouble = element("div", "meshcut-card meshcut-trouble");
    this.trouble.setAttribute("role", "alert");
  }

  show(showsCode) {
    const { frame, trouble } = this.talk;
    this.status.textContent = frame.error || [frame.scene.status, frame.warning].filter(Boolean).join(" · ");
    this.status.dataset.kind = frame.error ? "error" : frame.warning ? "warning" : "";
    this.help.title = frame.file && `The clicks are kept in ${frame.file}`;
    this.help.hidden = !!this.status.dataset.kind;
    showText(this.code, frame.code || "# Click on the mesh first.", showsCode);
    showText(this.command, frame.command, showsCode);
    showText(this.trouble, trouble);
    this.offer.hidden = frame.copies.length === 0 || !!trouble;
    rebuildIfChanged(this.copies, frame.copies, () => frame.copies.map((caption) => new Option(caption)));
  }
}

// Setting the same text again would drop the user's selection of it.
function showText(target, text, isShown = true) {
  target.hidden = !text || !isShown;
  if (text && target.textContent !== text) target.textContent = text;
}
