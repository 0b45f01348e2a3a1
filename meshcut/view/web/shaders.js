// The passes of a drawing. They follow raster.py and picture.py, so that the view looks like the picture.
//
// The mesh is drawn only when the camera has moved, into `samples` and from those into `relief`. Paint and strokes
// go on top, so showing a click's answer does not depend on the mesh's size, which matters for WebGL in software.
// A sample holds: the triangle + 1, or 0 for none; the light; the height towards the eye; the mesh's own colour.

const PAINT_ROW = 1024; // triangles in a row of the paint's texture

function sampleMaterial(hasAppearance, images) {
  return new THREE.ShaderMaterial({
    side: THREE.DoubleSide,
    defines: { APPEARANCE: hasAppearance, IMAGES: images !== null },
    uniforms: { images: { value: images } },
    vertexShader: `
      attribute vec3 tint, texel;
      flat varying float triangle;
      varying vec4 facing; // the normal and the height
      varying vec3 own, place;
      void main() {
        vec4 seen = viewMatrix * vec4(position, 1.0);
        triangle = float(gl_VertexID / 3 + 1);
        facing = vec4(mat3(viewMatrix) * normal, seen.z);
        #ifdef APPEARANCE
          own = tint;
        #endif
        #ifdef IMAGES
          place = texel;
        #endif
        gl_Position = projectionMatrix * seen;
      }`,
    fragmentShader: `
      uniform highp sampler2DArray images;
      flat varying float triangle;
      varying vec4 facing;
      varying vec3 own, place;
      void main() {
        vec3 color = vec3(0.0);
        #ifdef APPEARANCE
          color = clamp(own, 0.0, 1.0);
        #endif
        #ifdef IMAGES
          color *= max(texture(images, place).rgb, step(place.z, -0.5));
        #endif
        float side = gl_FrontFacing || facing.z > 0.0 ? 1.0 : -1.0;
        vec3 n = side * facing.xyz * inversesqrt(dot(facing.xyz, facing.xyz) + 1e-20);
        float key = max(dot(n, vec3(-0.42, 0.58, 0.70)), 0.0);
        float fill = max(dot(n, vec3(0.65, -0.2, 0.73)), 0.0);
        float sheen = key * key * key * key;
        float light = 0.47 + 0.45 * key + 0.21 * fill + 0.07 * sheen * sheen * sheen * sheen;
        light *= 0.88 + 0.12 * side;
        gl_FragColor = vec4(triangle, light, facing.w, dot(round(color * 255.0), vec3(1.0, 256.0, 65536.0)));
      }`,
  });
}

const FILLS = "void main() { gl_Position = vec4(position, 1.0); }";

// For each pixel, a factor that darkens what lies just behind something else, and draws a thin line along outlines.
// It is 0 beside the mesh.
function reliefMaterial(uniforms) {
  return new THREE.ShaderMaterial({
    depthTest: false,
    uniforms,
    vertexShader: FILLS,
    fragmentShader: `
      uniform highp sampler2D samples;
      uniform int density;
      uniform vec2 size;
      uniform float scale, pixel;
      const float FAR = -1e9;
      float heightAt(ivec2 at) {
        vec4 found = texelFetch(samples, clamp(at, ivec2(0), ivec2(size) * density - 1), 0);
        return found.x == 0.0 ? FAR : found.z / pixel;
      }
      // A second difference is 0 on a slope, however steep.
      float outline(ivec2 at) {
        float across = heightAt(at + ivec2(1, 0)) + heightAt(at - ivec2(1, 0));
        float down = heightAt(at + ivec2(0, 1)) + heightAt(at - ivec2(0, 1));
        return step(6.0 * scale, 2.0 * heightAt(at) - min(across, down));
      }
      float rise(ivec2 at, float height, vec2 way) {
        ivec2 shift = ivec2(way * scale * float(density));
        float a = heightAt(at + shift), b = heightAt(at - shift);
        return min(a, b) == FAR ? 0.0 : a + b - 2.0 * height;
      }
      void main() {
        ivec2 at = ivec2(gl_FragCoord.xy) * density;
        float height = heightAt(at);
        if (max(height, heightAt(at + density - 1)) == FAR) discard;
        float line = outline(at);
        if (density == 2) line = (line + outline(at + ivec2(1, 0)) + outline(at + ivec2(0, 1)) + outline(at + 1)) / 2.0;
        float around = rise(at, height, vec2(3, 1)) + rise(at, height, vec2(-2, 5)) + rise(at, height, vec2(7, -4));
        around += rise(at, height, vec2(5, 8)) + rise(at, height, vec2(11, 3)) + rise(at, height, vec2(-6, 11));
        float shadow = height == FAR ? 0.0 : tanh(clamp(around / (12.0 * 17.0 * scale), 0.0, 5.0));
        gl_FragColor = vec4((1.0 - 0.22 * shadow) * (1.0 - 0.19 * line));
      }`,
  });
}

