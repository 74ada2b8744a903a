import { componentsOf } from '../component-flags.js';
import { addDensityFlags, checkOutputs, optionsOf, writeOutputs, type DensityFlags } from '../density-flags.js';
import { addCommonFlags } from '../flags.js';
import { readInput } from '../input.js';
import type { Register } from '../main.js';
import { report } from '../output.js';
import { withRun } from '../run.js';

export const register: Register = (program) => {
  const command = program
    .command('graph')
    .description('find which numeric columns depend on each other, given the rest');
  addCommonFlags(addDensityFlags(command)).action(async (file: string, flags: DensityFlags) => {
    checkOutputs(file, flags);
    const { densityGraph } = await import('@summand/density-anova');
    const components = await componentsOf(flags);
    const table = await readInput(file, flags);
    const graph = await withRun(flags, (run) => densityGraph(table, optionsOf(flags, { ...components, ...run })));
    await writeOutputs(flags, graph, ({ plotGraph }) => plotGraph(graph));
    const { rowCount, columns, edges, lambda } = graph;
    report(flags, {
      text: () => graph.summary(),
      json: () => ({
        n: rowCount,
        columns,
        edges: edges.map(({ from, to }) => [from, to]),
        strengths: edges.map(({ strength }) => strength),
        lambda,
      }),
      warnings: [...table.warnings, ...graph.warnings],
    });
  });
};
