// From the buffers that packing.py makes to three.js's textures and geometries.

// A copy, because a buffer from the kernel need not be aligned.
function typed(Type, view) {
  return new Type(view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));
}

async function textureOf(files) {
  const images = await Promise.all(files.map((file) => createImageBitmap(new Blob([file]))));
  const side = images[0].width;
  const context = Object.assign(document.createElement("canvas"), { width: side, height: side }).getContext("2d", {
    willReadFrequently: true,
  });
  const texels = new Uint8Array(4 * side * side * images.length);
  images.forEach((image, layer) => {
    context.drawImage(image, 0, 0);
    texels.set(context.getImageData(0, 0, side, side).data, 4 * side * side * layer);
  });
  return Object.assign(new THREE.DataArrayTexture(texels, side, side, images.length), {
    wrapS: THREE.RepeatWrapping,
    wrapT: THREE.RepeatWrapping,
    magFilter: THREE.LinearFilter,
    minFilter: THREE.LinearMipmapLinearFilter,
    generateMipmaps: true,
    needsUpdate: true,
  });
}

// Each triangle gets corners of its own, since its number, creases and UVs all go by triangle.
function geometryOf(mesh, points, faces) {
  const normals = typed(Int8Array, mesh.normals);
  const smooth = typed(Uint8Array, mesh.smooth);
  const position = new Float32Array(3 * faces.length);
  const normal = new Float32Array(3 * faces.length);
  const [triangle, flat] = [new THREE.Triangle(), new THREE.Vector3()];
  const corners = [triangle.a, triangle.b, triangle.c];
  for (let first = 0; first < faces.length; first += 3) {
    for (let i = 0; i < 3; i++) corners[i].fromArray(points, 3 * faces[first + i]).toArray(position, 3 * (first + i));
    triangle.getNormal(flat);
    for (let i = 0; i < 3; i++) {
      const facing = smooth[first + i] ? corners[i].fromArray(normals, 3 * faces[first + i]).divideScalar(127) : flat;
      facing.toArray(normal, 3 * (first + i));
    }
  }
  const geometry = new THREE.BufferGeometry()
    .setAttribute("position", new THREE.BufferAttribute(position, 3))
    .setAttribute("normal", new THREE.BufferAttribute(normal, 3));
  if (mesh.appearance) geometry.setAttribute("tint", new THREE.BufferAttribute(typed(Uint8Array, mesh.appearance.tint), 3, true));
  if (mesh.appearance?.uv) {
    const [uv, image] = [typed(Float32Array, mesh.appearance.uv), typed(Int32Array, mesh.appearance.image)];
    const texel = new Float32Array(3 * faces.length);
    for (let i = 0; i < faces.length; i++) {
      texel[3 * i] = uv[2 * i];
      texel[3 * i + 1] = 1 - uv[2 * i + 1];
      texel[3 * i + 2] = image[Math.floor(i / 3)];
    }
    geometry.setAttribute("texel", new THREE.BufferAttribute(texel, 3));
  }
  return geometry;
}

// A quad for each segment, whose corners all hold both ends. Instances would be a draw call each in software.
function quadsOf(ends) {
  const [corners, index] = [new Float32Array(4 * ends.length), new Uint32Array(ends.length)];
  for (let i = 0; i < ends.length / 6; i++) {
    for (let k = 0; k < 24; k++) corners[24 * i + k] = ends[6 * i + (k % 6)];
    [0, 1, 2, 2, 1, 3].forEach((corner, k) => (index[6 * i + k] = 4 * i + corner));
  }
  const buffer = new THREE.InterleavedBuffer(corners, 6);
  return new THREE.BufferGeometry()
    .setIndex(new THREE.BufferAttribute(index, 1))
    .setAttribute("position", new THREE.InterleavedBufferAttribute(buffer, 3, 0))
    .setAttribute("head", new THREE.InterleavedBufferAttribute(buffer, 3, 3));
}
