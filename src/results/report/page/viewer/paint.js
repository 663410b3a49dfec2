// Rasterises a model. Remote desktops and login nodes often have no WebGL, and these surfaces are small.

const [NOTHING, CAP] = [-1, -2];
const RAMP_STOPS = [[48, 60, 170], [50, 130, 240], [40, 200, 215], [80, 220, 110], [215, 225, 55], [253, 160, 40], [228, 66, 20], [160, 14, 20]];
const RAMP = Uint8Array.from({ length: 3 * 256 }, (_, at) => {
  const along = (Math.floor(at / 3) / 255.001) * (RAMP_STOPS.length - 1);
  const [from, to] = RAMP_STOPS.slice(Math.floor(along));
  return from[at % 3] + (along % 1) * (to[at % 3] - from[at % 3]);
});

// The vertices on the screen, moved by `sway` times a field's vectors.
function projected({ points }, { basis: [right, up, out], scale, project }, vectors, sway) {
  const [screen, [x0, y0, z0]] = [new Float32Array(points.length), project([0, 0, 0])];
  for (let at = 0, vertex = 0; at < points.length; at += 3, vertex++) {
    const x = points[at] + (vectors ? sway * vectors[0][vertex] : 0);
    const y = points[at + 1] + (vectors ? sway * vectors[1][vertex] : 0);
    const z = points[at + 2] + (vectors ? sway * vectors[2][vertex] : 0);
    screen[at] = x0 + scale * (right[0] * x + right[1] * y + right[2] * z);
    screen[at + 1] = y0 - scale * (up[0] * x + up[1] * y + up[2] * z);
    screen[at + 2] = z0 + scale * (out[0] * x + out[1] * y + out[2] * z);
  }
  return screen;
}

// The plane of a cut on the screen: what has a positive dot product with (x, y, nearness, 1) is on the eye's side, and gone.
function cutPlane({ basis, project }, { axis, at }) {
  const side = basis[2][axis] < 0 ? -1 : 1;
  const normal = [side * basis[0][axis], -side * basis[1][axis], side * basis[2][axis]];
  return [...normal, -dot(normal, project([0, 1, 2].map((k) => (k === axis ? at : 0))))];
}

// Finds the nearest triangle at each pixel, or the cut's face where more of the surface is left than entered behind that.
function rasterise({ triangles }, screen, width, height, plane) {
  const [ids, depths] = [new Int32Array(width * height).fill(NOTHING), new Float32Array(width * height).fill(-Infinity)];
  const winding = plane && new Int8Array(width * height);
  const [px, py, pz, p0] = plane ?? [0, 0, 0, -1];
  for (let t = 0; 3 * t < triangles.length; t++) {
    let a = 3 * triangles[3 * t], b = 3 * triangles[3 * t + 1], c = 3 * triangles[3 * t + 2], swap;
    const ux = screen[b] - screen[a], uy = screen[b + 1] - screen[a + 1], uz = screen[b + 2] - screen[a + 2];
    const vx = screen[c] - screen[a], vy = screen[c + 1] - screen[a + 1], vz = screen[c + 2] - screen[a + 2];
    const area = ux * vy - uy * vx, isBack = area > 0 && !isFlat;
    if (area === 0 || (isBack && !plane)) continue;
    const zx = (uz * vy - vz * uy) / area, zy = (vz * ux - uz * vx) / area;
    const z0 = screen[a + 2] - zx * screen[a] - zy * screen[a + 1];
    if (screen[a + 1] > screen[b + 1]) (swap = a), (a = b), (b = swap);
    if (screen[b + 1] > screen[c + 1]) (swap = b), (b = c), (c = swap);
    if (screen[a + 1] > screen[b + 1]) (swap = a), (a = b), (b = swap);
    const ax = screen[a], ay = screen[a + 1], bx = screen[b], by = screen[b + 1], cx = screen[c], cy = screen[c + 1];
    // Both triangles at an edge work it out alike, so no pixel is missed or counted twice.
    for (let y = Math.max(0, Math.ceil(ay)), end = Math.min(height, cy); y < end; y++) {
      const long = ax + ((y - ay) * (cx - ax)) / (cy - ay);
      const short = y < by ? ax + ((y - ay) * (bx - ax)) / (by - ay) : bx + ((y - by) * (cx - bx)) / (cy - by);
      const last = Math.min(width, Math.max(long, short));
      for (let x = Math.max(0, Math.ceil(Math.min(long, short))); x < last; x++) {
        const pixel = x + width * y, z = z0 + zx * x + zy * y;
        if (plane) {
          if (px * x + py * y + pz * z + p0 > 0) continue;
          winding[pixel] += isBack ? 1 : -1;
        }
        if (!isBack && z > depths[pixel]) (depths[pixel] = z), (ids[pixel] = t);
      }
    }
  }
  for (let pixel = 0; pz > 1e-3 && pixel < ids.length; pixel++) {
    if (winding[pixel] <= 0) continue;
    ids[pixel] = CAP;
    depths[pixel] = -(px * (pixel % width) + py * Math.floor(pixel / width) + p0) / pz;
  }
  return { ids, depths, screen, width, height };
}

