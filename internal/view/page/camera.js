"use strict";

// Vectors are arrays of three numbers, in millimetres.
const plus = (a, b) => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const times = (a, factor) => [a[0] * factor, a[1] * factor, a[2] * factor];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const size = (a) => Math.hypot(...a);
const unit = (a) => times(a, 1 / size(a));

function triples(numbers) {
  const points = [];
  for (let i = 0; i < numbers.length; i += 3) points.push(numbers.slice(i, i + 3));
  return points;
}

const farthestBy = (points, measure) => points.reduce((best, point) => (measure(point) > measure(best) ? point : best));

// planeOf returns the normal of the plane that has all the points, or null.
function planeOf(points) {
  const start = farthestBy(points, (point) => size(minus(point, points[0])));
  const offsets = points.map((point) => minus(point, start));
  const along = farthestBy(offsets, size);
  const isIn = (normal) => offsets.every((offset) => Math.abs(dot(offset, normal)) <= size(along) / 1000);
  const across = cross(along, farthestBy(offsets, (offset) => size(cross(along, offset))));
  return [[0, 0, 1], [0, -1, 0], [1, 0, 0], unit(across)].find(isIn) ?? null;
}

// Camera is a parallel projection. Right, up and toward are the axes of the screen.
class Camera {
  width = 1;
  height = 1;
  centre = [0, 0, 0];
  scale = 1; // pixels to the millimetre

  // A flat harness is seen face on, and any other from above at a slant, with its longer side across.
  constructor(points) {
    const extent = (axis) => farthestBy(points, (p) => p[axis])[axis] - farthestBy(points, (p) => -p[axis])[axis];
    this.toward = planeOf(points) ?? unit(extent(0) >= extent(1) ? [0.45, -1, 0.65] : [1, 0.3, 0.4]);
    this.right = unit(cross(Math.abs(this.toward[2]) > 0.99 ? [0, 1, 0] : [0, 0, 1], this.toward));
    this.up = cross(this.toward, this.right);
  }

  // project returns x and y on the screen, and the nearness to the eye.
  project(point) {
    const offset = minus(point, this.centre);
    return [
      this.width / 2 + dot(offset, this.right) * this.scale,
      this.height / 2 - dot(offset, this.up) * this.scale,
      dot(offset, this.toward),
    ];
  }

  fit(points) {
    const margin = 80;
    const smallestView = 120;
    this.centre = [0, 0, 0];
    const [wide, high] = [this.right, this.up, this.toward].map((axis) => {
      const most = dot(farthestBy(points, (point) => dot(point, axis)), axis);
      const least = dot(farthestBy(points, (point) => -dot(point, axis)), axis);
      this.centre = plus(this.centre, times(axis, (most + least) / 2));
      return Math.max(most - least, smallestView);
    });
    const room = (pixels) => Math.max(pixels - 2 * margin, pixels / 2);
    this.scale = Math.min(room(this.width) / wide, room(this.height) / high);
  }

  // turn takes a movement in pixels, as does pan.
  turn(x, y) {
    const rotate = (a, b, angle) => unit(plus(times(a, Math.cos(angle)), times(b, Math.sin(angle))));
    this.right = rotate(this.right, this.toward, x / 150);
    this.up = rotate(this.up, cross(this.right, this.up), -y / 150);
    this.toward = unit(cross(this.right, this.up));
    this.up = cross(this.toward, this.right);
  }

  pan(x, y) {
    this.centre = plus(this.centre, plus(times(this.right, -x / this.scale), times(this.up, y / this.scale)));
  }

  // zoom keeps a point of the screen where it is.
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.scale = Math.min(Math.max(this.scale * factor, 1e-8), 1000);
    this.pan(x - this.width / 2, y - this.height / 2);
  }
}
