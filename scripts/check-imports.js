// Checks that imports point one way, between packages and between files, types too, as docs/architecture.md describes.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { importCycles, importedFile, importProblem } from './imports.js';

const graph = new Map();
const roots = ['packages', 'apps'].flatMap((area) => readdirSync(area).map((folder) => `${area}/${folder}`));
for (const root of roots.filter((root) => existsSync(`${root}/src`))) {
  const manifest = JSON.parse(readFileSync(`${root}/package.json`, 'utf8'));
  for (const name of readdirSync(`${root}/src`, { recursive: true }).filter((name) => name.endsWith('.ts'))) {
    const file = `${root}/src/${name.replaceAll('\\', '/')}`;
    graph.set(file, []);
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      const target = fileName.startsWith('.') && importedFile(file, fileName);
      if (target) graph.get(file).push(target);
      const problem = importProblem(file, fileName, manifest);
      if (!problem) continue;
      console.error(`${file}: the import of ${fileName} ${problem}.`);
      process.exitCode = 1;
    }
  }
}
for (const cycle of importCycles(graph)) {
  console.error(`These files import each other: ${cycle.join(' -> ')}`);
  process.exitCode = 1;
}
