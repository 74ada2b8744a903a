// The public API as text to read in a diff: the built declarations, and the command line's flags.
import { join, sep } from 'node:path';
import ts from 'typescript';
import { run } from '../workspace.js';

/** The text of each file of api/, by file name. */
export function snapshot(checkout, entries, program) {
  return new Map([
    ...entries.map((entry) => [
      `${entry.name.replace('@summand/', '').replace('/', '-')}.txt`,
      declarations(entry, program),
    ]),
    ['cli.txt', commandLine(checkout, [])],
  ]);
}

/** The names that an entry exports, then their declarations and those of the package's types that they mention. */
function declarations({ home, file }, program) {
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  const nodes = new Set(exported.flatMap((symbol) => original(symbol).declarations));
  const visit = (node) => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    for (const used of (symbol && original(symbol).declarations) || [])
      if (
        ts.isSourceFile(used.parent ?? used) &&
        join(used.getSourceFile().fileName).startsWith(join(home, 'dist') + sep)
      )
        nodes.add(used);
    ts.forEachChild(node, visit);
  };
  for (const node of nodes) visit(node);
  const texts = [...nodes].map((node) =>
    printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^(export )?(declare )?/, ''),
  );
  return `${[
    exported
      .map(({ name }) => name)
      .sort()
      .join('\n'),
    ...texts.sort(),
  ].join('\n\n')}\n`;
}

/** Each command's usage, flags and methods, without their descriptions. */
function commandLine(checkout, words) {
  const [usage, ...sections] = run('node', ['apps/cli/bin/summand.js', ...words, '--help'], checkout).split('\n\n');
  const listed = (titles) =>
    sections
      .filter((section) => titles.test(section))
      .flatMap((section) => [...section.matchAll(/^ {2}(\S+(?: \S+)*)/gm)].map(([, item]) => item));
  // The first page lists its commands under several headings.
  const commands = listed(words.length === 0 ? /^(?!Options:|Examples:)/ : /^Commands:/)
    .map((item) => item.split(' ')[0])
    .filter((name) => name !== 'help');
  if (words.length === 0) commands.sort();
  const flags = listed(/^/).filter((item) => item.startsWith('-'));
  const methods = listed(/^Methods:/).map((item) => `method ${item.split(' ')[0]}`);
  return [
    `${[usage, ...flags, ...methods].join('\n  ')}\n`,
    ...commands.map((name) => commandLine(checkout, [...words, name])),
  ].join('\n');
}
