// An orthographic camera that all panes share. In 3D it circles the z axis, which points up.

const HOME = isFlat ? { yaw: 0, pitch: Math.PI / 2 } : { yaw: -0.6, pitch: 0.42 };
const ALONG = { x: { yaw: -Math.PI / 2, pitch: 0 }, y: { yaw: 0, pitch: 0 }, z: { yaw: 0, pitch: Math.PI / 2 } };
// The pixels that are left around the part, for its symbols.
const MARGIN = 46;

const camera = { ...HOME, zoom: 1, target: [0, 0, 0], fitted: HOME };
// The points at which loads act from outside the part, unless they are so far off that it would shrink to a dot.
const levers = run.conditions.flatMap(({ at }) => (at ? [toModel(at)] : [])).filter((point) => Math.hypot(...point) < 0.9);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const plus = (a, factor, b) => a.map((along, axis) => along + factor * b[axis]);
const cross = (a, b) => [0, 1, 2].map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);
const unit = (a) => a.map((along) => along / (Math.hypot(...a) || 1));

// The screen's right, its up, and the way to the eye.
function basisOf({ yaw, pitch }) {
  const [cy, sy, cp, sp] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
  return [[cy, -sy, 0], [sp * sy, sp * cy, cp], [-cp * sy, -cp * cy, sp]];
}

// How the camera sees a pane of this size. `project` gives a point's x, y and nearness, all in pixels.
function projection(width, height) {
  // Fitted to the last set view, so that turning does not zoom.
  const span = (axis) => Math.max(dot(axis.map(Math.abs), sides) / diagonal, ...levers.map((point) => 2.2 * Math.abs(dot(axis, point))));
  const spans = basisOf(camera.fitted).map(span);
  const margin = Math.min(MARGIN, width / 10) * (Object.values(ALONG).includes(camera.fitted) || isFlat ? 2.4 : 1);
  const scale = camera.zoom * Math.min((width - margin) / spans[0], (height - margin) / spans[1]);
  const basis = basisOf(camera);
  const project = (point) => {
    const [x, y, z] = basis.map((axis) => scale * dot(axis, plus(point, -1, camera.target)));
    return [width / 2 + x, height / 2 - y, z];
  };
  return { width, height, scale, basis, project };
}

function lookFrom(angles) {
  Object.assign(camera, angles, { zoom: 1, target: [0, 0, 0], fitted: angles });
}

function turn(right, down) {
  camera.yaw += right;
  camera.pitch = clamp(camera.pitch + down, -Math.PI / 2, Math.PI / 2);
}

function pan({ basis, scale }, right, down) {
  camera.target = plus(plus(camera.target, -right / scale, basis[0]), down / scale, basis[1]);
}

// The point at this pixel stays there.
function zoomAt(seen, factor, [x, y] = [seen.width / 2, seen.height / 2]) {
  const change = clamp(camera.zoom * factor, 0.3, 60) / camera.zoom;
  camera.zoom *= change;
  pan(seen, (x - seen.width / 2) * (1 / change - 1), (y - seen.height / 2) * (1 / change - 1));
}
