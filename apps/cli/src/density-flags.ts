// What `density` and `graph` share.
import type { Json } from '@summand/kernel';
import type { Command } from 'commander';
import { addComponentFlags, type ComponentFlags } from './component-flags.js';
import { listFlag, settingFlag } from './flag-values.js';
import type { CommonFlags } from './flags.js';
import { checkOutputPath } from './output.js';

export interface DensityFlags extends CommonFlags, ComponentFlags {
  readonly columns?: string[];
  readonly lambda?: number | string;
  readonly set?: Record<string, Json>;
  readonly out?: string;
  readonly plot?: string;
}

export function addDensityFlags(command: Command): Command {
  return addComponentFlags(command, 'basis', 'penalty', 'tuner')
    .argument('<file>', 'a table, or - for standard input')
    .option('--columns <columns>', 'the columns to use, separated by commas (default: all)', listFlag)
    .option('--lambda <value>', 'the penalty, or the rule that chooses it', (text) =>
      text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : text,
    )
    .option(
      '--set <name=value>',
      'any other option of the method, such as domain={"x":[0,1]}; may be repeated',
      settingFlag,
    )
    .option('--out <file>', 'save the model as JSON')
    .option('--plot <file>', 'draw it as SVG');
}

export function checkOutputs(file: string, { out, plot }: DensityFlags): void {
  checkOutputPath(out, [file]);
  checkOutputPath(plot, [file, out]);
}

/** The options of the fit. Flags win over `--set`. */
export function optionsOf<Options>(flags: DensityFlags, more: object): Options {
  const { columns, ignore, lambda } = flags;
  const given = Object.entries({ columns, ignore, lambda, ...more }).filter(([, value]) => value !== undefined);
  return { ...flags.set, ...Object.fromEntries(given) } as Options;
}

export async function writeOutputs(
  { out, plot }: DensityFlags,
  model: object,
  draw: (plots: typeof import('@summand/plot')) => string,
): Promise<void> {
  const { writeWholeFile } = await import('@summand/io/node');
  if (out !== undefined) writeWholeFile(out, `${JSON.stringify(model)}\n`);
  if (plot !== undefined) writeWholeFile(plot, draw(await import('@summand/plot')));
}
