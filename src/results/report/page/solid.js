// Draws a 3D design on a 2D canvas, so that the page works without WebGL.

// The surface as quadrilaterals: one across each edge of the grid that the boundary crosses, joining the
// means of the crossings in the four boxes around that edge.
function surface({ phi, nx, ny, counts, size }, mode) {
  const strides = [1, nx, nx * ny];
  const vertexOf = new Int32Array(phi.length).fill(-1);
  const [sums, quads] = [[], []];
  for (let axis = 0; axis < 3; axis++) {
    const [along, u, v] = [0, 1, 2].map((k) => strides[(axis + k) % 3]);
    for (let at = 0; at + along < phi.length; at++) {
      if (phi[at] > 0 === phi[at + along] > 0) continue;
      const point = [at % nx, Math.floor(at / nx) % ny, Math.floor(at / (nx * ny)), 1];
      point[axis] += crossing(phi[at], phi[at + along]);
      for (const box of phi[at] > 0 ? [at, at - u, at - u - v, at - v] : [at, at - v, at - u - v, at - u]) {
        if (vertexOf[box] < 0) vertexOf[box] = sums.push([0, 0, 0, 0]) - 1;
        for (let k = 0; k < 4; k++) sums[vertexOf[box]][k] += point[k];
        quads.push(vertexOf[box]);
      }
    }
  }
  // The part is centred, and its diagonal is 1.
  const sides = size.map((side) => side / Math.hypot(...size));
  const points = sums.map((sum) => sides.map((side, k) => side * ((sum[k] / sum[3] - 0.5) / counts[k] - 0.5)));
  const sways = points.map((point) => {
    const moved = mode?.(point.map((along, k) => along / sides[k] + 0.5)) ?? [0, 0, 0];
    moved.forEach((along, k) => (point[k] += SWAY * along));
    return Math.min(Math.hypot(...moved), 1);
  });
  const normals = points.map(() => [0, 0, 0]);
  for (let q = 0; q < quads.length; q += 4) {
    const [a, b, c, d] = [points[quads[q]], points[quads[q + 1]], points[quads[q + 2]], points[quads[q + 3]]];
    for (let k = 0; k < 3; k++) {
      const [i, j] = [(k + 1) % 3, (k + 2) % 3];
      const component = (c[i] - a[i]) * (d[j] - b[j]) - (c[j] - a[j]) * (d[i] - b[i]);
      for (let corner = 0; corner < 4; corner++) normals[quads[q + corner]][k] += component;
    }
  }
  return { points, normals, sways, quads, sides };
}

// Turns a vector about y, then about the screen's horizontal.
function rotation({ yaw, pitch }) {
  const [cy, sy, cp, sp] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
  return ([x, y, z]) => [cy * x + sy * z, cp * y - sp * (cy * z - sy * x), sp * y + cp * (cy * z - sy * x)];
}

function drawSolid(canvas, { points, normals, sways, quads, sides }, view) {
  const { width, height } = canvas;
  const turn = rotation(view);
  const corners = [0, 1, 2, 3, 4, 5, 6, 7].map((bits) => sides.map((side, k) => side * (((bits >> k) & 1) - 0.5)));
  const reach = (axis) => Math.max(...corners.map((corner) => turn(corner)[axis]));
  const zoom = 0.48 * Math.min(width / reach(0), height / reach(1));
  const project = (point) => {
    const [x, y, z] = turn(point);
    return [width / 2 + zoom * x, height / 2 - zoom * y, z];
  };
  const vertices = points.map((point, index) => {
    const [[x, y, z], onScreen] = [turn(normals[index]), project(point)];
    const facing = (-0.35 * x + 0.6 * y + 0.72 * z) / (Math.hypot(x, y, z) || 1);
    // Far members are darker, which sets them off from near ones.
    onScreen.push((0.36 + 0.64 * Math.max(facing, 0)) * (0.86 + (0.2 * onScreen[2]) / reach(2)), sways[index]);
    return onScreen;
  });
  const [image, depths] = [new ImageData(width, height), new Float32Array(width * height).fill(-1)];
  for (let q = 0; q < quads.length; q += 4) {
    paintTriangle(image, depths, vertices[quads[q]], vertices[quads[q + 1]], vertices[quads[q + 2]]);
    paintTriangle(image, depths, vertices[quads[q]], vertices[quads[q + 2]], vertices[quads[q + 3]]);
  }
  const context = canvas.getContext("2d");
  context.reset();
  context.putImageData(image, 0, 0);
  drawGuides(context, corners.map(project), turn);
  return (shares) => project(shares.map((share, k) => sides[k] * (share - 0.5)));
}

// Each corner is x, y, depth, brightness, and the sway that turns it from blue to orange.
function paintTriangle({ data, width, height }, depths, a, b, c) {
  const area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  if (area >= 0) return;
  const [left, right] = [Math.max(0, Math.ceil(Math.min(a[0], b[0], c[0]))), Math.min(width - 1, Math.max(a[0], b[0], c[0]))];
  const [top, bottom] = [Math.max(0, Math.ceil(Math.min(a[1], b[1], c[1]))), Math.min(height - 1, Math.max(a[1], b[1], c[1]))];
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const u = ((x - a[0]) * (c[1] - a[1]) - (y - a[1]) * (c[0] - a[0])) / area;
      const v = ((y - a[1]) * (b[0] - a[0]) - (x - a[0]) * (b[1] - a[1])) / area;
      const depth = a[2] + u * (b[2] - a[2]) + v * (c[2] - a[2]);
      const pixel = x + width * y;
      if (u < -1e-6 || v < -1e-6 || u + v > 1 + 1e-6 || depth <= depths[pixel]) continue;
      const light = a[3] + u * (b[3] - a[3]) + v * (c[3] - a[3]);
      const sway = a[4] + u * (b[4] - a[4]) + v * (c[4] - a[4]);
      depths[pixel] = depth;
      data[4 * pixel] = (1 - sway) * 160 * light * light + sway * 270 * light;
      data[4 * pixel + 1] = (198 - 80 * sway) * light;
      data[4 * pixel + 2] = 40 + 215 * (1 - sway) * light;
      data[4 * pixel + 3] = 255;
    }
  }
}

// The bounding box behind the part, and the axes in a corner.
function drawGuides(context, corners, turn) {
  const stroke = (from, to) => context.stroke(new Path2D(`M${from[0]} ${from[1]}L${to[0]} ${to[1]}`));
  Object.assign(context, { strokeStyle: colour("dominated"), fillStyle: colour("faint"), lineWidth: 1.5 });
  Object.assign(context, { font: "22px system-ui", textAlign: "center", textBaseline: "middle" });
  const origin = [64, context.canvas.height - 64];
  [..."xyz"].forEach((name, axis) => {
    const [x, y] = turn([0, 1, 2].map((k) => Number(k === axis)));
    stroke(origin, [origin[0] + 36 * x, origin[1] - 36 * y]);
    context.fillText(name, origin[0] + 50 * x, origin[1] - 50 * y);
  });
  Object.assign(context, { globalCompositeOperation: "destination-over", globalAlpha: 0.5 });
  corners.forEach((corner, bits) => [1, 2, 4].forEach((bit) => bits & bit && stroke(corner, corners[bits ^ bit])));
}
