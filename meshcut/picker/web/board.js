// The room in which the mesh is seen: the stage with a frame's scene, the preview over it, and the pointer's marks.

const VEIL = 0.4; // how far labels cover a texture, which must stay visible to click on
const LINE_SCALE = 0.9;

class Board {
  constructor(stage, setup, talk) {
    Object.assign(this, { stage, setup, talk, targets: new Targets(stage), preview: null });
    this.ring = element("div", "meshcut-ring");
    this.mark = element("div", "meshcut-mark"); // of a click, until it is answered
    this.tip = element("div", "meshcut-tip");
    this.coordinates = element("div", "meshcut-coordinates");
    this.title = element("div", "meshcut-title", setup.title);
    const home = button("Reset view", "", () => this.visibleStage.goHome(), "meshcut-home");
    this.root = element(
      "div",
      "meshcut-room",
      stage.canvas,
      this.title,
      this.ring,
      this.mark,
      this.tip,
      this.coordinates,
      home,
    );
    if (setup.height) this.root.style.height = `min(${setup.height}px, 110cqw)`;
    stage.lineScale = LINE_SCALE;
    this.showRing(null);
  }

  get visibleStage() {
    return this.preview ?? this.stage;
  }

  show(selected) {
    const { stage, talk } = this;
    const { scene } = talk.frame;
    this.targets.set(scene.targets);
    if (!talk.isBehind) this.mark.hidden = true;
    if (!talk.isBehind && !this.isGesturing) this.setOverlay("gesture", []);
    const ends = this.targets.find("point", selected)?.ends;
    this.setOverlay("selected", ends ? glowing("point", ends) : [], String(ends));
    // A frame that only answers the choice of a label leaves the canvas alone.
    if (scene.key !== this.sceneKey) {
      this.sceneKey = scene.key;
      this.highlight(null);
      stage.setPaint(scene.paint, VEIL);
      stage.setDecals(scene.decals, VEIL);
      stage.setStrokes("results", scene.strokes);
      stage.draw();
    }
    this.showPreview(talk.frame);
  }

  // Strokes above the scene's. They are drawn again only if their key changes.
  setOverlay(name, strokes, key = strokes.length ? Symbol() : "") {
    this.overlayKeys ??= {};
    if ((this.overlayKeys[name] ?? "") === (strokes.length ? key : "")) return;
    this.overlayKeys[name] = strokes.length ? key : "";
    this.stage.setStrokes(name, strokes, 1);
  }

  showGesture(strokes) {
    this.isGesturing = true;
    this.setOverlay("gesture", strokes);
  }

  // What was drawn stays until it is answered.
  endGesture() {
    this.isGesturing = false;
    if (!this.talk.isBehind) this.setOverlay("gesture", []);
  }

  highlight(target, place = null) {
    const ink = target?.kind === "loop" ? this.talk.frame.handles[target.number >> 1].color : INK;
    this.setOverlay(
      "highlight",
      target ? glowing(target.kind, target.ends, ink) : [],
      `${target?.kind} ${target?.number}`,
    );
    this.stage.canvas.dataset.over = target?.kind ?? "";
    this.tip.textContent = (place && target?.tip) || "";
    this.onhighlight?.(target);
    if (!this.tip.textContent) return;
    this.tip.style.left = `${Math.max(Math.min(place[0] + 14, this.root.clientWidth - this.tip.offsetWidth), 0)}px`;
    this.tip.style.top = `${Math.max(place[1] - 34, 0)}px`;
  }

  showRing(place, radius, color) {
    this.ring.hidden = !place;
    if (!place) return;
    const [left, top, width] = [...place, 2 * radius].map((pixels) => `${pixels}px`);
    Object.assign(this.ring.style, { left, top, width, borderColor: css(color) });
  }

  showMark(place, color) {
    const [left, top] = place.map((pixels) => `${pixels}px`);
    Object.assign(this.mark.style, { left, top, background: css(color) });
    this.mark.hidden = false;
  }

  // In the mesh's own units, to about a ten-thousandth of its size.
  showCoordinates(point) {
    const { origin, size } = this.setup;
    const decimals = Math.min(Math.max(Math.ceil(4 - Math.log10(size)), 0), 20);
    this.coordinates.textContent =
      point?.map((value, axis) => (origin[axis] + size * value).toFixed(decimals)).join("  ") ?? "";
  }

  // The preview has a stage of its own, which can be turned but not clicked on. The last stays until the next is there.
  async showPreview({ isPreviewing, preview }) {
    const key = isPreviewing ? (preview?.key ?? this.previewKey) : null;
    if (key === (this.previewKey ?? null)) return;
    this.previewKey = key;
    const next = key ? await Stage.of(preview.mesh) : null;
    if (key !== this.previewKey) return next?.release();
    const last = this.visibleStage;
    this.preview = next;
    if (next) {
      next.lineScale = LINE_SCALE;
      next.setPaint(preview.paint);
      next.setStrokes("results", preview.strokes);
      listen(next, { hover() {} });
    }
    this.visibleStage.lookAs(last);
    this.visibleStage.canvas.dataset.over = next ? "preview" : "";
    last.canvas.replaceWith(this.visibleStage.canvas);
    last.release();
    this.visibleStage.draw();
  }

  release() {
    this.stage.release();
    this.preview?.release();
  }
}

function glowing(kind, ends, ink = INK) {
  const [outer, inner] = { point: [21, 11], stretch: [9, 3], loop: [13, 5] }[kind];
  return [
    { ends, color: GLOW, width: outer, hidden: 0.6 },
    { ends, color: ink, width: inner, hidden: 0.7 },
  ];
}
