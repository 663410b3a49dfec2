// Unpacks what packing.rs and picture.rs have packed.

async function inflate(codes) {
  const deflated = Uint8Array.from(atob(codes), (character) => character.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

// φ on the picture's grid with a border around it; NaN is outside the mesh.
async function unpackPicture({ counts, low, size, codes }) {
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
  return { phi, nx, ny, nz, counts, low, size, flat };
}

// A mode's means in a coarse grid of boxes (see preview.rs). Gives the displacement at a point,
// whose coordinates are shares of the picture's sides.
async function unpackMode({ counts, codes }) {
  const samples = await inflate(codes);
  return (shares) => {
    const at = shares.map((share, k) => share * counts[k] - 0.5);
    const sum = [0, 0, 0, 0];
    // A cone over the nearest boxes that hold material.
    for (let around = 0; around < 27; around++) {
      const box = at.map((along, k) => Math.round(along) + (Math.floor(around / 3 ** k) % 3) - 1);
      const first = 3 * (box[0] + counts[0] * (box[1] + counts[1] * box[2]));
      if (box.some((index, k) => index < 0 || index >= counts[k]) || !samples[first]) continue;
      const weight = box.reduce((product, index, k) => product * Math.max(1.5 - Math.abs(index - at[k]), 0), 1);
      for (let k = 0; k < 4; k++) sum[k] += weight * (k < 3 ? (samples[first + k] - 128) / 127 : 1);
    }
    return sum.slice(0, 3).map((part) => part / (sum[3] || 1));
  };
}

// The triangles of a surface, and a column for each number that its vertices hold.
async function unpackSurface({ triangles: count, lows, steps, codes }) {
  const bytes = await inflate(codes);
  let read = 0;
  const varint = () => {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      value |= (bytes[read] & 127) << shift;
      if (!(bytes[read++] & 128)) return value;
    }
  };
  const [triangles, first, second] = [new Uint32Array(3 * count), [], []];
  for (let at = 0; at < triangles.length; at += 3) {
    let next = first.length;
    for (let k = at; k < at + 3; k++) if ((triangles[k] = next - varint()) === next) next++;
    for (let vertex = first.length; vertex < next; vertex++) {
      const known = [triangles[at], triangles[at + 1], triangles[at + 2]].filter((other) => other < vertex);
      first.push(known.length ? Math.min(...known) : vertex - 1);
      second.push(known.length ? Math.max(...known) : vertex - 1);
    }
  }
  const whole = new Int32Array(first.length);
  const columns = lows.map((low, column) => {
    const values = new Float32Array(whole.length);
    for (let vertex = 0; vertex < whole.length; vertex++) {
      const code = varint();
      whole[vertex] = (vertex && (whole[first[vertex]] + whole[second[vertex]]) >> 1) + ((code >>> 1) ^ -(code & 1));
      values[vertex] = low + steps[column] * whole[vertex];
    }
    return values;
  });
  return { triangles, columns };
}
