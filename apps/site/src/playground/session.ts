// One table and its fits. It lives in the playground's worker.
import type { AdditiveModel, AdditivePath } from '@summand/additive';
import { readTable, type ReadOptions } from '@summand/io';
import { summaryWithout, type Progress, type Table, type WithWarnings } from '@summand/kernel';
import { htmlReport, plotEffect, plotImportance, plotPath } from '@summand/plot';
import { spamPath } from '@summand/spam';
import { fit } from 'summand';

/** What the page shows of one model. */
export interface View {
  readonly summary: string;
  readonly warnings: readonly string[];
  readonly plots: readonly string[];
}

const SIZE = { width: 340 };
const MOST_PLOTS = 12;

export class Session {
  #table!: WithWarnings<Table>;
  #automatic!: AdditiveModel;
  #path?: AdditivePath;

  constructor(private readonly onProgress: (progress: Progress) => void) {}

  async open(file: File, options: ReadOptions): Promise<{ names: readonly string[]; rowCount: number }> {
    this.#table = await readTable(file, options);
    return { names: this.#table.names, rowCount: this.#table.rowCount };
  }

  async fit(target: string): Promise<View> {
    this.#automatic = await fit(this.#table, { target, onProgress: this.onProgress });
    this.#path = undefined;
    return this.view();
  }

  /** Fits the path behind the slider, and returns its λ. */
  async explore(): Promise<readonly number[]> {
    this.#path = await spamPath(this.#table, {
      target: this.#automatic.target,
      lambdaCount: 30,
      onProgress: this.onProgress,
    });
    return this.#path.lambdas;
  }

  /** `index` is a position on the path. Without it, the model is the automatic fit. */
  view(index?: number): View {
    const model = this.#model(index);
    const effects = model.selected
      .slice(0, MOST_PLOTS)
      .map((term) => plotEffect(model, term, { ...SIZE, data: this.#table }));
    const path = index === undefined ? [] : [plotPath(this.#path!, { ...SIZE, lambda: this.#path!.lambdas[index] })];
    return {
      summary: summaryWithout(model.summary(), model.warnings),
      warnings: [...this.#table.warnings, ...model.warnings],
      plots: [...path, ...(effects.length > 0 ? [plotImportance(model, SIZE)] : []), ...effects],
    };
  }

  saved(index?: number): string {
    return JSON.stringify(this.#model(index));
  }

  report(index?: number): string {
    return htmlReport(this.#model(index), { data: this.#table, warnings: this.#table.warnings });
  }

  #model(index?: number): AdditiveModel {
    return index === undefined ? this.#automatic : this.#path!.model(index);
  }
}
