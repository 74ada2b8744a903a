// What travels between threads and machines: data, and the names of tasks and components. Never code.
import { additivePlugin } from '@summand/additive';
import {
  describeComponent,
  quote,
  Registry,
  SummandError,
  Table,
  type Bins,
  type Component,
  type ErrorCode,
  type NumericColumn,
  type Plugin,
  type Task,
} from '@summand/kernel';
import { binnedColumn } from '@summand/numerics';
import { standardPlugin } from '@summand/standard';

/** A value in a form that structured cloning keeps whole. */
export type Encoded = unknown;

type Contract = 'basis' | 'reader' | 'penalty' | 'loss' | 'tuner' | 'smoother';
type Fields = Record<string, unknown>;

/** The first of these methods that a component has tells its contract. */
const CONTRACTS: Record<string, Contract> = {
  operator: 'smoother',
  bind: 'loss',
  learn: 'basis',
  prox: 'penalty',
  choose: 'tuner',
  evaluate: 'reader',
  block: 'reader',
};
/** The key that marks a value which has to be made again. */
const TAG = '\0summand';

/** Encodes and decodes the arguments and results of tasks, given the plugins that both sides have. */
export class Codec {
  readonly #registry: Registry;

  /** The standard and additive plugins are always known. */
  constructor(plugins: readonly Plugin[]) {
    this.#registry = new Registry([standardPlugin, additivePlugin, ...plugins]);
  }

  task(name: string): Task<unknown, unknown> {
    const task = this.#registry.plugins.flatMap(({ tasks = [] }) => tasks).findLast((known) => known.name === name);
    if (task) return task as Task<unknown, unknown>;
    throw new SummandError(
      'unknown-plugin',
      `No plugin here lists the task ${quote(name)}. Give the executor, and each worker, the plugin of the method.`,
    );
  }

  /** With `share`, typed arrays are copied once into memory that threads can share, if the platform allows. */
  encode(value: unknown, share: boolean = false): Encoded {
    return rebuild(value, share, (item, inner) => {
      if (isTable(item)) return { [TAG]: 'table', columns: inner(item.columns), rowCount: item.rowCount };
      if (item instanceof Error)
        return {
          [TAG]: 'error',
          message: item.message,
          stack: item.stack,
          code: item instanceof SummandError ? item.code : undefined,
        };
      const { type, bins, name, time } = item as NumericColumn;
      if (type === 'numeric' && bins) return { [TAG]: 'binned', name, time, bins: inner({ ...bins, take: undefined }) };
      const method = Object.keys(CONTRACTS).find((key) => typeof (item as Fields)[key] === 'function');
      return method && typeof name === 'string'
        ? { [TAG]: CONTRACTS[method], ...this.#describe(CONTRACTS[method], item as Component) }
        : undefined;
    });
  }

  decode<T>(encoded: Encoded, share: boolean = false): T {
    return rebuild(encoded, share, (item, inner) => {
      const { [TAG]: tag, ...fields } = (TAG in item ? item : {}) as Fields;
      if (tag === 'table') return new Table(inner(fields.columns) as NumericColumn[], fields.rowCount as number);
      if (tag === 'binned') return binnedColumn(fields as unknown as NumericColumn, inner(fields.bins) as Bins);
      if (tag === 'error')
        return Object.assign(
          fields.code
            ? new SummandError(fields.code as ErrorCode, String(fields.message))
            : new Error(String(fields.message)),
          { stack: fields.stack },
        );
      return Object.values(CONTRACTS).includes(tag as Contract)
        ? this.#registry[tag as Contract](fields as Component)
        : undefined;
    }) as T;
  }

  /** A component that was changed after it was made would quietly lose that change on the other side. */
  #describe(contract: Contract, component: Component): Component {
    const description = describeComponent(component);
    const again = this.#registry[contract](description) as unknown as Fields;
    const outline = (field: unknown): string => (typeof field === 'object' ? typeof field : String(field));
    const changed = Object.entries(component).find(([key, field]) => outline(field) !== outline(again[key]));
    if (!changed) return description;
    throw new SummandError(
      'unknown-plugin',
      `The ${contract} ${quote(component.name)} differs, in ${quote(changed[0])}, from the one that its plugin makes. List it in a plugin under a name of its own.`,
    );
  }
}

/** By its shape, since it may come from another copy of the kernel. */
function isTable(item: Partial<Table>): item is Table {
  return typeof item.take === 'function' && Array.isArray(item.columns);
}

/** Copies plain containers, and lets `special` replace any object. An object that occurs twice is replaced once. */
function rebuild(
  root: unknown,
  share: boolean,
  special: (item: object, inner: (value: unknown) => unknown) => unknown,
): unknown {
  const done = new Map<object, unknown>();
  function visit(value: unknown): unknown {
    if (typeof value === 'function') throw unsendable('a function');
    if (typeof value !== 'object' || value === null || value instanceof Date) return value;
    if (!done.has(value)) done.set(value, convert(value));
    return done.get(value);
  }
  function convert(value: object): unknown {
    if (ArrayBuffer.isView(value)) return portable(value as Uint8Array, share);
    if (Array.isArray(value)) return value.map(visit);
    if (value instanceof Map) return new Map(visit([...value]) as [unknown, unknown][]);
    if (value instanceof Set) return new Set([...value].map(visit));
    const replaced = special(value, visit);
    if (replaced !== undefined) return replaced;
    if (![Object.prototype, null].includes(Object.getPrototypeOf(value)))
      throw unsendable(`an instance of ${value.constructor.name}`);
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, visit(item)]));
  }
  return visit(root);
}

/** Cloning a view would copy all of the buffer behind it, so a view is copied alone first. */
function portable(array: Uint8Array, share: boolean): Uint8Array {
  const canShare = typeof SharedArrayBuffer === 'function';
  if (canShare && array.buffer instanceof SharedArrayBuffer) return array;
  if (!share || !canShare || array.byteLength < 2 ** 14)
    return array.byteLength === array.buffer.byteLength ? array : array.slice();
  const copy = new (array.constructor as new (buffer: SharedArrayBuffer) => Uint8Array)(
    new SharedArrayBuffer(array.byteLength),
  );
  copy.set(array);
  return copy;
}

function unsendable(what: string): SummandError {
  return new SummandError(
    'incompatible',
    `A task can be sent only data, Tables and components, and this one holds ${what}.`,
  );
}
