/**
 * The length s of the minimiser of Σ(dᵢbᵢ²/2 − zᵢbᵢ) + τ‖b‖, which is bᵢ = zᵢs/(dᵢs + τ), for a pull z longer than τ.
 * It solves Σzᵢ²/(dᵢs + τ)² = 1: Newton's method on the inverse square root of that sum rises to it.
 */
export function shrunkLength(pull: Float64Array, diagonal: Float64Array, tau: number, tolerance: number): number {
  let length = 0;
  for (let count = 0; count < 60; count++) {
    let total = 0;
    let slope = 0;
    for (let i = 0; i < pull.length; i++) {
      const share = 1 / (diagonal[i] * length + tau);
      const square = (pull[i] * share) ** 2;
      total += square;
      slope += square * share * diagonal[i];
    }
    const step = (total * (Math.sqrt(total) - 1)) / slope;
    length += step;
    if (step <= tolerance * length) break;
  }
  return length;
}
