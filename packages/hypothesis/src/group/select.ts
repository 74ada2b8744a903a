// Backward elimination of groups, until the Benjamini-Yekutieli rule keeps all that are left (Zambom and Akritas, 2012,
// sections 3 and 4). Each group is tested against a smooth of the others' projection by sliced inverse regression.
import { completeRows, formatNumber, formatTable } from '@summand/additive';
import {
  checkKeys,
  checkNumber,
  inferTable,
  inlineExecutor,
  printable,
  runOptionKeys,
  SummandError,
  summaryWith,
  type RunOptions,
  type TableInput,
  type Task,
} from '@summand/kernel';
import { extendOrthonormal } from '@summand/numerics';
import { combination } from '@summand/numerics/internal';
import { responseOf, standardized, vectorsOf } from './columns.js';
import { GroupScorer } from './component.js';
import { settingsOf, WINDOW_KEYS, type Settings, type WindowOptions } from './settings.js';
import { slicedDirections } from './sir.js';
import { pValueOf, trialOf, type Trial } from './trial.js';

export interface GroupSelectionOptions extends WindowOptions {
  readonly target: string;
  /** The columns of each group, by its name. By default every other column is a group of its own. */
  readonly groups?: Readonly<Record<string, readonly string[]>>;
  /** The false discovery rate to aim at. The default is 0.05. */
  readonly level?: number;
  /**
   * Whether to count only the groups that are left, as the paper does. That finds more, and gives up control of the false
   * discovery rate, since the survivors are the luckiest.
   */
  readonly recount?: boolean;
  /** Of sliced inverse regression. The default is 10. */
  readonly slices?: number;
  /** How many of its directions to keep. By default tests choose from 1 to 3. */
  readonly directions?: number;
  /** Whether to test each group's projection on those directions, as the paper's text has it, in place of its columns. */
  readonly projected?: boolean;
}

/** A group's last test. */
export interface GroupVerdict {
  readonly group: string;
  readonly statistic: number;
  readonly pValue: number;
  /** The p-value that it had to reach. */
  readonly cutoff: number;
}

export interface GroupSelection {
  readonly n: number;
  readonly selected: readonly string[];
  /** The final tests of the selected groups. */
  readonly kept: readonly GroupVerdict[];
  /** In the order of their removal. */
  readonly dropped: readonly GroupVerdict[];
  readonly directions: number;
  readonly warnings: readonly string[];
  summary(): string;
}

interface Round {
  readonly y: Float64Array;
  /** For each group that is left, the columns to test, and its part of each direction. */
  readonly groups: readonly { name: string; tested: Float64Array[]; parts: Float64Array[] }[];
  readonly settings: Settings;
}

const KEYS = ['target', 'groups', 'level', 'recount', 'slices', 'directions', 'projected'];

/** Selects the groups of covariates that affect the mean of a numeric or two-label target. It may select none. */
export async function selectGroups(data: TableInput, options: GroupSelectionOptions): Promise<GroupSelection> {
  checkKeys('selectGroups', options, [...KEYS, ...WINDOW_KEYS, ...runOptionKeys]);
  const { seed, signal, onProgress, executor = inlineExecutor } = options;
  const level = checkNumber('level', options.level ?? 0.05, { above: 0, below: 1 });
  const { warnings, ...start } = firstRound(data, options);
  const { y, settings } = start;
  const dropped: GroupVerdict[] = [];
  let kept: GroupVerdict[] = [];
  for (let groups = start.groups; kept.length < groups.length;) {
    onProgress?.({ stage: 'eliminating', fraction: dropped.length / start.groups.length });
    const cutoff = cutoffOf(level, groups.length, options.recount ? groups.length : start.groups.length);
    const trials = await executor.map(groupTrials, { y, groups, settings }, [...groups.keys()], { signal });
    // From the weakest up: the first to fail is dropped, and the rest need no p-value.
    for (const k of [...groups.keys()].sort((a, b) => trials[a].z - trials[b].z)) {
      const pValue = await resolvedPValue(trials[k], cutoff, { seed, signal, executor });
      const verdict = { group: groups[k].name, statistic: trials[k].z, pValue, cutoff };
      kept.unshift(verdict);
      if (pValue <= cutoff) continue;
      dropped.push(verdict);
      [kept, groups] = [[], groups.toSpliced(k, 1)];
      break;
    }
  }
  const names = new Set(kept.map(({ group }) => group));
  const selected = start.groups.map(({ name }) => name).filter((name) => names.has(name));
  const fields = { n: y.length, selected, kept, dropped, directions: start.groups[0].parts.length, warnings };
  const summary = { value: () => summaryWith(summarize(fields), warnings) };
  return Object.defineProperties(fields, { summary, toString: summary }) as typeof fields & GroupSelection;
}

