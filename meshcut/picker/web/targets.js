// Finding the point, stretch or loop under the pointer. That goes by what is on the screen, not by the mesh behind it.

const REACH = { point: 10, stretch: 6, loop: 8 }; // pixels
const HIDDEN_PENALTY = 2.5; // pixels; a line in front is about twice this wide, and covers one behind

class Targets {
  constructor(stage) {
    this.stage = stage;
    this.set([]);
  }

  set(targets) {
    if (targets === this.given) return;
    this.given = targets;
    this.all = targets.map((target) => ({ ...target, ends: typed(Float32Array, target.ends) }));
    this.outlook = null;
  }

  find(kind, number) {
    return this.all.find((target) => target.kind === kind && target.number === number);
  }

  // `{ target, height, isHidden }` for the target at a place, or null. A point goes before the stretches that end in it.
  at(place) {
    const { stage } = this;
    if (!this.all.length) return null;
    if (this.outlook !== stage.outlook) for (const target of this.all) target.seen = stage.project(target.ends);
    this.outlook = stage.outlook;

    const surface = stage.hit(...place)?.height ?? -Infinity;
    const slack = stage.uniforms.slack.value / stage.pixel;
    let best = null;
    for (const target of this.all) {
      for (let first = 0; first < target.seen.length; first += 6) {
        const { gap, height } = nearestOnSegment(target.seen, first, place);
        if (gap > REACH[target.kind]) continue;
        const isHidden = surface - height > 3 + slack + 3 * gap; // a slope rises between the pointer and the target
        if (isHidden && target.kind === "stretch") continue; // the click is meant for the surface in front
        const cost = gap + (isHidden ? HIDDEN_PENALTY : 0) - (target.kind === "point" ? 2 * REACH.point : 0);
        if (!best || cost < best.cost) best = { cost, target, height, isHidden };
      }
    }
    return best;
  }
}

// The distance on the screen from a place to a projected segment, and the segment's height there.
function nearestOnSegment(seen, first, [x, y]) {
  const [column, row, height] = [seen[first] - x, seen[first + 1] - y, seen[first + 2]];
  const [right, down, rise] = [0, 1, 2].map((axis) => seen[first + 3 + axis] - seen[first + axis]);
  const share = Math.min(Math.max(-(column * right + row * down) / (right * right + down * down || 1), 0), 1);
  return { gap: Math.hypot(column + share * right, row + share * down), height: height + share * rise };
}
