// An ESLint rule: code asks a Basis, Penalty, Loss, Tuner or Smoother what it can do, never what it is called.
//
// It reads no types. An expression is surely a component's name if it reads like `loss.name` or `options.family`, also
// through a variable; then any test against fixed text is reported. Any other `name` is reported only where the text is
// the name of a released component.
import { readFileSync } from 'node:fs';

const ROLE = /^(family|loss|basis|penalty|tuner|smoother)$/;
const HOLDER = /(family|loss(es)?|bas[ie]s|penalty|penalties|tuners?|smoothers?)$/i;
const TEXT_TESTS = ['startsWith', 'endsWith', 'includes', 'match'];
const LIST_TESTS = ['includes', 'has', 'get', 'indexOf'];

const { readers, bases, losses, penalties, tuners, smoothers } = JSON.parse(
  readFileSync(new URL('../compatibility/format-1/names.json', import.meta.url), 'utf8'),
);
const RELEASED = new Set([readers, bases, losses, penalties, tuners, smoothers].flat());

export const noComponentName = {
  meta: {
    type: 'problem',
    schema: [],
    messages: { asked: 'Ask the component what it can do, not its name: a plugin must work as a built-in does.' },
  },
  create(context) {
    function test(node, subject, against) {
      const certainty = certaintyOf(subject, context);
      const texts = certainty && textsOf(against, context);
      const isAsked = certainty === 'sure' ? Boolean(texts) : texts?.some((text) => RELEASED.has(text));
      if (isAsked) context.report({ node, messageId: 'asked' });
      return isAsked;
    }
    return {
      BinaryExpression(node) {
        if (node.operator === 'in') test(node, node.left, node.right);
        else if (/^[=!]==?$/.test(node.operator) && !test(node, node.left, node.right))
          test(node, node.right, node.left);
      },
      SwitchStatement: (node) =>
        node.cases.some((own) => own.test && test(node.discriminant, node.discriminant, own.test)),
      MemberExpression: (node) => node.computed && test(node, node.property, node.object),
      CallExpression(node) {
        const [first, second, third] = node.arguments;
        const callee = bare(node.callee);
        const called = wordOf(callee);
        if (called === 'hasOwn' && second) test(node, second, first);
        else if (called === 'checkChoice' && third) test(node, second, third);
        else if (callee.type !== 'MemberExpression' || !first) return;
        else if (TEXT_TESTS.includes(called) && test(node, callee.object, first)) return;
        else if (LIST_TESTS.includes(called) || called === 'test') test(node, first, callee.object);
      },
    };
  },
};

/** Without the wrappers that do not change a value. */
function bare(node) {
  const isWrapper = /^(ChainExpression|TS(As|NonNull|Satisfies)Expression)$/.test(node.type);
  return isWrapper ? bare(node.expression) : node;
}

/** The last word of `a`, `b.a`, `a[0]` or `a()`. */
function wordOf(wrapped) {
  const node = bare(wrapped);
  if (node.type === 'MemberExpression') return node.computed ? wordOf(node.object) : node.property.name;
  return node.type === 'CallExpression' ? wordOf(node.callee) : (node.name ?? '');
}

function definitionOf(identifier, context) {
  for (let scope = context.sourceCode.getScope(identifier); scope; scope = scope.upper)
    if (scope.set.has(identifier.name)) return scope.set.get(identifier.name).defs[0];
  return undefined;
}

/** Whether an expression is a component's name: 'sure', 'maybe' or undefined. */
function certaintyOf(wrapped, context) {
  const node = bare(wrapped);
  const best = (...found) => ['sure', 'maybe'].find((certainty) => found.includes(certainty));
  const of = (part) => certaintyOf(part, context);
  if (node.type === 'ConditionalExpression') return best(of(node.consequent), of(node.alternate));
  if (node.type === 'LogicalExpression') return best(of(node.left), of(node.right));
  if (node.type === 'MemberExpression' && !node.computed) return ofMember(wordOf(node.object), node.property.name);
  if (node.type !== 'Identifier') return undefined;
  const definition = definitionOf(node, context);
  const byWord = ofMember('', node.name);
  if (!definition) return byWord;
  const { parent } = definition.name;
  const property = parent.type === 'AssignmentPattern' ? parent.parent : parent;
  if (property.type === 'Property') {
    const { parent: source, typeAnnotation } = property.parent;
    const holder = typeAnnotation?.typeAnnotation.typeName ?? source.init ?? source.key;
    return best(byWord, ofMember(holder ? wordOf(holder) : '', property.key.name));
  }
  const isAlias = parent.type === 'VariableDeclarator' && parent.init && parent.init.range[1] <= node.range[0];
  return best(byWord, isAlias && of(parent.init));
}

function ofMember(holder, key) {
  if (key === 'name') return HOLDER.test(holder) ? 'sure' : 'maybe';
  return ROLE.test(key) ? 'sure' : undefined;
}

/** The fixed text that an expression holds, as a value, as items or as keys. It is empty where it cannot be read. */
function textsOf(wrapped, context) {
  const node = bare(wrapped);
  switch (node.type) {
    case 'Literal':
      return node.regex ? [] : typeof node.value === 'string' ? [node.value] : undefined;
    case 'TemplateLiteral':
      return node.expressions.length === 0 ? [node.quasis[0].value.cooked] : undefined;
    case 'ArrayExpression': {
      const items = node.elements.map((item) => item && textsOf(item, context)).filter(Boolean);
      return items.length > 0 ? items.flat() : undefined;
    }
    case 'ObjectExpression':
      return node.properties.length > 0 ? node.properties.map(({ key }) => key?.name ?? key?.value) : undefined;
    case 'NewExpression':
      return node.arguments[0] && textsOf(node.arguments[0], context);
    case 'MemberExpression':
      // As in `poisson().name`.
      return node.property.name === 'name' && bare(node.object).type === 'CallExpression' ? [] : undefined;
    case 'Identifier': {
      const definition = definitionOf(node, context);
      if (definition?.type === 'ImportBinding') return /^[A-Z_]+$/.test(node.name) ? [] : undefined;
      const { id, init } = definition?.node ?? {};
      const isConstant = definition?.parent?.kind === 'const' && id === definition.name && init;
      return isConstant ? textsOf(init, context) : undefined;
    }
    default:
      return undefined;
  }
}
