/**
 * The packages of Summand's own that a saved model may need, each with the plugin that it exports and the kinds of
 * model, bases, losses and smoothers in that. It serves only to tell a user what to install. Any other component says
 * so itself, in `package`.
 */
const PROVIDERS = [
  'bayes bayesPlugin additive-gp bann',
  'cosso cossoPlugin anova-kernel pursuit-atoms pattern hinge',
  'density-anova densityPlugin joint-density conditional-density mixed-density tv-density',
  'mmd-pooling mmdPoolingPlugin harmonization multi-site-lasso',
  'screening screeningPlugin kernel-selection learner-selection',
  'smoothers smoothersPlugin by curve thin-plate',
  'spam spamPlugin by-task reproducing-kernel smoothed-curve smoothed-curves multi-response transformed-response additive-network',
  'wavelets waveletsPlugin wavelet interpolated poisson-identity',
  'additive additivePlugin additive',
];

/** Where a name comes from and what to do about it, if it is one of Summand's own. */
export function remedyFor(name: string): string | undefined {
  const [folder, plugin] = PROVIDERS.map((line) => line.split(' ')).find((words) => words.includes(name, 2)) ?? [];
  return folder && `Install @summand/${folder}, and pass its ${plugin} among the plugins.`;
}
