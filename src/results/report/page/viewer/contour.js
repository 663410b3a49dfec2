// The shape of a design that has only a raster. Its points are shares of the picture's sides.

// How far from sample a to sample b the boundary lies. The mesh's own boundary lies halfway.
function crossing(a, b) {
  const share = a / (a - b);
  return share >= 0 && share <= 1 ? share : 0.5;
}

// The parts of the grid's squares that are `inside`, by marching squares. Up to `longest` whole ones are joined in a row.
function polygons({ phi, nx, ny, counts }, inside, longest) {
  const found = [];
  const place = (x, y) => [(x - 0.5) / counts[0], (y - 0.5) / counts[1], 0];
  const cornersAt = (at) => [at, at + 1, at + nx + 1, at + nx];
  const isWhole = (at) => inside(phi[at]) && inside(phi[at + 1]) && inside(phi[at + nx]) && inside(phi[at + nx + 1]);
  for (let y = 0; y < ny - 1; y++) {
    for (let x = 0; x < nx - 1; ) {
      let length = 0;
      while (length < longest && isWhole(x + length + nx * y)) length++;
      const square = [[x, y], [x + (length || 1), y], [x + (length || 1), y + 1], [x, y + 1]];
      const values = cornersAt(x + nx * y).map((at) => phi[at]);
      x += length || 1;
      if (!values.some(inside)) continue;
      const clipped = square.flatMap(([x0, y0], k) => {
        const [[x1, y1], a, b] = [square[(k + 1) % 4], values[k], values[(k + 1) % 4]];
        const crossed = inside(a) === inside(b) ? [] : [place(x0 + (x1 - x0) * crossing(a, b), y0 + (y1 - y0) * crossing(a, b))];
        return inside(a) ? [place(x0, y0), ...crossed] : crossed;
      });
      found.push(clipped);
    }
  }
  return found;
}

// Long rows would tear when a mode bends them.
function flatContour(field, bends) {
  const [points, triangles] = [[], []];
  for (const polygon of polygons(field, (phi) => phi > 0, bends ? 1 : Infinity)) {
    for (let k = 2; k < polygon.length; k++) triangles.push(points.length, points.length + k - 1, points.length + k);
    points.push(...polygon);
  }
  return { points, triangles };
}

// A surface net: a quadrilateral across each edge of the grid that the boundary crosses, joining the
// means of the crossings in the four boxes around that edge.
function solidContour({ phi, nx, ny, counts }) {
  const strides = [1, nx, nx * ny];
  const vertexOf = new Int32Array(phi.length).fill(-1);
  const [sums, triangles] = [[], []];
  for (let axis = 0; axis < 3; axis++) {
    const [along, u, v] = [0, 1, 2].map((k) => strides[(axis + k) % 3]);
    for (let at = 0; at + along < phi.length; at++) {
      if (phi[at] > 0 === phi[at + along] > 0) continue;
      const point = [at % nx, Math.floor(at / nx) % ny, Math.floor(at / (nx * ny)), 1];
      point[axis] += crossing(phi[at], phi[at + along]);
      const [a, b, c, d] = (phi[at] > 0 ? [at, at - u, at - u - v, at - v] : [at, at - v, at - u - v, at - u]).map((box) => {
        if (vertexOf[box] < 0) vertexOf[box] = sums.push([0, 0, 0, 0]) - 1;
        for (let k = 0; k < 4; k++) sums[vertexOf[box]][k] += point[k];
        return vertexOf[box];
      });
      triangles.push(a, b, c, a, c, d);
    }
  }
  return { points: sums.map((sum) => counts.map((count, k) => (sum[k] / sum[3] - 0.5) / count)), triangles };
}
