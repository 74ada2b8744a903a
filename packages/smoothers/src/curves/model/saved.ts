// The saved form of a curve: the smoother, its parameter, and the data at the nodes, from which it is built again.
import { checkSaved, checkShape, type Component, type ModelInput } from '@summand/kernel';
import type { LocalData } from '../kernels/local-loss.js';
import { INPUT_SHAPE, type LinearColumn } from './inputs.js';

type Numbers = readonly number[] | Float64Array;

export type SavedLinear<List = Numbers> = LinearColumn & {
  readonly center: number;
  readonly estimate: number;
  /** With each of the linear terms, for unit noise. */
  readonly covariance: List;
  readonly posterior: List;
  /** The centred column at the nodes. */
  readonly means: List;
  /** The coefficient's weights on y, totalled at each node and divided by its mass. */
  readonly influence: List;
};

export interface CurveState<List = Numbers> {
  readonly target: string;
  /** The mean of the target, or the share of each class. From format version 2. */
  readonly average?: readonly number[];
  readonly classes?: readonly string[];
  /** The smoothed column first. */
  readonly inputs: readonly ModelInput[];
  readonly smoother: Component;
  readonly parameter: number;
  readonly loss: Component;
  readonly robust: boolean;
  readonly nodes: {
    readonly x: List;
    readonly mass: List;
    readonly y: List;
    readonly total: number;
    readonly binned: boolean;
  };
  /** The rows themselves, for a fit that minimises its loss in each window. */
  readonly local?: LocalData<List>;
  readonly range: readonly number[];
  readonly linear: readonly SavedLinear<List>[];
  readonly n: number;
  readonly edf: number;
  /** Absent if the fit interpolates. */
  readonly variance?: number;
  readonly score?: number;
  readonly criterion: string;
  readonly tuned: boolean;
  readonly warnings: readonly string[];
}

const COMPONENT = { name: 'string', 'options?': 'object' } as const;

export function checkSavedCurve(saved: unknown): asserts saved is CurveState {
  const list = ['number'] as const;
  checkShape<CurveState>(
    saved,
    {
      target: 'string',
      'classes?': ['string'],
      inputs: [INPUT_SHAPE],
      smoother: COMPONENT,
      parameter: 'number',
      loss: COMPONENT,
      robust: 'boolean',
      nodes: { x: list, mass: list, y: list, total: 'number', binned: 'boolean' },
      'local?': { x: list, y: list, weights: list, start: 'number', unit: 'number', 'bound?': 'number' },
      range: list,
      linear: [
        {
          name: 'string',
          'level?': 'string',
          center: 'number',
          estimate: 'number',
          covariance: list,
          posterior: list,
          means: list,
          influence: list,
        },
      ],
      n: 'number',
      edf: 'number',
      'variance?': 'number',
      'score?': 'number',
      criterion: 'string',
      tuned: 'boolean',
      warnings: ['string'],
    },
    'model',
  );
  const { nodes, local, linear, inputs, range, parameter, variance = 0 } = saved;
  const lists = [nodes.mass, nodes.y, ...linear.flatMap((term) => [term.means, term.influence])];
  checkSaved(nodes.x.length > 1 && lists.every((own) => own.length === nodes.x.length), 'its lists differ in length');
  checkSaved(
    linear.every((term) => term.covariance.length === linear.length && term.posterior.length === linear.length),
    'its covariance has the wrong size',
  );
  checkSaved(
    nodes.x.every((x, j) => nodes.mass[j] > 0 && (j === 0 || x > nodes.x[j - 1])),
    'its nodes are out of order or weightless',
  );
  checkSaved(
    !local || [local.x, local.y, local.weights].every((own) => own.length === saved.n),
    'it lacks some of its rows',
  );
  checkSaved(inputs.length > 0 && range.length === 2, 'it names no column, or no range');
  checkSaved(nodes.total > 0 && parameter >= 0 && variance >= 0, 'a weight, parameter or variance is negative');
}
