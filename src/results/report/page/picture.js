// Unpacks a picture (see picture.rs) and draws a 2D design.

async function inflate(codes) {
  const deflated = Uint8Array.from(atob(codes), (character) => character.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// φ on the picture's grid with a border around it; NaN is outside the mesh.
async function unpack({ counts, size, codes }) {
  const bytes = await inflate(codes);
  const samples = new Float32Array(counts[0] * counts[1] * counts[2]);
  for (let read = 0, at = 0; read < bytes.length; ) {
    const code = bytes[read++];
    if (code <= 2) samples.fill([NaN, -1, 1][code], at, (at += bytes[read++]));
    else samples[at++] = ((code - 128) * Math.abs(code - 128)) / 508;
  }
  const flat = counts[2] === 1;
  const [nx, ny, nz] = [counts[0] + 2, counts[1] + 2, flat ? 1 : counts[2] + 2];
  const phi = new Float32Array(nx * ny * nz).fill(NaN);
  for (let row = 0; row < counts[1] * counts[2]; row++) {
    const [j, k] = [(row % counts[1]) + 1, Math.floor(row / counts[1]) + (flat ? 0 : 1)];
    phi.set(samples.subarray(row * counts[0], (row + 1) * counts[0]), 1 + nx * (j + ny * k));
  }
  return { phi, nx, ny, nz, counts, size, flat };
}

// How far from sample a to sample b the boundary lies. The mesh's own boundary lies halfway.
function crossing(a, b) {
  const share = a / (a - b);
  return share >= 0 && share <= 1 ? share : 0.5;
}

// The outline of the samples that are `inside`, by marching squares. `move` may displace its points.
function outline({ phi, nx, ny }, inside, move = (point) => point) {
  const next = new Map();
  for (let at = 0; at < nx * (ny - 1) - 1; at++) {
    const within = [inside(phi[at]), inside(phi[at + 1]), inside(phi[at + nx + 1]), inside(phi[at + nx])];
    if (!within.includes(!within[0])) continue;
    // Edge 2k leaves sample k along x, and edge 2k + 1 along y.
    const edges = [2 * at, 2 * (at + 1) + 1, 2 * (at + nx), 2 * at + 1];
    for (let side = 0; side < 4; side++) {
      if (!within[side] || within[(side + 1) % 4]) continue;
      let back = side + 1;
      while (!within[(back + 1) % 4]) back++;
      next.set(edges[side], edges[back % 4]);
    }
  }
  const path = new Path2D();
  for (const start of next.keys()) {
    const loop = new Path2D();
    for (let edge = start; next.has(edge); ) {
      const [at, upwards] = [edge >> 1, edge & 1];
      const share = crossing(phi[at], phi[at + (upwards ? nx : 1)]);
      loop.lineTo(...move([(at % nx) - 0.5 + (upwards ? 0 : share), Math.floor(at / nx) - 0.5 + (upwards ? share : 0)]));
      const following = next.get(edge);
      next.delete(edge);
      edge = following;
    }
    path.addPath(loop);
  }
  return path;
}

const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`);

// Returns the map from shares of the picture's sides to the canvas, as does `drawSolid`.
function drawFlat(canvas, field, mode) {
  const { counts, size } = field;
  const zoom = (mode ? 0.84 : 0.96) * Math.min(canvas.width / size[0], canvas.height / size[1]);
  const [width, height] = [zoom * size[0], zoom * size[1]];
  const context = canvas.getContext("2d");
  context.reset();
  context.translate((canvas.width - width) / 2, (canvas.height + height) / 2);
  context.scale(width / counts[0], -height / counts[1]);
  for (const [name, inside] of [["void", (phi) => !Number.isNaN(phi)], [mode ? "dominated" : "material", (phi) => phi > 0]]) {
    context.fillStyle = colour(name);
    context.fill(outline(field, inside));
  }
  if (mode) {
    const move = (point) => {
      const moved = mode([point[0] / counts[0], point[1] / counts[1], 0.5]);
      return point.map((along, k) => along + (SWAY * Math.hypot(size[0], size[1]) * moved[k] * counts[k]) / size[k]);
    };
    context.fillStyle = colour("chosen");
    context.fill(outline(field, (phi) => phi > 0, move));
  }
  return ([x, y]) => [canvas.width / 2 + width * (x - 0.5), canvas.height / 2 - height * (y - 0.5)];
}
