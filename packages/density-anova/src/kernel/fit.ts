// The kernel density estimate (Rosenblatt, 1956): the mean over the rows of Πⱼ K((xⱼ − xᵢⱼ)/hⱼ)/hⱼ.
import { checkChoice, checkKeys, checkNumber, checkpoint, runOptionKeys, type RunOptions } from '@summand/kernel';
import { entryFor, numericRows, type ColumnOptions, type Points } from '../common/input.js';
import { forward, scalesOf, type ScaleOptions } from '../common/scale.js';
import { normalBandwidth, plugInBandwidth } from './bandwidth.js';
import { KERNEL_NAMES, KERNELS } from './kernels.js';
import { KernelDensity, type Axis } from './model.js';

export interface KernelDensityOptions extends ColumnOptions, ScaleOptions, RunOptions {
  /** The default is `gaussian`. `quadratic` is Epanechnikov's. */
  readonly kernel?: 'gaussian' | 'uniform' | 'quadratic' | 'biweight';
  /**
   * The standard deviation of the Gaussian kernel, or the half-width of another: one number, one for each column, or a rule.
   * The default is `plug-in` for one column, and `normal` for more. A column with a number is used as it is.
   */
  readonly bandwidth?: number | Readonly<Record<string, number>> | 'plug-in' | 'normal';
}

const LEAST_ROWS = 5;
/** A column is transformed if that makes it more normal by this log-likelihood a row. */
const LEAST_GAIN = 0.25;

/** A kernel density estimate of one or more numeric columns, with a product kernel. */
export async function kernelDensity(data: Points, options: KernelDensityOptions = {}): Promise<KernelDensity> {
  checkKeys('kernelDensity', options, [
    'columns',
    'ignore',
    'kernel',
    'bandwidth',
    'rounding',
    'transform',
    ...runOptionKeys,
  ]);
  const kernel = checkChoice('kernel', options.kernel ?? 'gaussian', KERNEL_NAMES);
  const warnings: string[] = [];
  const { table } = numericRows(data, options, LEAST_ROWS, warnings);
  const { names } = table;
  const usual = names.length === 1 ? 'plug-in' : 'normal';
  const { bandwidth = usual } = options;
  if (typeof bandwidth === 'object') checkKeys('bandwidth', bandwidth, names);
  const rule =
    typeof bandwidth === 'string' ? checkChoice('rule for the bandwidth', bandwidth, ['plug-in', 'normal']) : usual;
  const axes: Axis[] = [];
  for (const name of names) {
    await checkpoint(options.signal);
    const { values, transformed } = scalesOf(table, name, options, { margin: 0, leastGain: LEAST_GAIN });
    const given = typeof bandwidth === 'object' ? entryFor(name, bandwidth) : bandwidth;
    if (given !== undefined && typeof given !== 'string') {
      axes.push({
        name,
        bandwidth: checkNumber('bandwidth', given, { above: 0 }),
        centers: Array.from(table.numbers(name)),
      });
      continue;
    }
    const transform = transformed?.transform;
    const centers = transform ? values.map((x) => forward(x, transform)) : values;
    const normal = normalBandwidth(centers, names.length);
    const sharpening = rule === 'plug-in' ? plugInBandwidth(centers) / normalBandwidth(centers, 1) : 1;
    axes.push({
      name,
      transform,
      bandwidth: normal * sharpening * KERNELS[kernel].equivalent,
      centers: Array.from(centers),
    });
  }
  return new KernelDensity({ kernel, axes, warnings });
}
