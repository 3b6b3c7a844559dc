/** Returns the value at `point` and fills `gradient`. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

interface Correction {
  step: Float64Array;
  gradientChange: Float64Array;
  curvature: number;
}

const memory = 10;
const gradientTolerance = 1e-6;
const sufficientDecrease = 1e-4;
const minStep = 1e-10;

/** Minimises a smooth convex function: L-BFGS with backtracking (Nocedal and Wright, algorithms 3.1, 7.4 and 7.5). */
export function minimise(objective: Objective, start: Float64Array, maxIterations: number): Float64Array {
  let point = start;
  let gradient = new Float64Array(start.length);
  let value = objective(point, gradient);
  const history: Correction[] = [];

  for (let iteration = 0; iteration < maxIterations; iteration++) {
    if (gradient.every((slope) => Math.abs(slope) < gradientTolerance)) break;
    const direction = descentDirection(gradient, history);
    const slope = dot(gradient, direction);
    const nextGradient = new Float64Array(start.length);
    let next: Float64Array;
    for (let length = 1; ; length /= 2) {
      if (length < minStep) return point;
      next = plus(point, length, direction);
      const nextValue = objective(next, nextGradient);
      if (nextValue <= value + sufficientDecrease * length * slope) {
        value = nextValue;
        break;
      }
    }

    const step = plus(next, -1, point);
    const gradientChange = plus(nextGradient, -1, gradient);
    const curvature = dot(step, gradientChange);
    if (curvature > 0) history.push({ step, gradientChange, curvature });
    if (history.length > memory) history.shift();
    [point, gradient] = [next, nextGradient];
  }
  return point;
}

/** The two-loop recursion: the negative gradient, times the inverse Hessian that the history implies. */
function descentDirection(gradient: Float64Array, history: Correction[]): Float64Array {
  let direction: Float64Array = gradient.map((slope) => -slope);
  const shares: number[] = [];
  for (const { step, gradientChange, curvature } of history.toReversed()) {
    shares.unshift(dot(step, direction) / curvature);
    direction = plus(direction, -shares[0]!, gradientChange);
  }
  const latest = history.at(-1);
  const scale = latest ? latest.curvature / dot(latest.gradientChange, latest.gradientChange) : 1;
  direction = direction.map((part) => part * scale);
  history.forEach(({ step, gradientChange, curvature }, index) => {
    direction = plus(direction, shares[index]! - dot(gradientChange, direction) / curvature, step);
  });
  return direction;
}

function dot(left: Float64Array, right: Float64Array): number {
  return left.reduce((sum, part, index) => sum + part * right[index]!, 0);
}

function plus(base: Float64Array, times: number, other: Float64Array): Float64Array {
  return base.map((part, index) => part + times * other[index]!);
}
