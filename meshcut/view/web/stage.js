// A mesh with paint and strokes on a canvas, under an orthographic camera. It draws only when something has changed.

// A browser allows a page about 16 WebGL contexts. So all stages draw with one, and copy the result to their canvas.
let sharedRenderer = null;
let losses = 0; // of its context, each of which empties the stages' samples
const REST = 150; // milliseconds after its last move at which the mesh is drawn again, with smooth outlines
const FILLED = 0.9; // the share of its room that the mesh takes, as in camera.py

function renderer() {
  if (!sharedRenderer) {
    const made = new THREE.WebGLRenderer({ depth: false, stencil: true });
    if (!made.extensions.has("EXT_color_buffer_float")) throw new Error("this browser has no float buffers");
    made.domElement.addEventListener("webglcontextrestored", () => losses++);
    sharedRenderer = made;
  }
  return sharedRenderer;
}

function drawable(geometry, material) {
  return Object.assign(new THREE.Mesh(geometry, material), { frustumCulled: false });
}

class Stage {
  // `mesh` is what packing.py makes.
  static async of(mesh) {
    renderer();
    return new Stage(mesh, mesh.appearance?.images.length ? await textureOf(mesh.appearance.images) : null);
  }

  constructor(mesh, images) {
    this.points = typed(Float32Array, mesh.points);
    this.faces = typed(Int32Array, mesh.faces);
    this.home = mesh.camera;
    this.images = images;
    this.colors = mesh.colors;
    this.mesh = drawable(geometryOf(mesh, this.points, this.faces), sampleMaterial(!!mesh.appearance, images));
    const nearest = { minFilter: THREE.NearestFilter, magFilter: THREE.NearestFilter };
    this.samples = new THREE.WebGLRenderTarget(1, 1, { type: THREE.FloatType, ...nearest });
    this.relief = new THREE.WebGLRenderTarget(1, 1, { depthBuffer: false, ...nearest });
    const rows = Math.ceil(this.faces.length / 3 / PAINT_ROW);
    this.paint = new THREE.DataTexture(new Uint8Array(4 * PAINT_ROW * rows), PAINT_ROW, rows);
    const textures = { samples: this.samples.texture, relief: this.relief.texture, paint: this.paint };
    const numbers = { slack: mesh.slack, size: new THREE.Vector2(), density: 1, scale: 1, pixel: 1 };
    const all = Object.entries({ ...textures, ...numbers });
    this.uniforms = Object.fromEntries(all.map(([name, value]) => [name, { value }]));
    const sheet = new THREE.PlaneGeometry(2, 2);
    this.shadows = drawable(sheet, reliefMaterial(this.uniforms));
    this.scene = new THREE.Scene().add(drawable(sheet, paintMaterial(this.uniforms, !!mesh.appearance)));
    this.decals = drawable(new THREE.BufferGeometry(), decalMaterial(this.uniforms, !!mesh.appearance));
    this.scene.add(Object.assign(this.decals, { renderOrder: -1, visible: false }));
    this.scene.background = new THREE.Color("white");
    this.camera = new THREE.OrthographicCamera();
    this.strokes = {}; // groups, by name
    this.materials = {}; // of strokes; they are kept, since disposing of the last would drop its compiled shader
    this.lineScale = 1;
    this.headroom = () => 0; // the pixels above the mesh that a title needs
    this.canvas = document.createElement("canvas");
    this.goHome();

    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    new IntersectionObserver((changes) => changes.at(-1).isIntersecting || this.release()).observe(this.canvas);
  }

  // Frees the GPU's copies, which the next drawing makes again. An output is never told that it was removed.
  release() {
    for (const root of [this.scene, this.mesh]) root.traverse((object) => object.geometry?.dispose());
    for (const texture of [this.images, this.paint].filter(Boolean)) {
      texture.dispose();
      texture.needsUpdate = true;
    }
    this.samples.dispose();
    this.relief.dispose();
    this.sampled = null;
  }

  goHome() {
    const [eye, up, middle] = ["eye", "up", "middle"].map((name) => new THREE.Vector3(...this.home[name]));
    this.camera.quaternion.setFromRotationMatrix(new THREE.Matrix4().lookAt(eye, new THREE.Vector3(), up));
    Object.assign(this, { up, middle, zoom: 1 });
    this.redraw();
  }

  // Closes in on a ball, from a direction.
  goTo({ center, radius, eye }) {
    const direction = new THREE.Vector3(...eye);
    this.camera.quaternion.setFromRotationMatrix(new THREE.Matrix4().lookAt(direction, new THREE.Vector3(), this.up));
    this.middle = new THREE.Vector3(...center);
    const side = Math.min(this.canvas.clientWidth, this.canvas.clientHeight);
    this.zoom = THREE.MathUtils.clamp((this.zoom * this.pixel * side) / (2 * radius), 1, 1e3);
    this.redraw();
  }

