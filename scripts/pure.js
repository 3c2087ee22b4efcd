// A package says that its files have no side effects, so a user's bundler may drop any file that is not used. Joined into
// one file they lose that: every call at the top level would have to stay, with all that it needs. This plug-in says the
// same thing of each declaration, in the way that bundlers understand.

const PURE = '/* @__PURE__ */ ';

/** Whether a bundler can see for itself that evaluating an expression does nothing. */
function isPlain(node) {
  switch (node?.type) {
    case undefined:
    case 'Literal':
    case 'Identifier':
    case 'ArrowFunctionExpression':
    case 'FunctionExpression':
      return true;
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
      return isPlain(node.expression);
    case 'UnaryExpression':
      return node.argument.type === 'Literal';
    case 'ArrayExpression':
      return node.elements.every(isPlain);
    case 'ObjectExpression':
      return node.properties.every((each) => each.type === 'Property' && !each.computed && isPlain(each.value));
    default:
      return false;
  }
}

/** The expressions that a statement evaluates when its module loads. */
function initialisersOf(statement) {
  const node = statement.declaration ?? statement;
  if (node.type === 'VariableDeclaration') return node.declarations.map(({ init }) => init);
  if (node.type !== 'ClassDeclaration') return [];
  return node.body.body.filter((each) => each.static && each.type === 'PropertyDefinition').map(({ value }) => value);
}

function marked(node, text) {
  const isSimpleCall = node.callee !== undefined && isPlain(node.callee) && node.arguments.every(isPlain);
  return isSimpleCall ? PURE + text : `${PURE}(() => (${text}))()`;
}

export const markPure = {
  name: 'mark-pure',
  transform(code) {
    const initialisers = this.parse(code, { lang: 'ts' }).body.flatMap(initialisersOf);
    for (const node of initialisers.filter((each) => !isPlain(each)).reverse()) {
      code = code.slice(0, node.start) + marked(node, code.slice(node.start, node.end)) + code.slice(node.end);
    }
    // No line moves, so the source map stays good.
    return { code, map: null };
  },
};
