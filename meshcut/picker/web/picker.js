// The picker in the browser, the same in a notebook and on the command's page. Its files share one scope.
//
// `Talk` holds the last frame and sends events, over the link that notebook.js or page.js makes. After any change,
// each panel shows that frame: the `Toolbar`, the `LabelBar`, the `Board` with the mesh, the `HandleList`, the
// `SavePanel` and the `Notices`. `Pointer` turns gestures on the board into events, and keys.js the keys.

class Picker {
  constructor(stage, setup, frame, link) {
    const show = () => this.show();
    const talk = new Talk(link, frame, show);
    Object.assign(this, { setup, talk, isPage: !setup.height });
    this.toolbar = new Toolbar(setup, talk, show);
    this.labels = new LabelBar(talk);
    this.hint = element("div", "meshcut-hint");
    this.board = new Board(stage, setup, talk);
    this.handles = new HandleList(talk, this.board);
    this.saving = new SavePanel(setup, talk, () => this.toolbar.toggle("showsSave"));
    this.notices = new Notices(talk);
    new Pointer(this.board, talk, this.toolbar);

    this.board.root.append(this.notices.offer);
    const middle = element(
      "div",
      "meshcut-middle",
      this.board.root,
      this.handles.root,
      this.saving.root,
      this.notices.trouble,
    );
    const panels = [this.toolbar.root, this.labels.root, this.hint, middle, this.notices.foot];
    this.root = rooted(`meshcut-picker ${this.isPage ? "meshcut-page" : ""}`, PICKER_STYLE, ...panels);
    this.root.tabIndex = 0;
    this.board.root.addEventListener("pointerdown", ({ target }) => target.matches("canvas") && this.focus());
    this.stopKeys = listenToKeys(this.root, (key) => this.actionOf(key));
  }

  focus() {
    this.root.focus({ preventScroll: true });
  }

  actionOf(key) {
    const { toolbar, labels, talk } = this;
    const actions = {
      "ctrl+z": () => toolbar.act("undo"),
      "ctrl+shift+z": () => toolbar.act("redo"),
      "ctrl+y": () => toolbar.act("redo"),
      delete: () => toolbar.removePoint(),
      backspace: () => toolbar.removePoint(),
      p: () => toolbar.togglePreview(),
    };
    if (this.isPage) actions["ctrl+s"] = () => toolbar.toggle("showsSave");
    if (talk.mode === "seeds") {
      if (/^\d$/.test(key)) return () => talk.choose({ label: Number(key) });
      actions.n = () => labels.addLabel();
      actions.b = () => toolbar.toggle("isBrush");
      actions.f2 = () => labels.startRenaming();
    }
    return actions[key];
  }

  show() {
    const { root, talk, toolbar } = this;
    const focused = root.querySelector(":focus");
    root.setAttribute("aria-busy", !!talk.awaited);
    root.dataset.finished = talk.frame.isFinished;
    root.classList.toggle("meshcut-cut-off", !!talk.trouble);
    this.labels.root.hidden = talk.mode !== "seeds";
    this.hint.hidden = talk.mode === "seeds";
    this.hint.textContent = this.setup.modes.find(({ name }) => name === talk.mode).hint;
    toolbar.show();
    this.labels.show();
    this.handles.show();
    this.saving.show(toolbar.showsSave);
    this.notices.show(toolbar.showsCode);
    this.board.show(toolbar.selected);
    // A control that is disabled or gone would take the focus with it, and so the keys.
    if (focused && (focused.disabled || !focused.getClientRects().length)) this.focus();
  }

  close() {
    this.stopKeys();
    this.board.release();
  }
}

// Where the mesh cannot be drawn here, the other side draws it.
function showStill(host, error, link) {
  const note = document.createElement("p");
  note.setAttribute("role", "alert");
  note.textContent = `The picker cannot start: ${error.message}`;
  const image = Object.assign(new Image(), { alt: "The mesh", style: "max-width: 100%" });
  host.replaceChildren(note, image);
  link.ontrouble = () => {};
  link.onframe = ({ reply }) => {
    if (reply.picture) image.src = URL.createObjectURL(new Blob([reply.picture], { type: "image/png" }));
  };
  link.send({ type: "picture", token: "still" });
}

// Fills an element with the picker, and returns it; or with a picture, and returns null.
async function startPicker(host, setup, frame, link) {
  let stage;
  try {
    if (libraryError) throw libraryError;
    stage = await Stage.of(setup.mesh);
  } catch (error) {
    showStill(host, error, link);
    return null;
  }
  const picker = new Picker(stage, setup, frame, link);
  host.replaceChildren(picker.root);
  picker.talk.ask("copies");
  picker.talk.ask("prepare");
  return picker;
}