// The lit colour of a sample under some paint, which is a colour and how far that covers the mesh's own.
const PAINTED = `
  uniform highp sampler2D samples;
  uniform sampler2D relief;
  uniform int density; // samples along each side of a pixel: 1 or 2
  vec3 painted(vec4 found, vec4 color) {
    #ifdef APPEARANCE
      vec3 own = vec3((ivec3(found.w) >> ivec3(0, 8, 16)) & 255) / 255.0;
      // Under a veil only the brightness shows, since a hue would make a label look like another.
      color.rgb = color.a == 0.0 ? own : color.rgb * mix(0.3 + dot(own, vec3(0.4, 0.6, 0.2)), 1.0, color.a);
    #endif
    return min(color.rgb * found.y, 1.0);
  }`;

// Fills the canvas with each triangle's paint.
function paintMaterial(uniforms, hasAppearance) {
  return new THREE.ShaderMaterial({
    depthTest: false,
    defines: { APPEARANCE: hasAppearance, ROW: PAINT_ROW },
    uniforms,
    vertexShader: FILLS,
    fragmentShader: `
      ${PAINTED}
      uniform sampler2D paint;
      vec3 colorAt(ivec2 at) {
        vec4 found = texelFetch(samples, at, 0);
        if (found.x == 0.0) return vec3(1.0);
        int triangle = int(found.x) - 1;
        return painted(found, texelFetch(paint, ivec2(triangle & (ROW - 1), int((found.x - 1.0) / float(ROW))), 0));
      }
      void main() {
        float factor = texelFetch(relief, ivec2(gl_FragCoord.xy), 0).r;
        if (factor == 0.0) discard;
        ivec2 at = ivec2(gl_FragCoord.xy) * density;
        vec3 color = colorAt(at);
        if (density == 2) color += colorAt(at + ivec2(1, 0)) + colorAt(at + ivec2(0, 1)) + colorAt(at + 1);
        gl_FragColor = vec4(color * factor / float(density * density), 1.0);
      }`,
  });
}

// Decals are small triangles on the mesh with paint of their own, so that a colour can end inside a face. They show
// on the samples that lie at their height.
function decalMaterial(uniforms, hasAppearance) {
  return new THREE.ShaderMaterial({
    transparent: true,
    depthTest: false,
    side: THREE.DoubleSide,
    defines: { APPEARANCE: hasAppearance },
    uniforms,
    vertexShader: `
      attribute vec4 ink;
      flat varying vec4 own;
      varying float height;
      void main() {
        vec4 seen = viewMatrix * vec4(position, 1.0);
        own = ink;
        height = seen.z;
        gl_Position = projectionMatrix * seen;
      }`,
    fragmentShader: `
      ${PAINTED}
      uniform float pixel, slack;
      flat varying vec4 own;
      varying float height;
      vec4 colorAt(ivec2 at, float reach) {
        vec4 found = texelFetch(samples, at, 0);
        return found.x != 0.0 && abs(found.z - height) <= reach ? vec4(painted(found, own), 1.0) : vec4(0.0);
      }
      void main() {
        float reach = slack + 0.5 * pixel + min(fwidth(height), 6.0 * pixel);
        ivec2 at = ivec2(gl_FragCoord.xy) * density;
        vec4 sum = colorAt(at, reach);
        for (int i = 1; i < density * density; i++) sum += colorAt(at + ivec2(i & 1, i >> 1), reach);
        if (sum.a == 0.0) discard;
        float factor = texelFetch(relief, ivec2(gl_FragCoord.xy), 0).r;
        gl_FragColor = vec4(sum.rgb / sum.a * factor, sum.a / float(density * density));
      }`,
  });
}

