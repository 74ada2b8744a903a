// The columns that `predict` writes for some rows.
import type { AdditiveModel } from '@summand/additive';
import { reasons } from '@summand/evaluate';
import { quote, SummandError, Table, toColumn, type Column, type Model } from '@summand/kernel';

export type AnyModel = Model & Partial<Omit<AdditiveModel, keyof Model>>;

export interface ColumnFlags {
  readonly contributions?: boolean;
  readonly reasons?: number;
  readonly interval?: number;
  readonly predictive?: boolean;
}

/** `labels` are the sets that the column of that name joins. */
export function predictionColumns(
  model: AnyModel,
  table: Table,
  flags: ColumnFlags,
): { result: Table; warnings: readonly string[]; labels?: string[][] } {
  const predictions = model.predictTable(table);
  const limits = limitColumns(model, table, flags);
  const contributions = flags.contributions ? contributionColumns(model, table) : [];
  const worded = flags.reasons === undefined ? [] : reasonColumns(model, table, flags.reasons);
  return {
    result: new Table([...predictions.columns, ...limits.columns, ...contributions, ...worded]),
    warnings: [...predictions.warnings, ...limits.warnings],
    labels: limits.labels,
  };
}

/** The columns `lower` and `upper`, or for a new row of classes, `labels`. */
function limitColumns(
  model: AnyModel,
  table: Table,
  { interval: level, predictive }: ColumnFlags,
): { columns: Column[]; warnings: readonly string[]; labels?: string[][] } {
  if (predictive && level === undefined) throw new SummandError('invalid-option', '--predictive needs --interval.');
  if (level === undefined) return { columns: [], warnings: [] };
  if (predictive && model.classes && model.labelSets) {
    const labels = model.labelSets(table, { level });
    const joined = labels.map((set) => set.join('|'));
    return { columns: [toColumn('labels', joined)], warnings: labels.warnings, labels: [...labels] };
  }
  if (model.labelSets && (model.classes?.length ?? 0) > 2)
    throw lacks(model, 'limits for the chances of more than two classes. Add --predictive for a set of labels');
  if (!model.interval || (model.outputs && !model.loss?.predictors?.[1]?.describesNoise))
    throw lacks(model, 'intervals');
  if (predictive && model.toJSON().kind === 'curve') throw lacks(model, 'predictive intervals');
  const { lower, upper, warnings = [] } = model.interval(table, { level, ...(predictive && { kind: 'prediction' }) });
  const columns = Object.entries({ lower, upper }).map(([name, values]): Column => ({ type: 'numeric', name, values }));
  return { columns, warnings };
}

function contributionColumns(model: AnyModel, table: Table): Column[] {
  if (!model.contributions) throw lacks(model, 'contributions');
  return model.contributions(table).columns.map((column) => ({ ...column, name: `contribution_${column.name}` }));
}

/** There are `count` for each target. A row with fewer reasons has the rest missing. */
function reasonColumns(model: AnyModel, table: Table, count: number): Column[] {
  const rows = reasons(model, table, { count });
  const targetCount = model.classes || model.loss?.predictors ? 1 : (model.outputs?.length ?? 1);
  const textsAt = (k: number): (string | undefined)[] => rows.map((own) => own[k]?.text);
  return Array.from({ length: count * targetCount }, (_, k) => toColumn(`reason_${k + 1}`, textsAt(k)));
}

function lacks({ method }: Model, what: string): SummandError {
  return new SummandError('incompatible', `This model, fitted by ${quote(method)}, has no ${what}.`);
}
