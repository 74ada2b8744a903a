// Additive dimension reduction (Huang, 2016, equation 4.11): successive pairs (h(y), g(x)), with g additive, each as
// close as can be while uncorrelated with the pairs before it.
import { buildModel, prepareData, type AdditiveModel, type DataOptions } from '@summand/additive';
import { checkKeys, checkNumber, inferTable, SummandError, type TableInput } from '@summand/kernel';
import { canonicalPairs, dot, splineColumns } from '@summand/numerics';
import { bspline, gaussian } from '@summand/standard';
import { designOf, fitOf, leastSquaresOn } from '../design.js';
import { checkDf, splinesOf, type SplineScreenOptions } from '../marginal/spline.js';

export interface AdditiveDirectionsOptions extends Pick<DataOptions, 'columns' | 'ignore'>, SplineScreenOptions {
  readonly target: string;
  /** The most directions to return. The default is 2. */
  readonly count?: number;
}

/** One pair of transformations. */
export interface AdditiveDirection {
  readonly correlation: number;
  /** h at each row that has a target, with mean 0 and variance 1. */
  readonly transformedTarget: Float64Array;
  /** g, as the least-squares model of h. Its predictions are the reduced coordinate of any rows. */
  readonly model: AdditiveModel;
}

/** The additive functions of the columns that say most about the target, strongest first. The default `df` is 4. */
export function additiveDirections(data: TableInput, options: AdditiveDirectionsOptions): AdditiveDirection[] {
  checkKeys('additiveDirections', options, ['target', 'columns', 'ignore', 'df', 'count']);
  const { target, columns, ignore, df = 4, count = 2 } = checkDf(options);
  checkNumber('count', count, { integer: true, min: 1 });
  const table = inferTable(data);
  const family = table.column(target).type === 'factor' ? 'multinomial' : 'gaussian';
  const prepared = prepareData(table, { target, columns, ignore, family });
  const { values, classes, name, weights } = prepared.response;
  const n = values.length;
  const design = designOf(prepared, bspline({ df, degree: Math.min(3, df) }));
  const functions = classes ? splineColumns(values, 1, classes.length).slice(1) : splinesOf(values, df);
  if (design.columns.length + functions.length >= n)
    throw new SummandError(
      'too-few-rows',
      `With ${n} rows, ${design.columns.length} functions match any target. Screen the columns first, or lower df.`,
    );
  const regress = leastSquaresOn(design.columns);
  return canonicalPairs(functions, design.columns)
    .slice(0, count)
    .map(({ correlation, left }, k) => {
      const way = dot(left, values) < 0 ? -1 : 1;
      const h = left.map((value) => way * value);
      const response = { name: `direction ${k + 1} of ${name}`, values: h, weights };
      const model = buildModel({ ...prepared, response, loss: gaussian() }, fitOf(design, 0, regress(h)), {
        method: 'additive-direction',
        title: 'Additive model',
        statistics: {
          candidateCount: design.terms.length,
          deviance: n * (1 - correlation ** 2),
          nullDeviance: n,
          converged: true,
        },
        warnings: design.warnings,
        details: { correlation },
      });
      return { correlation, transformedTarget: h, model };
    });
}
