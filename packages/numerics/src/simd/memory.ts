import { binary } from './binary.generated.js';
import type { Kernels } from './kernels.js';
import { twinKernels } from './twin.js';

/** Which implementation of the hot loops runs. */
export type Backend = 'simd' | 'typescript';

/** A fixed run of bytes with kernels tied to it. It never grows, so its views stay valid. */
export interface Memory {
  readonly kernels: Kernels;
  readonly f64: Float64Array;
  readonly i32: Int32Array;
  readonly u16: Uint16Array;
  /** The backend that was in force when it was made. */
  readonly backend: Backend;
  /** In a slab, the key of the vector that its scratch area still holds. */
  held: symbol | undefined;
}

const PAGE = 65_536;
let wanted: Backend = 'simd';
let compiled: WebAssembly.Module | null | undefined;

/** The backend in use: `simd`, unless it was turned off or the platform refuses WebAssembly SIMD. */
export function backend(): Backend {
  if (wanted === 'typescript') return wanted;
  if (compiled === undefined) {
    try {
      compiled = new WebAssembly.Module(Uint8Array.from(atob(binary), (character) => character.charCodeAt(0)));
    } catch {
      compiled = null;
    }
  }
  return compiled ? 'simd' : 'typescript';
}

/** Chooses the backend for work that starts after this call, on this thread. Results agree to rounding. */
export function setBackend(choice: Backend): void {
  wanted = choice;
}

export function createMemory(bytes: number): Memory {
  const pages = Math.ceil(bytes / PAGE);
  if (backend() === 'simd') {
    try {
      const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
      const kernels = new WebAssembly.Instance(compiled!, { env: { memory } }).exports as unknown as Kernels;
      return { kernels, ...viewsOf(memory.buffer), backend: 'simd', held: undefined };
    } catch (error) {
      // Engines reserve gigabytes of address space for each memory, and may run out of that long before real memory.
      if (!(error instanceof RangeError)) throw error;
    }
  }
  const buffer = new ArrayBuffer(pages * PAGE);
  return { kernels: twinKernels(buffer), ...viewsOf(buffer), backend: backend(), held: undefined };
}

function viewsOf(buffer: ArrayBuffer): Pick<Memory, 'f64' | 'i32' | 'u16'> {
  return { f64: new Float64Array(buffer), i32: new Int32Array(buffer), u16: new Uint16Array(buffer) };
}

const KEPT_BYTES = 64 * 2 ** 20;
let kept: Memory | undefined;

/** Memory for the length of one call, with unknown contents. A small one is kept for the next call. */
export function scratchMemory(bytes: number): Memory {
  if (bytes > KEPT_BYTES) return createMemory(bytes);
  if (kept?.backend !== backend()) kept = createMemory(KEPT_BYTES);
  return kept;
}
