// The pointer on a stage: dragging turns, the right button or two fingers move, and the wheel or a pinch zooms.

const CLICK_SLACK = 4; // pixels; a press that ever goes further is a drag, even if it comes back
const SCROLL_PAUSE = 350; // milliseconds for which a wheel that scrolled the page goes on doing so

let lastScroll = -Infinity;
document.addEventListener("scroll", () => (lastScroll = performance.now()), { capture: true, passive: true });

// `hover(place)` gets null when the pointer leaves or drags. `click(place)` is called once for a double click.
// `claim(place, event)` may take a press for itself, by returning `{ move(place), end(isKept) }`. `rightClick(place)`
// is for the right button, and for Ctrl with the left. A place is [column, row].
function listen(stage, { hover, click, claim, rightClick }) {
  const { canvas } = stage;
  const pointers = new Map();
  let press = null;

  function placeOf(event) {
    const box = canvas.getBoundingClientRect();
    const scale = canvas.clientWidth / box.width;
    return [(event.clientX - box.left) * scale, (event.clientY - box.top) * scale];
  }
  const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  canvas.addEventListener("pointerdown", (event) => {
    const place = placeOf(event);
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place);
    press?.stroke?.end(false);
    const isMain = pointers.size === 1 && event.button === 0 && !event.ctrlKey;
    press = { start: place, isMain, isClick: pointers.size === 1, stroke: isMain ? claim?.(place, event) : null };
  });

  // Only the mouse's own event, which follows the pointer's, counts the clicks.
  canvas.addEventListener("mousedown", (event) => {
    if (press) press.isRepeat = event.detail > 1;
  });

  canvas.addEventListener("pointermove", (event) => {
    const [place, last] = [placeOf(event), pointers.get(event.pointerId)];
    if (!last || !press) return hover(place);
    if (press.isClick && gap(place, press.start) <= CLICK_SLACK) return;
    press.isClick = false;
    if (press.stroke) return press.stroke.move(place);
    hover(null);
    pointers.set(event.pointerId, place);
    const [dx, dy] = [place[0] - last[0], place[1] - last[1]];
    if (press.isMain) return stage.turn(dx, dy);
    stage.pan(dx / pointers.size, dy / pointers.size);
    const other = [...pointers.values()].find((each) => each !== place);
    if (other && gap(last, other) > 0) stage.zoomAt(...other, gap(place, other) / gap(last, other));
  });

  function release(event) {
    if (!pointers.delete(event.pointerId) || !press) return;
    const isDone = event.type === "pointerup";
    const isClick = isDone && press.isClick && !press.isRepeat && gap(placeOf(event), press.start) <= CLICK_SLACK;
    if (press.stroke) press.stroke.end(isDone && !(press.isRepeat && press.isClick));
    else if (isClick && press.isMain) click?.(press.start);
    else if (isClick && event.button !== 1) rightClick?.(press.start);
    press = null;
  }
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("pointerleave", () => hover(null));

  canvas.addEventListener(
    "wheel",
    (event) => {
      const place = placeOf(event);
      // Beside the mesh, and while the page is scrolling past, the wheel is the page's.
      const isOurs = event.ctrlKey || stage.zoom !== 1 || stage.hit(...place);
      if (!isOurs || performance.now() - lastScroll < SCROLL_PAUSE) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 5 : 1);
      stage.zoomAt(...place, Math.exp(-THREE.MathUtils.clamp(pixels, -200, 200) / 500));
    },
    { passive: false },
  );

  // A notebook would open its menu, or select cells on a press with Shift.
  for (const type of ["contextmenu", "mousedown"]) {
    canvas.addEventListener(type, (event) => {
      event.preventDefault();
      event.stopPropagation();
    });
  }
}
