// Draws the README's picture from the built packages: node scripts/picture.js
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readTableFile } from '../packages/io/dist/node.js';
import { plotEffects } from '../packages/plot/dist/index.js';
import { fit } from '../packages/summand/dist/index.js';
import { root } from './workspace.js';

const data = await readTableFile(join(root, 'data/retinopathy.csv'));
const plot = plotEffects(await fit(data, { target: 'progressed' }), { data, width: 280, height: 220 });
// In a file of its own, a plot cannot take the colour of the page, so it gets a ground that suits its black text.
const ground = '<rect x="-12" y="-8" width="100%" height="100%" rx="8" fill="#fff"/>';
const picture = plot.replace('viewBox="0 0', 'viewBox="-12 -8').replace('>', `>${ground}`);
writeFileSync(join(root, 'docs/retinopathy.svg'), `${picture}\n`);
