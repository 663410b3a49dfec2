// A design's buckling mode, from its means in a coarse grid of boxes (see preview.rs).

// Its largest displacement is drawn as this share of the part's diagonal.
const SWAY = 0.04;

// Gives the displacement at a point, whose coordinates are shares of the picture's sides.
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
