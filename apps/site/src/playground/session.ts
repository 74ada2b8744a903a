// One table and its fits. It lives in the playground's worker.
import type { AdditiveModel, AdditivePath } from '@summand/additive';
import { usedLevels } from '@summand/additive/internal';
import type { ComparedMethod } from '@summand/evaluate';
import { exportModel, type ExportOptions } from '@summand/export';
import { readTable, type ReadOptions } from '@summand/io';
import {
  SummandError,
  summaryWithout,
  type Column,
  type Progress,
  type Table,
  type WithWarnings,
} from '@summand/kernel';
import { htmlReport, plotPath } from '@summand/plot';
import { overviewOf, type Overview } from '@summand/plot/internal';
import { gam } from '@summand/smoothers';
import { spam, spamPath } from '@summand/spam';
import { compare, fit } from 'summand';
import { withoutDirections, type ColumnInfo, type Request } from './request.js';
import { explain, fieldsOf, pageOf, type Explanation, type Field, type Page } from './rows.js';

export interface TableInfo {
  readonly columns: readonly ColumnInfo[];
  readonly rowCount: number;
}

/** What the page shows of one model. */
export interface View extends Overview {
  /** The plot of the path, for a model on it. */
  readonly path?: string;
  readonly summary: string;
  readonly warnings: readonly string[];
}

const METHODS = { auto: fit, spam, gam };
export type MethodName = keyof typeof METHODS;

const SIZE = { width: 300 };
const MOST_TERMS = 12;

export class Session {
  #file!: string;
  #table!: WithWarnings<Table>;
  #automatic!: AdditiveModel;
  #path?: AdditivePath;
  /** The model on show. */
  #model!: AdditiveModel;

  constructor(private readonly onProgress: (progress: Progress) => void) {}

  async open(file: File, options: ReadOptions): Promise<TableInfo> {
    this.#file = file.name;
    this.#table = await readTable(file, options);
    return { columns: this.#table.columns.map(infoOf), rowCount: this.#table.rowCount };
  }

  async fit(request: Request): Promise<View> {
    this.#automatic = await fit(this.#table, { ...request, onProgress: this.onProgress });
    this.#path = undefined;
    return this.show();
  }

  /** Fits the path behind the slider, and returns its λ. There are none if its method cannot take these options. */
  async explore(request: Request): Promise<readonly number[] | undefined> {
    if (request.increasing ?? request.decreasing) return undefined;
    try {
      this.#path = await spamPath(this.#table, { ...request, lambdaCount: 30, onProgress: this.onProgress });
    } catch (error) {
      if (!(error instanceof SummandError)) throw error;
    }
    return this.#path?.lambdas;
  }

  /** `index` is a position on the path. Without it, the model is the automatic fit. */
  show(index?: number): View {
    const model = (this.#model = index === undefined ? this.#automatic : this.#path!.model(index));
    return {
      ...overviewOf(model, this.#table, MOST_TERMS, SIZE),
      path: index === undefined ? undefined : plotPath(this.#path!, { ...SIZE, lambda: this.#path!.lambdas[index] }),
      summary: summaryWithout(model.summary(), model.warnings),
      warnings: [...new Set([...this.#table.warnings, ...model.warnings])],
    };
  }

  page(start: number, count: number): Page {
    return pageOf(this.#model, this.#table, start, count);
  }

  fields(row: number): Field[] {
    return fieldsOf(this.#model, this.#table, row);
  }

  explain(fields: readonly Field[]): Explanation {
    return explain(this.#model, fields, { width: 380 });
  }

  /** With monotone directions, the automatic fit is scored both with and without them. */
  async compare(request: Request, names: readonly MethodName[]): Promise<string> {
    const { increasing, decreasing } = request;
    const methods: Record<string, ComparedMethod> = Object.fromEntries(names.map((name) => [name, METHODS[name]]));
    if (names.includes('auto') && (increasing ?? decreasing))
      methods['auto, monotone'] = (table, options) => fit(table, { ...options, increasing, decreasing });
    const result = await compare(this.#table, { ...withoutDirections(request), methods, onProgress: this.onProgress });
    return result.summary();
  }

  exported(to: ExportOptions['to']): string {
    return exportModel(this.#model, { to });
  }

  saved(): string {
    return JSON.stringify(this.#model);
  }

  report(): string {
    return htmlReport(this.#model, { data: this.#table, warnings: this.#table.warnings, file: this.#file });
  }
}

function infoOf(column: Column): ColumnInfo {
  const { name } = column;
  if (column.type === 'numeric') return { name, kind: column.time ? 'date' : 'number' };
  const levels = usedLevels(column);
  return { name, kind: 'label', pair: levels.length === 2 ? levels : undefined };
}