export const groupTrials: Task<Round, number, Trial> = {
  name: 'group-selection-trials',
  run({ y, groups, settings }, k) {
    const others = groups.toSpliced(k, 1);
    const ones = others.map(() => 1);
    const indices: Float64Array[] = [];
    for (let d = 0; others.length > 0 && d < groups[k].parts.length; d++) {
      const parts = others.map((group) => group.parts[d]);
      extendOrthonormal(indices, combination(parts, ones));
    }
    return trialOf(y, indices, groups[k].tested, settings);
  },
};

/** Takes enough draws for the p-value to be able to pass the cutoff, but stops as soon as it cannot. */
async function resolvedPValue(trial: Trial, cutoff: number, run: RunOptions): Promise<number> {
  const most = Math.max(trial.settings.draws + 1, Math.ceil(3 / cutoff));
  for (let count = Math.min(100, most); ; count = Math.min(10 * count, most)) {
    const pValue = await pValueOf(trial, count - 1, run);
    if (count === most || pValue * count > cutoff * most) return pValue;
  }
}

/** Of d groups, the rule keeps the best i if the largest of their p-values is at most (i/d)·level/(1 + 1/2 + … + 1/d). */
function cutoffOf(level: number, left: number, count: number): number {
  let harmonic = 0;
  for (let j = 1; j <= count; j++) harmonic += 1 / j;
  return (level * left) / (count * harmonic);
}

function firstRound(data: TableInput, options: GroupSelectionOptions): Round & { warnings: string[] } {
  const { target, directions } = options;
  const whole = inferTable(data);
  const entries: [string, readonly string[]][] = options.groups
    ? Object.entries(options.groups)
    : whole.names.filter((name) => name !== target).map((name) => [name, [name]]);
  if (entries.length === 0 || entries.some(([, names]) => !Array.isArray(names) || names.length === 0))
    throw new SummandError('invalid-option', 'There must be at least one group, and each must list its columns.');
  const slices = checkNumber('slices', options.slices ?? 10, { integer: true, min: 2 });
  if (directions !== undefined) checkNumber('directions', directions, { integer: true, min: 1 });
  const { table, warnings } = completeRows(whole, [target, ...entries.flatMap(([, names]) => names)]);
  const settings = settingsOf(options, table.rowCount);
  const y = responseOf(table, target);
  const raw = entries.map(([, names]) => vectorsOf(table, names).map(({ values }) => values));
  const isWide = raw.flat().length > y.length / 2;
  if (isWide)
    warnings.push('There are over half as many columns as rows, so each group enters the null model as one component.');
  const reduced = raw.map((columns) => {
    if (!isWide) return columns.map(standardized);
    const scorer = new GroupScorer(columns, settings);
    return [standardized(scorer.component(scorer.test(y).kept))];
  });
  const axes = slicedDirections(reduced.flat(), y, slices, directions);
  let offset = 0;
  const groups = reduced.map((columns, k) => {
    const parts = axes.map((axis) => combination(columns, axis.subarray(offset)));
    offset += columns.length;
    return { name: entries[k][0], tested: options.projected ? parts : raw[k], parts };
  });
  return { y, groups, settings, warnings };
}

function summarize({ n, kept, dropped }: Omit<GroupSelection, 'summary'>): string {
  const row = (verdict: GroupVerdict, outcome: string): string[] => [
    printable(verdict.group),
    ...[verdict.statistic, verdict.pValue, verdict.cutoff].map((value) => formatNumber(value)),
    outcome,
  ];
  const rows = [
    ['Group', 'z', 'p-value', 'Cutoff', 'Outcome'],
    ...kept.map((verdict) => row(verdict, 'selected')),
    ...dropped.map((verdict, step) => row(verdict, `dropped at step ${step + 1}`)).reverse(),
  ];
  const title = `Backward elimination on ${n} rows: ${kept.length} of ${kept.length + dropped.length} groups selected`;
  return [title, '', ...formatTable(rows, [1, 2, 3])].join('\n');
}