  // Takes over the direction of another stage's camera, and its place if that has closed in.
  lookAs(other) {
    this.camera.quaternion.copy(other.camera.quaternion);
    if (other.zoom !== 1) Object.assign(this, { zoom: other.zoom, middle: other.middle.clone() });
    this.redraw();
  }

  // The size of a pixel, in the mesh's units.
  get pixel() {
    const [width, height] = this.home.span;
    const { clientWidth, clientHeight } = this.canvas;
    const rows = Math.min(clientHeight, Math.max(clientHeight - 2 * this.headroom(), clientHeight / 2) / FILLED);
    return (Math.max(width / clientWidth, height / rows) || 1) / this.zoom;
  }

  // The direction that has these coordinates on the screen: right, up and towards the eye.
  direction(x, y, z) {
    return new THREE.Vector3(x, y, z).applyQuaternion(this.camera.quaternion);
  }

  // The point under a pixel that lies in front of the whole mesh.
  pointInFront(x, y) {
    const [right, up] = [x - this.canvas.clientWidth / 2, this.canvas.clientHeight / 2 - y];
    const depth = 1 - this.middle.dot(this.direction(0, 0, 1));
    return this.direction(right * this.pixel, up * this.pixel, depth).add(this.middle).toArray();
  }

  turn(dx, dy) {
    const speed = 4 / Math.min(this.canvas.clientWidth, this.canvas.clientHeight);
    const upright = this.direction(0, 1, 0).dot(this.up) < 0 ? -1 : 1;
    const around = (axis, angle) => new THREE.Quaternion().setFromAxisAngle(axis, -angle * speed);
    this.camera.quaternion.premultiply(around(this.direction(1, 0, 0), dy)).premultiply(around(this.up, upright * dx));
    this.camera.quaternion.normalize();
    this.redraw();
  }

  pan(dx, dy) {
    this.middle.addScaledVector(this.direction(-dx, dy, 0), this.pixel);
    this.redraw();
  }

  // What is under the pixel stays there, and becomes the depth that the mesh turns about.
  zoomAt(x, y, factor) {
    const [dx, dy] = [x - this.canvas.clientWidth / 2, y - this.canvas.clientHeight / 2];
    const [hit, eye] = [factor > 1 && this.zoom > 2 && this.hit(x, y), this.direction(0, 0, 1)];
    if (hit) this.middle.addScaledVector(eye, new THREE.Vector3(...hit.point).sub(this.middle).dot(eye));
    this.pan(-dx, -dy);
    this.zoom = THREE.MathUtils.clamp(this.zoom * factor, 1e-3, 1e3);
    this.pan(dx, dy);
  }

  // The colours are those of figure.py: areas, as many seeds, and bare. Areas cover the mesh's own by `veil`.
  inks(veil) {
    const bare = this.colors.length - 1;
    const bytes = this.colors.flatMap((color, i) => [...color, i === bare ? 0 : i < bare / 2 ? 255 * veil : 255]);
    return new Uint32Array(Uint8Array.from(bytes).buffer);
  }

  // `view` has the number of a colour for each triangle.
  setPaint(view, veil = 1) {
    const colors = this.inks(veil);
    const texels = new Uint32Array(this.paint.image.data.buffer);
    for (let i = 0; i < view.byteLength; i++) texels[i] = colors[view.getUint8(i)];
    this.paint.needsUpdate = true;
    this.redraw();
  }

  setDecals({ corners, paint }, veil = 1) {
    const colors = this.inks(veil);
    const ink = Uint32Array.from({ length: 3 * paint.byteLength }, (_, i) => colors[paint.getUint8(Math.floor(i / 3))]);
    this.decals.geometry.dispose();
    this.decals.geometry = new THREE.BufferGeometry()
      .setAttribute("position", new THREE.BufferAttribute(typed(Float32Array, corners), 3))
      .setAttribute("ink", new THREE.BufferAttribute(new Uint8Array(ink.buffer), 4, true));
    this.decals.visible = ink.length > 0;
    this.redraw();
  }

  // Replaces the strokes that were set under a name, and returns an object for each, whose `visible` can be set.
  // Those of a higher `layer` are drawn later.
  setStrokes(name, strokes, layer = 0) {
    const old = this.strokes[name];
    this.strokes[name] = new THREE.Group();
    strokes.forEach((stroke, i) => this.strokes[name].add(this.strokeOf(stroke, 2 * layer + i / strokes.length)));
    this.scene.add(this.strokes[name]);
    if (old) {
      this.scene.remove(old);
      old.traverse((object) => object.geometry?.dispose());
    }
    this.redraw();
    return this.strokes[name].children;
  }

