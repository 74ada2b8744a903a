const GRID = 4096;

/** For each value, how many of the increasing `edges` are at most it, found through an even grid. NaN gets `missing`. */
export function findCells(values: Float64Array, edges: Float64Array, missing: number): Uint16Array {
  const origin = edges[0];
  const density = GRID / (edges[edges.length - 1] - origin);
  const perUnit = density < Infinity ? density : 0;
  const before = new Uint16Array(GRID + 2);
  edges.forEach((edge, k) => (before[gridCell(edge, origin, perUnit) + 1] = k + 1));
  for (let cell = 1; cell <= GRID; cell++) before[cell] = Math.max(before[cell], before[cell - 1]);
  const cells = new Uint16Array(values.length);
  fillCells(values, Float64Array.of(...edges, NaN), before, origin, perUnit, missing, cells);
  return cells;
}

function gridCell(value: number, origin: number, perUnit: number): number {
  const position = (value - origin) * perUnit;
  return position > 0 ? (position < GRID ? position | 0 : GRID) : 0;
}

/** `edges` end with NaN, which no value passes. */
function fillCells(
  values: Float64Array,
  edges: Float64Array,
  before: Uint16Array,
  origin: number,
  perUnit: number,
  missing: number,
  cells: Uint16Array,
): void {
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    let cell = before[gridCell(value, origin, perUnit)];
    while (edges[cell] <= value) cell++;
    cells[i] = Number.isNaN(value) ? missing : cell;
  }
}
