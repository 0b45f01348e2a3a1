// What `show` puts in a page: a stage, with the title, the legend and the index under the pointer.

// A row that is given `setShown` is a button, which hides its curve or seed.
function legendRow({ name, value, color, shape }, setShown) {
  const swatch = element("i", `meshcut-${shape}`);
  swatch.style.background = css(color);
  const texts = [element("span", "meshcut-name", name), element("span", "meshcut-value", value)];
  const row = element(setShown ? "button" : "div", "meshcut-entry", swatch, ...texts);
  row.title = name;
  if (setShown) {
    row.setAttribute("aria-pressed", true);
    row.onclick = () => {
      const isShown = row.getAttribute("aria-pressed") === "false";
      row.setAttribute("aria-pressed", isShown);
      setShown(isShown);
    };
  }
  return row;
}

function colorBar({ name, ticks }, ramp) {
  const bar = element("i", "");
  bar.style.background = `linear-gradient(to right, ${ramp.map(css)})`;
  const texts = element("div", "meshcut-value", ...ticks.map((tick) => element("span", "", tick)));
  return element("div", "meshcut-scale", element("div", "meshcut-name", name), bar, texts);
}

// The paint without those seeds whose strokes are hidden.
function paintShown(paint, seeded, strokes) {
  const shown = typed(Uint8Array, paint);
  typed(Int32Array, seeded.stroke).forEach((stroke, triangle) => {
    if (stroke >= 0 && !strokes[stroke].visible) shown[triangle] = seeded.beneath.getUint8(triangle);
  });
  return new DataView(shown.buffer);
}

// A function that names what is at a hit of the stage.
function describer({ on, ids, values }) {
  const index = typed(Int32Array, ids);
  const byPoint = values && typed(Float32Array, values);
  return (hit) => {
    const name = on === "faces" ? `face ${index[hit.triangle]}` : `vertex ${index[hit.corner]}`;
    return byPoint ? `${name}: ${Number(byPoint[hit.corner].toPrecision(4))}` : name;
  };
}

async function showView(host, content) {
  const { paint, seeded, layout } = content;
  const stage = await Stage.of(content.mesh);
  stage.lineScale = layout.scale;
  stage.setPaint(paint);
  const strokes = stage.setStrokes("results", content.strokes);

  const hider = (stroke) => (isShown) => {
    stroke.visible = isShown;
    if (seeded) stage.setPaint(paintShown(paint, seeded, strokes));
    stage.redraw();
  };
  const rows = content.legend.map((entry) =>
    entry.shape === "bar"
      ? colorBar(entry, content.ramp)
      : legendRow(entry, "stroke" in entry && hider(strokes[entry.stroke])),
  );

  const title = element("div", "meshcut-title", content.title);
  if (content.title) stage.headroom = () => title.offsetTop + title.offsetHeight + 2;
  const tip = element("div", "meshcut-tip");
  const room = element("div", "meshcut-room", stage.canvas, title, tip);
  const view = rooted(
    "meshcut-view",
    "",
    element("div", "meshcut-frame", room, element("div", "meshcut-legend", ...rows)),
  );
  const [width, height] = layout.size;
  view.classList.toggle("meshcut-fills", layout.fills);
  view.classList.toggle("meshcut-wraps", layout.fills || width >= 520); // a small picture keeps its layout
  const sizes = { width, height, room: layout.room, scale: layout.scale };
  for (const [name, value] of Object.entries(sizes)) view.style.setProperty(`--${name}`, value);

  const describe = describer(content);
  listen(stage, {
    hover(place) {
      const hit = place && stage.hit(...place);
      tip.textContent = hit ? describe(hit) : "";
      if (!hit) return;
      tip.style.left = `${Math.min(place[0] + 14, room.clientWidth - tip.offsetWidth)}px`;
      tip.style.top = `${Math.max(place[1] - 30, 0)}px`;
    },
  });
  stage.canvas.ondblclick = () => stage.goHome();
  host.replaceChildren(view);
  stage.draw();
}
