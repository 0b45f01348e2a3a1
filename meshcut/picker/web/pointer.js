// What the pointer does on the mesh: clicks, the brush, moving and inserting points, and drawing a plane.

const INK = [34, 37, 43];
const GLOW = [255, 214, 0];
const WHITE = [255, 255, 255];
const KNIFE_SAMPLES = 40; // places along a drawn line at which the mesh is looked for

function dotsAt(points, color, width) {
  return { ends: new Float32Array(points.flatMap((point) => [...point, ...point])), color, width, hidden: 0.55 };
}

class Pointer {
  // `tools` has the state of the toolbar: `isBrush`, `brushRadius` and the `selected` point.
  constructor(board, talk, tools) {
    Object.assign(this, { board, talk, tools, stage: board.stage });
    listen(this.stage, {
      hover: (place) => this.hover(place),
      click: (place) => this.click(place),
      claim: (place, event) => this.claim(place, event),
      rightClick: (place) => this.removePointAt(place),
    });
  }

  // While a change is on its way, the points' numbers may be out of date. Those of loops never are.
  targetAt(place) {
    const { talk } = this;
    const areValid = talk.mode === talk.frame.mode && (!talk.isBehind || talk.mode === "handles");
    return place && areValid ? this.board.targets.at(place) : null;
  }

  get ink() {
    const { mode, label, frame } = this.talk;
    return (mode === "seeds" && frame.labels.find((each) => each.label === label)?.seed) || INK;
  }

  hover(place) {
    const isBrushing = place && this.tools.isBrush && this.talk.mode === "seeds";
    this.board.showRing(isBrushing ? place : null, this.tools.brushRadius, this.ink);
    this.board.showCoordinates(place && this.stage.hit(...place)?.point);
    this.board.highlight(this.targetAt(place)?.target, place);
  }

  click(place) {
    if (this.talk.mode === "handles") {
      const found = this.targetAt(place);
      if (found) this.talk.send("loop", { number: found.target.number });
      return;
    }
    const hit = this.stage.hit(...place);
    this.tools.select(null);
    if (!hit) return;
    this.talk.send("click", { points: [hit.point], radius: 0 });
    this.board.showMark(place, this.ink);
  }

  removePointAt(place) {
    const target = this.targetAt(place)?.target;
    if (target?.kind === "point") this.tools.removePoint(target.number);
  }

  claim(place, event) {
    const { mode } = this.talk;
    if (mode === "seeds") return this.tools.isBrush || event.shiftKey ? this.brush(place) : null;
    if (mode === "plane" && event.shiftKey) return this.knife(place);
    const found = this.targetAt(place);
    return found && found.target.kind !== "loop" ? this.grab(found, place) : null;
  }

  // A press beside the mesh turns it, also with the brush.
  brush(start) {
    const { stage, board } = this;
    const first = stage.hit(...start);
    if (!first) return null;
    const [points, radius] = [[first.point], this.tools.brushRadius];
    const show = () => board.showGesture([{ ...dotsAt(points, this.ink, (2 * radius) / stage.lineScale), hidden: 0 }]);
    let last = start;
    show();
    return {
      move: (place) => {
        this.hover(place);
        const steps = Math.floor(Math.hypot(place[0] - last[0], place[1] - last[1]) / (radius / 2));
        if (!steps) return;
        for (let i = 1; i <= steps; i++) {
          const hit = stage.hit(...between(last, place, i / steps));
          if (hit) points.push(hit.point);
        }
        last = place;
        show();
      },
      end: (isKept) => {
        if (isKept) this.talk.send("click", { points, radius: radius * stage.pixel });
        board.endGesture();
      },
    };
  }

  // A point is selected by a click and moved by a drag. On a stretch, either inserts one.
  grab({ target, height, isHidden }, start) {
    const { stage, board, tools } = this;
    const isPoint = target.kind === "point";
    let level = isHidden ? height : null; // a point behind the limb stays behind it
    let hit = isPoint ? null : stage.hit(...start);
    return {
      move: (place) => {
        hit = stage.hit(...place, level) ?? hit;
        if (!hit) return;
        if (isHidden) level = hit.height;
        board.highlight(null);
        board.showGesture([dotsAt([hit.point], GLOW, 17), dotsAt([hit.point], INK, 11)]);
      },
      end: (isKept) => {
        if (isKept && hit) this.talk.send(isPoint ? "move" : "insert", { number: target.number, point: hit.point });
        if (isKept) tools.select(target.number);
        board.endGesture();
      },
    };
  }

  // The plane holds the drawn line and the line of sight. Its point is amid the longest stretch that is on the mesh.
  knife(start) {
    const { stage, board } = this;
    let end = start;
    return {
      move: (place) => {
        end = place;
        const ends = new Float32Array([start, end].flatMap((each) => stage.pointInFront(...each)));
        board.showGesture([
          { ends, color: WHITE, width: 6, hidden: 0 },
          { ends, color: INK, width: 3, hidden: 0 },
        ]);
      },
      end: (isKept) => {
        const runs = [[]];
        for (let i = 0; isKept && end !== start && i <= KNIFE_SAMPLES; i++) {
          const hit = stage.hit(...between(start, end, i / KNIFE_SAMPLES));
          if (hit) runs.at(-1).push(hit.point);
          else runs.push([]);
        }
        const longest = runs.reduce((best, run) => (run.length > best.length ? run : best));
        const normal = stage
          .direction(end[1] - start[1], end[0] - start[0], 0)
          .normalize()
          .toArray();
        if (longest.length) this.talk.send("plane", { point: longest[longest.length >> 1], normal });
        board.endGesture();
      },
    };
  }
}

function between(from, to, share) {
  return from.map((value, axis) => value + (to[axis] - value) * share);
}
