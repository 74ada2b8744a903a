// Sparse multi-category additive logistic regression (Liu, Lafferty and Wasserman, 2008): the mean multinomial loss,
// with one class's predictor held at zero, plus λΣⱼ maxₖ‖fⱼₖ‖ₙ.
import {
  fitBest,
  fitPath,
  namedColumns,
  pathMethod,
  planTerms,
  prepareData,
  type AdditivePath,
  type DataOptions,
  type PathJob,
  type PathMethod,
} from '@summand/additive';
import { checkChoice, checkKeys, checkNumber, quote, SummandError, type Loss, type TableInput } from '@summand/kernel';
import { binomial, kFold, multinomial } from '@summand/standard';
import { tuningKeys, withCommonKeys, type TuningOptions } from '../options.js';
import { engineSettings, mapFits, openJoint, type JointPathOptions, type JointSettings } from './engine.js';
import { screenByClass } from './class-screen.js';
import { supNorm } from './sup-norm.js';
import type { SmalrModel } from '../details.js';

export interface SmalrOptions extends JointPathOptions, Pick<DataOptions, 'target'> {
  /** The class that the others are compared with. The fit depends on it. The default is the commonest. */
  readonly baseline?: string | number;
  /** First keep only this many numeric columns: those whose class means differ most. Each fold chooses its own. */
  readonly screen?: number;
}

type Settings = JointSettings & { readonly baseline: number; readonly screen?: number };

/** Fits a classifier whose classes share one set of columns, and chooses λ. */
export async function smalr(data: TableInput, options: SmalrOptions & TuningOptions): Promise<SmalrModel> {
  checkKeys('smalr', options, [...ownKeys(), ...tuningKeys]);
  return fitBest([job(data, options, options.tuner?.columns)], kFold(), options) as Promise<SmalrModel>;
}

/** The same along a path of decreasing λ. */
export async function smalrPath(data: TableInput, options: SmalrOptions): Promise<AdditivePath> {
  checkKeys('smalrPath', options, ownKeys());
  return fitPath(job(data, options), options);
}

/** Solves for the other classes, and returns an ordinary multinomial fit with zeros for the baseline. */
export const smalrMethod: PathMethod<Settings> = /* @__PURE__ */ pathMethod('smalr', async (data, settings, signal) => {
  const { baseline, screen } = settings;
  const terms = screen === undefined ? settings.terms : screenByClass(data, settings.terms, screen);
  const others = data.response.classes!.length - 1;
  if (others === 1) return openJoint(data, { ...settings, terms }, signal);
  const fitter = await openJoint({ ...data, loss: againstBaseline(baseline) }, { ...settings, terms }, signal);
  return mapFits(fitter, (runs) => insertRun(runs, new Float64Array((runs.length / others) * (others + 1)), baseline));
});

function ownKeys(): string[] {
  return withCommonKeys('smoother', 'target', 'baseline', 'screen');
}

function job(source: TableInput, options: SmalrOptions, reserved?: readonly string[]): PathJob<Settings> {
  const { screen } = options;
  if (screen !== undefined) checkNumber('screen', screen, { integer: true, min: 1 });
  const data = prepareData(
    source,
    { ...options, family: 'multinomial' },
    { reserved, levelsForCodes: !options.smoother, named: namedColumns(options) },
  );
  const { name, values, classes = [] } = data.response;
  const sizes = classes.map((_, k) => values.reduce((count, value) => count + Number(value === k), 0));
  if (sizes.includes(1)) {
    const found = `The class ${quote(classes[sizes.indexOf(1)])} of ${quote(name)} has one row`;
    throw new SummandError(
      'invalid-target',
      `${found}, too few for its own curves. Leave it out, or merge it with another.`,
    );
  }
  const baseline = checkChoice(
    'baseline',
    String(options.baseline ?? classes[sizes.indexOf(Math.max(...sizes))]),
    classes,
  );
  const isBinary = classes.length === 2;
  return {
    data: isBinary ? { ...data, loss: binomial() } : data,
    method: 'smalr',
    title: 'Sparse multi-category additive logistic model',
    engine: smalrMethod,
    settings: {
      terms: planTerms(data, options),
      penalty: supNorm(),
      baseline: classes.indexOf(baseline),
      screen,
      ...engineSettings(options),
    },
    details: { baseline: isBinary ? classes[0] : baseline },
    notes: isBinary ? [] : [`Curves are log odds against ${quote(baseline)}`],
  };
}

/** The multinomial loss as a function of every predictor but the baseline's. */
function againstBaseline(baseline: number): Loss {
  return {
    name: 'multinomial',
    bind(response) {
      const full = multinomial().bind(response);
      const { length } = response.values;
      const [all, slopes, bends] = Array.from({ length: 3 }, () => new Float64Array(full.outputs! * length));
      const removeRun = (from: Float64Array, out?: Float64Array): void => {
        out?.set(from.subarray(0, baseline * length));
        out?.set(from.subarray((baseline + 1) * length), baseline * length);
      };
      return {
        outputs: full.outputs! - 1,
        evaluate(eta, gradient, curvature) {
          const value = full.evaluate(insertRun(eta, all, baseline), slopes, bends);
          removeRun(slopes, gradient);
          removeRun(bends, curvature);
          return value;
        },
      };
    },
  };
}

/** Copies runs into a vector that has one more, passing over the run at `position`. */
function insertRun(runs: Float64Array, out: Float64Array, position: number): Float64Array {
  const size = out.length - runs.length;
  out.set(runs.subarray(0, position * size));
  out.set(runs.subarray(position * size), (position + 1) * size);
  return out;
}
