// The commands, arguments, flags and `fit` methods of the command line, and what would break a released use of them.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** Describes the command line of a built checkout, by command. */
export async function describeCommands(checkout) {
  const file = join(checkout, 'apps/cli/dist/modules.js');
  const { modulesIn } = await import(pathToFileURL(file));
  const program = new (createRequire(file)('commander').Command)('summand');
  for (const { register } of (await modulesIn('commands')).values()) await register(program);
  const commands = Object.fromEntries(describeCommand(program, []));
  commands['summand fit'].methods = [...(await modulesIn('methods')).keys()];
  return commands;
}

function describeCommand(command, parents) {
  const words = [...parents, command.name()];
  const flags = command.options.flatMap(({ short, long, required, optional, mandatory, argChoices }) => {
    const flag = { value: required ? 'needed' : optional ? 'optional' : 'none', mandatory, choices: argChoices };
    return [short, long].filter(Boolean).map((name) => [name, flag]);
  });
  const given = command.registeredArguments;
  const own = {
    least: given.filter(({ required }) => required).length,
    most: given.some(({ variadic }) => variadic) ? Number.MAX_SAFE_INTEGER : given.length,
    flags: Object.fromEntries(flags),
  };
  return [[words.join(' '), own], ...command.commands.flatMap((child) => describeCommand(child, words))];
}

/** A sentence for each break. */
export function commandBreaks(released, current) {
  return Object.entries(released).flatMap(([name, before]) =>
    (current[name] ? breaksOf(before, current[name]) : ['the command is gone']).map((problem) => `${name}: ${problem}`),
  );
}

function breaksOf(before, now) {
  const problems = [];
  if (now.least > before.least || now.most < before.most) problems.push('it takes another number of arguments');
  for (const method of before.methods ?? [])
    if (!now.methods.includes(method)) problems.push(`the method ${method} is gone`);
  for (const [name, { value, choices }] of Object.entries(before.flags)) {
    const flag = now.flags[name];
    if (!flag) problems.push(`${name} is gone`);
    else if (flag.value !== value && !(value === 'needed' && flag.value === 'optional'))
      problems.push(`${name} takes its value otherwise`);
    else if (flag.choices && !choices?.every((choice) => flag.choices.includes(choice)))
      problems.push(`${name} has fewer choices`);
  }
  for (const [name, { mandatory }] of Object.entries(now.flags))
    if (mandatory && !before.flags[name]?.mandatory) problems.push(`${name} has become required`);
  return problems;
}
