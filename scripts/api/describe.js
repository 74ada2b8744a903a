// Flattens what entry points export into plain JSON, in which inheritance, aliases and file layout no longer show.
//
// A type is a keyword or a literal, as text, or the position of one of these in `types`:
//   { any }                        a union          { all }         an intersection that does not flatten
//   { named, of }                  a type from outside the workspace, such as Promise or Array, and its arguments
//   { tuple, least, readonly }     a tuple
//   { members, optional, index, calls, constructors, instance }   an object or a function
import ts from 'typescript';

const { TypeFlags, ObjectFlags, SymbolFlags } = ts;

/** Takes the declaration file of each entry point, by name. Gives `{ entries, types }`. */
export function describeTypes(files, program = programOf(files)) {
  const checker = program.getTypeChecker();
  const positions = new Map();
  const types = [];

  function describeExport(exported) {
    const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    const isTypeOnly = exported.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
    return {
      ...(symbol.flags & SymbolFlags.Value && !isTypeOnly ? { value: describe(checker.getTypeOfSymbol(symbol)) } : {}),
      ...(symbol.flags & SymbolFlags.Type ? { type: describe(checker.getDeclaredTypeOfSymbol(symbol)) } : {}),
    };
  }

  function describe(type) {
    if (type.flags & TypeFlags.TypeParameter) return type.isThisType ? describe(type.getConstraint()) : 'parameter';
    if (!(type.flags & (TypeFlags.Object | TypeFlags.UnionOrIntersection))) return checker.typeToString(type);
    if (!positions.has(type)) {
      const position = types.push(null) - 1;
      positions.set(type, position);
      types[position] = describeCompound(type);
    }
    return positions.get(type);
  }

  function describeCompound(type) {
    if (type.isUnion()) return { any: type.types.map(describe) };
    if (type.isIntersection() && !type.types.every(isPlainObject)) return { all: type.types.map(describe) };
    const parts = () => (type.objectFlags & ObjectFlags.Reference ? checker.getTypeArguments(type) : []);
    if (checker.isTupleType(type))
      return { tuple: parts().map(describe), least: type.target.minLength, readonly: type.target.readonly };
    if (isForeign(type))
      return {
        named: type.symbol.name,
        of: parts()
          .slice(0, type.target?.typeParameters?.length ?? 0)
          .map(describe),
      };
    return describeObject(type);
  }

  function describeObject(type) {
    const members = checker.getPropertiesOfType(type).filter(isVisible);
    const nameOf = (member) => (member.name.startsWith('__@') ? checker.symbolToString(member) : member.name);
    const index = type.getStringIndexType() ?? type.getNumberIndexType();
    const unlessEmpty = (list) => (list.length > 0 ? list : undefined);
    return {
      members: Object.fromEntries(members.map((member) => [nameOf(member), describe(checker.getTypeOfSymbol(member))])),
      optional: unlessEmpty(members.filter(({ flags }) => flags & SymbolFlags.Optional).map(nameOf)),
      index: index && describe(index),
      calls: unlessEmpty(type.getCallSignatures().map(describeSignature)),
      constructors: unlessEmpty(type.getConstructSignatures().map(describeSignature)),
      instance: isInstance(type) || undefined,
    };
  }

  function describeSignature(signature) {
    return {
      parameters: signature.parameters.map((parameter) => describe(checker.getTypeOfSymbol(parameter))),
      least: signature.minArgumentCount,
      returns: describe(signature.getReturnType()),
    };
  }

  const entries = Object.entries(files).map(([entry, file]) => {
    const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
    return [entry, Object.fromEntries(exported.map((symbol) => [symbol.name, describeExport(symbol)]))];
  });
  return { entries: Object.fromEntries(entries), types };
}

export function programOf(files) {
  return ts.createProgram(Object.values(files), { module: ts.ModuleKind.NodeNext, strict: true, types: [] });
}

function isPlainObject(type) {
  return type.flags & TypeFlags.Object && !isForeign(type) && !isInstance(type);
}

function isInstance(type) {
  return Boolean((type.target ?? type).objectFlags & ObjectFlags.Class);
}

/** A class or an interface of the language or of a dependency. */
function isForeign({ symbol }) {
  const isNamed = symbol?.flags & (SymbolFlags.Class | SymbolFlags.Interface);
  return isNamed && symbol.declarations[0].getSourceFile().fileName.includes('/node_modules/');
}

function isVisible({ name, flags, valueDeclaration }) {
  const isPrivate = valueDeclaration && ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.Private;
  return !isPrivate && !name.startsWith('#') && !(flags & SymbolFlags.Prototype);
}