// A field's value at a pixel of a triangle.
function sizeAt({ triangles }, { screen }, sizes, t, x, y) {
  const [a, b, c] = triangles.subarray(3 * t, 3 * t + 3);
  const opposite = (p, q) => Math.abs((screen[3 * p] - x) * (screen[3 * q + 1] - y) - (screen[3 * q] - x) * (screen[3 * p + 1] - y));
  const weights = [opposite(b, c), opposite(c, a), opposite(a, b)];
  return dot(weights, [sizes[a], sizes[b], sizes[c]]) / dot(weights, [1, 1, 1]);
}

// Colours the pixels by `sizes` between `least` and `most`, or else by the `tints` of the labels.
function shade(model, { ids, depths, screen, width, height }, { basis, scale }, { sizes, least, most, tints, cap, hatch }) {
  const { triangles, faces, corners, labels } = model;
  const image = new ImageData(width, height), data = image.data;
  const inWorld = (way) => unit([0, 1, 2].map((k) => dot(way, [basis[0][k], basis[1][k], basis[2][k]])));
  const [[kx, ky, kz], [ex, ey, ez], [hx, hy, hz]] = [inWorld([-0.45, 0.65, 0.62]), basis[2], inWorld([-0.25, 0.36, 0.9])];
  const perSize = most > least ? 255 / (most - least) : 0, step = 0.004 * scale + 10;
  // Whether a line parts two pixels: at an outline, a step, a crease or the rim of a cut.
  const isParted = (t, pixel, other) => {
    const u = ids[other];
    if (t === u) return false;
    if (t < 0 || u < 0) return true;
    const along = faces[3 * t] * faces[3 * u] + faces[3 * t + 1] * faces[3 * u + 1] + faces[3 * t + 2] * faces[3 * u + 2];
    return along < 0.45 || Math.abs(depths[pixel] - depths[other]) > step;
  };
  let current = NOTHING, a = 0, b = 0, c = 0, ax = 0, ay = 0, ux = 0, uy = 0, vx = 0, vy = 0, tint = cap;
  for (let y = 1; y < height - 1; y++) {
    for (let x = 1, pixel = 1 + width * y; x < width - 1; x++, pixel++) {
      const t = ids[pixel];
      if (t === NOTHING) continue;
      let red = cap[0], green = cap[1], blue = cap[2], light = 1, gleam = 0;
      if (t === CAP) {
        light = (x + y) % (6 * hatch) < hatch ? 0.72 : 1;
      } else {
        if (t !== current) {
          (current = t), (a = triangles[3 * t]), (b = triangles[3 * t + 1]), (c = triangles[3 * t + 2]);
          (ax = screen[3 * a]), (ay = screen[3 * a + 1]), (tint = tints[labels[a]]);
          const bx = screen[3 * b] - ax, by = screen[3 * b + 1] - ay, cx = screen[3 * c] - ax, cy = screen[3 * c + 1] - ay;
          const inverse = 1 / (bx * cy - by * cx);
          (ux = cy * inverse), (uy = -cx * inverse), (vx = -by * inverse), (vy = bx * inverse);
        }
        const u = ux * (x - ax) + uy * (y - ay), v = vx * (x - ax) + vy * (y - ay), w = 1 - u - v, n = 9 * t;
        if (sizes) {
          const at = 3 * Math.max(0, Math.min(255, (perSize * (w * sizes[a] + u * sizes[b] + v * sizes[c] - least)) | 0));
          (red = RAMP[at]), (green = RAMP[at + 1]), (blue = RAMP[at + 2]);
        } else {
          (red = tint[0]), (green = tint[1]), (blue = tint[2]);
        }
        if (!isFlat) {
          const nx = w * corners[n] + u * corners[n + 3] + v * corners[n + 6];
          const ny = w * corners[n + 1] + u * corners[n + 4] + v * corners[n + 7];
          const nz = w * corners[n + 2] + u * corners[n + 5] + v * corners[n + 8];
          light = 0.54 + 0.36 * (nx * kx + ny * ky + nz * kz) + 0.24 * Math.max(0, nx * ex + ny * ey + nz * ez);
          // Far members are darker, which sets them off from near ones. A field's colours must stay true to its scale.
          light = sizes ? 0.2 + 0.8 * light : light * (1 + Math.max(-0.2, Math.min(0.1, (0.4 * depths[pixel]) / scale)));
          gleam = Math.max(0, nx * hx + ny * hy + nz * hz);
          (gleam *= gleam), (gleam *= gleam), (gleam *= gleam), (gleam *= gleam), (gleam *= 26 * gleam);
        }
      }
      const isLine = isParted(t, pixel, pixel - 1) || isParted(t, pixel, pixel - width);
      if (isLine || ids[pixel + 1] === NOTHING || ids[pixel + width] === NOTHING) light *= 0.5;
      data[4 * pixel] = red * light + gleam;
      data[4 * pixel + 1] = green * light + gleam;
      data[4 * pixel + 2] = blue * light + gleam;
      data[4 * pixel + 3] = 255;
    }
  }
  return image;
}