  strokeOf(stroke, order) {
    const geometry = quadsOf(typed(Float32Array, stroke.ends));
    const passes = (stroke.hidden ? [true, false] : [false]).map((isFaint) => {
      const key = [stroke.color, stroke.width, stroke.hidden, isFaint];
      this.materials[key] ??= strokeMaterial(this.uniforms, stroke, isFaint);
      return Object.assign(drawable(geometry, this.materials[key]), { renderOrder: order + (isFaint ? 0 : 1) });
    });
    return new THREE.Object3D().add(...passes);
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => this.draw());
  }

  // What a projection or a set of samples is valid for.
  get outlook() {
    const { canvas, middle, camera } = this;
    return String([canvas.clientWidth, canvas.clientHeight, this.pixel, middle.toArray(), camera.quaternion.toArray()]);
  }

  draw(isAtRest = !this.sampled) {
    cancelAnimationFrame(this.frame);
    this.frame = null;
    const { canvas, uniforms } = this;
    const ratio = Math.min(devicePixelRatio, 2);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * ratio));
    if (!width || !height) return;
    uniforms.size.value.set(width, height);
    uniforms.pixel.value = this.pixel / ratio;
    uniforms.scale.value = this.lineScale * ratio;
    const best = ratio < 1.5 && width * height < 2.5e6 ? 2 : 1;
    const key = String([this.outlook, ratio, losses]);
    if (this.sampled !== key || (isAtRest && uniforms.density.value < best)) {
      uniforms.density.value = isAtRest ? best : 1;
      this.sample(width, height, best);
      this.sampled = key;
      clearTimeout(this.resting);
      if (uniforms.density.value < best) this.resting = setTimeout(() => this.draw(!this.frame), REST);
    }
    const source = renderer().domElement;
    if (source.width !== width || source.height !== height) renderer().setSize(width, height, false);
    renderer().render(this.scene, this.camera);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    canvas.getContext("2d").drawImage(source, 0, 0);
  }

  sample(width, height, most) {
    const { canvas, camera, samples, pixel } = this;
    const [right, top] = [(canvas.clientWidth * pixel) / 2, (canvas.clientHeight * pixel) / 2];
    const depth = this.middle.dot(this.direction(0, 0, 1));
    Object.assign(camera, { left: -right, right, top, bottom: -top, near: depth - 1, far: depth + 1 });
    camera.position.copy(this.middle);
    camera.updateProjectionMatrix();
    samples.setSize(most * width, most * height);
    samples.viewport.set(0, 0, width, height).multiplyScalar(this.uniforms.density.value);
    renderer().setRenderTarget(samples);
    renderer().render(this.mesh, camera);
    this.relief.setSize(width, height);
    renderer().setRenderTarget(this.relief);
    renderer().render(this.shadows, camera);
    renderer().setRenderTarget(null);
  }

  // Each of some points as (column, row, height towards the eye), in pixels.
  project(points) {
    const { middle, pixel } = this;
    const [columns, rows] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const [at, point] = [new Float32Array(points.length), new THREE.Vector3()];
    const inverse = this.camera.quaternion.clone().invert();
    for (let i = 0; i < points.length; i += 3) {
      point.fromArray(points, i).sub(middle).applyQuaternion(inverse).divideScalar(pixel);
      point.set(columns / 2 + point.x, rows / 2 - point.y, point.z).toArray(at, i);
    }
    return at;
  }

  // The mesh's own points, kept until the camera moves.
  projected() {
    const key = this.outlook;
    if (this.projection?.key !== key) this.projection = { key, at: this.project(this.points) };
    return this.projection.at;
  }

  // The nearest triangle under a pixel, the point on it and its nearest corner; or null. A brush asks many times for
  // each move of the pointer, so this works on the kept projection, not by three.js's ray caster.
  // With `level`, it is the triangle nearest to that height, which may lie behind others.
  hit(x, y, level = null) {
    const [at, { faces, points }] = [this.projected(), this];
    let best = null;
    for (let first = 0; first < faces.length; first += 3) {
      const a = 3 * faces[first], b = 3 * faces[first + 1], c = 3 * faces[first + 2];
      const ax = at[a] - x, bx = at[b] - x, cx = at[c] - x;
      if (ax * bx > 0 && bx * cx > 0) continue;
      const ay = at[a + 1] - y, by = at[b + 1] - y, cy = at[c + 1] - y;
      const u = bx * cy - by * cx, v = cx * ay - cy * ax, w = ax * by - ay * bx, sum = u + v + w;
      if (u * v < 0 || v * w < 0 || w * u < 0 || sum === 0) continue;
      const height = (u * at[a + 2] + v * at[b + 2] + w * at[c + 2]) / sum + (sum < 0 ? 0.01 : 0);
      const rank = level === null ? height : -Math.abs(height - level);
      if (best && rank <= best.rank) continue;
      const shares = [u / sum, v / sum, w / sum];
      const point = [0, 1, 2].map((k) => (u * points[a + k] + v * points[b + k] + w * points[c + k]) / sum);
      best = { rank, height, triangle: first / 3, point, corner: faces[first + shares.indexOf(Math.max(...shares))] };
    }
    return best;
  }
}
