import { expect } from 'vitest';

/** Expects a SummandError with this code, whose message has each of the parts. */
export function expectRefusal(work, code, ...parts) {
  let error;
  try {
    work();
  } catch (caught) {
    error = caught;
  }
  expect({ name: error?.name, code: error?.code }, error?.message).toEqual({ name: 'SummandError', code });
  for (const part of parts) expect(error.message).toContain(part);
}

/** The same for work that returns a promise. */
export async function expectRejection(promise, code, ...parts) {
  const error = await promise.then(
    () => undefined,
    (caught) => caught,
  );
  expectRefusal(
    () => {
      throw error;
    },
    code,
    ...parts,
  );
}

/** Compares numbers, or nested lists of them. The tolerance is relative for numbers above 1. */
export function expectClose(actual, expected, tolerance = 1e-10) {
  const flat = (value) => (typeof value === 'object' ? Array.from(value).flatMap(flat) : [value]);
  const [found, wanted] = [flat(actual), flat(expected)];
  expect(found.length, 'the count of numbers').toBe(wanted.length);
  const isNear = (value, k) =>
    value === wanted[k] || Math.abs(value - wanted[k]) <= tolerance * Math.max(1, Math.min(1e300, Math.abs(wanted[k])));
  const at = found.findIndex((value, k) => !isNear(value, k));
  if (at >= 0) expect(found[at], `number ${at}`).toBe(wanted[at]);
}

export const range = (count, value = (i) => i) => Array.from({ length: count }, (_, i) => value(i));
export const vector = (values) => Float64Array.from(values);
export const total = (values) => values.reduce((a, b) => a + b, 0);
export const dot = (a, b) => total(a.map((value, i) => value * b[i]));
