// Multi-response SpAM (Liu, Lafferty and Wasserman, 2008): Σₖ RSSₖ/2n + λΣⱼ maxₖ‖fⱼₖ‖ₙ, on one design.
import {
  fitBest,
  fitPath,
  namedColumns,
  pathMethod,
  planTerms,
  prepareData,
  type AdditiveModel,
  type AdditivePath,
  type DataOptions,
  type PathJob,
  type PathMethod,
} from '@summand/additive';
import { resolveLoss } from '@summand/additive/internal';
import {
  checkKeys,
  quote,
  SummandError,
  type Loss,
  type Penalty,
  type Response,
  type TableInput,
} from '@summand/kernel';
import { extent } from '@summand/numerics';
import { kFold } from '@summand/standard';
import { tuningKeys, withCommonKeys, type TuningOptions } from '../options.js';
import {
  engineSettings,
  mapFits,
  openJoint,
  standardizes,
  type JointPathOptions,
  type JointSettings,
} from './engine.js';
import { multiResponse, responsesOf } from './loss.js';
import { scaleRuns, spreadOf } from './runs.js';
import { supNorm } from './sup-norm.js';

export interface MultiResponseOptions extends JointPathOptions, Pick<DataOptions, 'family'> {
  /** The numeric columns to predict. */
  readonly targets: readonly string[];
  /** Divide each response by its standard deviation for the fit. Predictions are in its own units. The default is true for squared error. */
  readonly standardize?: boolean;
  /** The default is `supNorm()`. */
  readonly penalty?: Penalty;
}

type Settings = JointSettings & { readonly standardize: boolean; readonly family: Loss };

/** Fits a curve for each response on one shared set of columns, and chooses λ. */
export async function multiResponseSpam(
  data: TableInput,
  options: MultiResponseOptions & TuningOptions,
): Promise<AdditiveModel> {
  checkKeys('multiResponseSpam', options, [...ownKeys(), ...tuningKeys]);
  return fitBest([job(data, options, options.tuner?.columns)], kFold(), options);
}

/** The same along a path of decreasing λ. */
export async function multiResponseSpamPath(data: TableInput, options: MultiResponseOptions): Promise<AdditivePath> {
  checkKeys('multiResponseSpamPath', options, ownKeys());
  return fitPath(job(data, options), options);
}

/** Standardises on the rows that it is given, and returns fits in the responses' own units. */
export const multiResponseMethod: PathMethod<Settings> = /* @__PURE__ */ pathMethod(
  'multi-response',
  async (data, settings, signal) => {
    const scales = scalesOf(data.response, settings.standardize);
    const [first, ...extra] = responsesOf(data.response).map(({ name, values }, k) => ({
      name,
      values: values.map((value) => value / scales[k]),
    }));
    const response = { ...data.response, ...first, extra };
    const fitter = await openJoint({ ...data, response, loss: multiResponse(settings.family) }, settings, signal);
    return mapFits(fitter, (runs) => scaleRuns(runs, scales));
  },
);

function ownKeys(): string[] {
  return withCommonKeys('smoother', 'targets', 'family', 'standardize', 'penalty');
}

function job(source: TableInput, options: MultiResponseOptions, reserved?: readonly string[]): PathJob<Settings> {
  const { targets, penalty = supNorm() } = options;
  if (!Array.isArray(targets) || targets.length === 0 || new Set(targets).size < targets.length)
    throw new SummandError('invalid-option', 'targets must be an array of one or more different column names.');
  const family = resolveLoss(options.family ?? 'gaussian');
  const standardize = standardizes(family, options);
  const data = prepareData(
    source,
    { ...options, target: targets[0], family: 'gaussian' },
    { reserved, levelsForCodes: !options.smoother, named: namedColumns(options), extraTargets: targets.slice(1) },
  );
  for (const { name, values } of responsesOf(data.response)) {
    const [least, greatest] = extent(values);
    if (least === greatest)
      throw new SummandError('invalid-target', `The target ${quote(name)} is constant. Leave it out.`);
  }
  return {
    data: { ...data, loss: multiResponse(family, scalesOf(data.response, standardize)) },
    method: 'multi-response',
    title: 'Multi-response sparse additive model',
    engine: multiResponseMethod,
    settings: { terms: planTerms(data, options), penalty, standardize, family, ...engineSettings(options) },
    notes: [
      `Responses: ${targets.map((name) => quote(name)).join(', ')}${standardize ? '; deviances are of standardised values' : ''}`,
    ],
  };
}

function scalesOf(response: Response, standardize: boolean): number[] {
  return responsesOf(response).map(({ values }) => (standardize ? spreadOf(values, response.weights) : 1));
}
