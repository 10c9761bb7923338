// Unpacks the drawings that app/plots/render/packing.py made small.

const NOTCHES = 3000  // as in packing.py

// Points as x0, y0, x1, y1, ... They were packed as all xs and then all ys, each in notches from the one before.
function unpackPoints(differences, axes) {
  const count = differences.length / 2
  const points = new Float64Array(differences.length)
  for (const [side, axis] of axes.entries()) {
    const [low, high] = axis.limits
    let notches = 0
    for (let i = 0; i < count; i++) {
      const difference = differences[side * count + i]
      if (difference == null) {
        points[2 * i + side] = NaN  // a gap
      } else {
        notches += difference
        points[2 * i + side] = low + (high - low) * notches / NOTCHES
      }
    }
  }
  return points
}

// A drawing as canvas.js paints it.
function unpack({shading, strokes, dots, linked, handle, ...rest}) {
  const points = (differences) => unpackPoints(differences, [rest.x, rest.y])
  const layer = (packed) => packed && {...packed, points: points(packed.points)}
  return {
    ...rest,
    strokes: strokes.map(layer),
    dots: dots.map(layer),
    linked: layer(linked),
    handle: layer(handle),
    shading: shading && {...shading, outlines: shading.outlines.map(points)},
  }
}