// Each segment is a quad on the screen, of which a capsule is drawn: strong where its axis is in front, or faint.
function strokeMaterial(uniforms, { color, width, hidden }, isFaint) {
  return new THREE.ShaderMaterial({
    transparent: true,
    depthTest: false,
    // The stencil lets a pixel be inked faintly just once, where capsules overlap. It holds the opacity, so
    // that a dot still shows over the faint line through it.
    stencilWrite: isFaint,
    stencilRef: Math.round(255 * hidden),
    stencilFunc: THREE.NotEqualStencilFunc,
    stencilZPass: THREE.ReplaceStencilOp,
    defines: { FAINT: isFaint },
    uniforms: {
      ...uniforms,
      color: { value: color.map((value) => value / 255) },
      width: { value: width },
      hidden: { value: hidden },
    },
    vertexShader: `
      uniform vec2 size;
      uniform float width, scale, pixel;
      attribute vec3 head;
      flat varying vec3 start, run; // in pixels
      void main() {
        start = (viewMatrix * vec4(position, 1.0)).xyz / pixel + vec3(size / 2.0, 0.0);
        run = mat3(viewMatrix) * (head - position) / pixel;
        vec2 along = length(run.xy) > 1e-4 ? normalize(run.xy) : vec2(1.0, 0.0);
        vec2 side = vec2(gl_VertexID & 1, (gl_VertexID >> 1) & 1);
        vec2 corner = mat2(along, -along.y, along.x) * (2.0 * side - 1.0) * (width * scale / 2.0 + 1.0);
        gl_Position = vec4((start.xy + side.x * run.xy + corner) / size * 2.0 - 1.0, 0.0, 1.0);
      }`,
    fragmentShader: `
      uniform highp sampler2D samples;
      uniform int density;
      uniform vec2 size;
      uniform vec3 color;
      uniform float width, hidden, scale, pixel, slack;
      flat varying vec3 start, run;
      bool isClear(vec3 point, vec2 shift) {
        vec4 found = texelFetch(samples, ivec2(clamp(point.xy + shift, vec2(0.0), size - 1.0) * float(density)), 0);
        return found.x == 0.0 || found.z - slack <= (point.z + 1.5) * pixel;
      }
      void main() {
        float share = dot(gl_FragCoord.xy - start.xy, run.xy) / (dot(run.xy, run.xy) + 1e-9);
        vec3 axis = start + run * clamp(share, 0.0, 1.0);
        float gap = distance(gl_FragCoord.xy, axis.xy), radius = width * scale / 2.0;
        #ifdef FAINT
          if (gap > 0.75 * radius) discard;
          gl_FragColor = vec4(color, hidden);
        #else
          // The axis lies between samples, so any around it will do.
          vec2 a = vec2(1.0, 1.0), b = vec2(1.0, -1.0);
          bool isSeen = isClear(axis, a) || isClear(axis, -a) || isClear(axis, b) || isClear(axis, -b);
          gl_FragColor = vec4(color, isSeen ? clamp(radius + 0.5 - gap, 0.0, 1.0) : 0.0);
        #endif
      }`,
  });
}
