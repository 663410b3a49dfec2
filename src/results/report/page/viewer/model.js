// A stored shape, made ready to draw. In a model the design space is centred, and its diagonal is 1.

const space = run.space ?? { dimension: 2, low: [0, 0, 0], size: [1, 1, 1] };
const isFlat = space.dimension === 2;
const sides = space.size.map((side, axis) => (axis < space.dimension ? side : 0));
const diagonal = Math.hypot(...sides);
const toModel = (point) => point.map((along, axis) => (along - space.low[axis] - sides[axis] / 2) / diagonal);
const fromShares = (shares) => shares.map((share, axis) => ((share - 0.5) * sides[axis]) / diagonal);

// Faces that meet at a greater angle than this cosine's have an edge between them.
const CREASE = 0.72;
const KEPT_MODELS = 8;
const models = new Map();

// Resolves to nothing if there is no shape.
function modelOf(stored) {
  if (!stored?.surface && !stored?.picture) return undefined;
  const model = models.get(stored) ?? (stored.surface ? fromSurface(stored) : fromPicture(stored));
  models.delete(stored);
  models.set(stored, model);
  if (models.size > KEPT_MODELS) models.delete(models.keys().next().value);
  return model;
}

const keyOf = ({ title, case: name }) => (name == null ? title : `${title} · ${name}`);

// `columns` hold a scalar's share of its range, or a vector over the longest.
function fieldOf(description, columns) {
  const { least, most } = description;
  const vectors = columns.length === 3 ? columns : undefined;
  const length = (x, at) => most * Math.min(1, Math.hypot(x, columns[1][at], columns[2][at]));
  const sizes = Float64Array.from(columns[0], vectors ? length : (share) => least + share * (most - least));
  return { ...description, key: keyOf(description), least: vectors ? 0 : least, sizes, vectors };
}

async function fromSurface({ scene, surface }) {
  const { triangles, columns } = await unpackSurface(surface);
  const [[x, y, z, labels], rest] = [columns, columns.slice(4)];
  const [origin, points] = [toModel(scene.origin), new Float32Array(3 * x.length)];
  [x, y, z].forEach((column, axis) => column.forEach((along, at) => (points[3 * at + axis] = origin[axis] + (along * scene.scale) / diagonal)));
  const fields = scene.fields.map((field) => fieldOf(field, rest.splice(0, field.kind === "scalar" ? 1 : 3)));
  const names = scene.labels.map((regions) => regions.map((region) => scene.regions[region].name));
  return { points, triangles, labels, names, fields, ...normalsOf(points, triangles) };
}

async function fromPicture({ picture, mode }) {
  const raster = await unpackPicture(picture);
  const contour = isFlat ? flatContour(raster, Boolean(mode)) : solidContour(raster);
  const [points, triangles, fields] = [Float32Array.from(contour.points.flatMap(fromShares)), Uint32Array.from(contour.triangles), []];
  if (mode) {
    const at = await unpackMode(mode);
    const moved = contour.points.map(([x, y, z]) => at([x, y, isFlat ? 0.5 : z]));
    const columns = [0, 1, 2].map((axis) => Float32Array.from(moved, (vector) => vector[axis]));
    fields.push(fieldOf({ title: "lowest buckling mode", kind: "buckling", least: 0, most: 1 }, columns));
  }
  return { points, triangles, labels: new Uint8Array(points.length / 3), names: [[]], fields, ...normalsOf(points, triangles) };
}

// The unit normal of each triangle, and at each of its corners the mean of those around it on its side of any crease.
function normalsOf(points, triangles) {
  const count = triangles.length / 3;
  const [faces, areas, corners] = [new Float32Array(3 * count), new Float32Array(count), new Float32Array(9 * count)];
  for (let t = 0; t < count; t++) {
    const [a, b, c] = [3 * triangles[3 * t], 3 * triangles[3 * t + 1], 3 * triangles[3 * t + 2]];
    for (let k = 0; k < 3; k++) {
      const i = (k + 1) % 3, j = (k + 2) % 3;
      faces[3 * t + k] =
        (points[b + i] - points[a + i]) * (points[c + j] - points[a + j]) - (points[b + j] - points[a + j]) * (points[c + i] - points[a + i]);
    }
    areas[t] = Math.sqrt(faces[3 * t] ** 2 + faces[3 * t + 1] ** 2 + faces[3 * t + 2] ** 2);
    for (let k = 0; k < 3; k++) faces[3 * t + k] = isFlat ? Number(k === 2) : faces[3 * t + k] / (areas[t] || 1);
  }
  // The corners at each vertex, as linked lists.
  const [last, before] = [new Int32Array(points.length / 3).fill(-1), new Int32Array(triangles.length)];
  triangles.forEach((vertex, corner) => ([before[corner], last[vertex]] = [last[vertex], corner]));
  for (let corner = 0; corner < triangles.length; corner++) {
    const own = corner - (corner % 3);
    let x = 0, y = 0, z = 0;
    for (let other = last[triangles[corner]]; other >= 0; other = before[other]) {
      const at = other - (other % 3), area = areas[at / 3];
      if (areas[own / 3] && faces[at] * faces[own] + faces[at + 1] * faces[own + 1] + faces[at + 2] * faces[own + 2] < CREASE) continue;
      x += area * faces[at];
      y += area * faces[at + 1];
      z += area * faces[at + 2];
    }
    const length = Math.sqrt(x * x + y * y + z * z) || 1;
    corners[3 * corner] = x / length;
    corners[3 * corner + 1] = y / length;
    corners[3 * corner + 2] = z / length;
  }
  return { faces, corners };
}

// The design space of a 2D problem, as a path in the model's coordinates.
const spaceOutline = (async () => {
  const path = new Path2D();
  for (const polygon of space.picture ? polygons(await unpackPicture(space.picture), (phi) => !Number.isNaN(phi), Infinity) : []) {
    polygon.map(fromShares).forEach(([x, y], k) => (k ? path.lineTo(x, y) : path.moveTo(x, y)));
  }
  return path;
})();
