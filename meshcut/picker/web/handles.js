// The list of handles, the shortest first. Loop 2i severs handle i, and loop 2i + 1 fills it.

const ACTIONS = ["Sever", "Fill"];

class HandleList {
  constructor(talk, board) {
    Object.assign(this, { talk, board, loops: [] });
    const limit = named(input("number", { min: 0, step: "any", required: true }), "Length");
    const choose = element("button", "", "Choose");
    const form = element("form", "meshcut-shorter", element("span", "", "All shorter than"), limit, choose);
    form.onsubmit = (event) => {
      event.preventDefault();
      talk.send("shorter", { length: limit.valueAsNumber });
    };
    const head = element("div", "meshcut-handle", ...["", ...ACTIONS, ""].map((text) => element("span", "", text)));
    this.list = element("div", "meshcut-handle-list");
    this.root = element("div", "meshcut-handles", element("div", "", head, this.list, form));
    board.onhighlight = (target) => {
      this.lit?.classList.remove("meshcut-lit");
      this.lit = target?.kind === "loop" ? this.loops[target.number] : null;
      this.lit?.classList.add("meshcut-lit");
    };
  }

  show() {
    const handles = this.talk.frame.handles ?? [];
    this.root.hidden = handles.length === 0;
    if (this.root.hidden) return;
    rebuildIfChanged(this.list, handles.length, () => handles.map((handle, number) => this.rowOf(handle, number)));
    handles.flatMap(({ chosen }) => chosen).forEach((isChosen, loop) => setPressed(this.loops[loop], isChosen));
  }

  rowOf(handle, number) {
    const { talk, board } = this;
    const swatch = element("i", "");
    swatch.style.background = css(handle.color);
    const loops = ACTIONS.map((action, side) => {
      const loop = 2 * number + side;
      const name = `${action} handle ${number}`;
      const made = button(short(handle.lengths[side]), name, () => talk.send("loop", { number: loop }));
      made.onpointerenter = () => board.highlight(board.targets.find("loop", loop));
      made.onpointerleave = () => board.highlight(null);
      return (this.loops[loop] = named(made, name));
    });
    const goTo = named(
      button("Go to", "", () => board.visibleStage.goTo(handle)),
      `Go to handle ${number}`,
    );
    return element("div", "meshcut-handle", element("span", "", swatch, String(number)), ...loops, goTo);
  }
}
