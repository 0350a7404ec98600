// The reply to a GraphQL query, from the query's own selection set.
import { child, stringOr } from '../../json/value.js';
import { graphql } from '../../libraries.js';
import type { SeenRequest } from '../../world/upstreams/request.js';
import { isPlural } from './names.js';
import { fieldIn, newSketch, type Sketch } from './sketch.js';

const MOST_FIELDS = 5000;
/** A connection holds its list under one of these. */
const LISTS = ['nodes', 'edges'];

export function queryIn({ body, query }: SeenRequest): string | undefined {
  const text = stringOr(child(body, 'query') ?? query.query);
  return text && /^\s*(#.*\s+)*((query|mutation|fragment)\b[^{]*)?\{[\s\S]*\}\s*$/.test(text) ? text : undefined;
}

/** What we read of a definition or a selection. The parser's own types need the package `graphql`. */
interface QueryNode {
  kind: 'OperationDefinition' | 'FragmentDefinition' | 'Field' | 'FragmentSpread' | 'InlineFragment';
  name?: { value: string };
  alias?: { value: string };
  typeCondition?: { name: { value: string } };
  selectionSet?: { selections: QueryNode[] };
}

function definitionsIn(text = ''): QueryNode[] {
  try {
    return text === '' ? [] : graphql().parse(text, { noLocation: true }).definitions;
  } catch {
    return [];
  }
}

class Selections {
  #fieldsLeft = MOST_FIELDS;

  constructor(private readonly definitions: QueryNode[]) {}

  /** `within` are the fragments that are being spread, since one may name itself. */
  add(sketch: Sketch, { selectionSet, typeCondition }: QueryNode, within: QueryNode[]): void {
    if (!selectionSet) return;
    sketch.kind = 'object';
    for (const selection of selectionSet.selections) {
      if (this.#fieldsLeft-- <= 0) return;
      if (selection.kind === 'Field') this.#addField(sketch, selection, within);
      else this.#addFragment(sketch, selection, within);
    }
    const typeName = sketch.fields.get('__typename');
    if (typeName) typeName.value ??= typeCondition?.name.value;
  }

  #addField(parent: Sketch, selection: QueryNode, within: QueryNode[]): void {
    const name = selection.name?.value ?? '';
    const field = fieldIn(parent, selection.alias?.value ?? name);
    // A field about errors or further pages must be there once it is selected, but with nothing in it.
    if (field.isAbsent) Object.assign(field, { isAbsent: false, value: isPlural(name) ? [] : null });
    if (LISTS.includes(name)) field.lists = 1;
    this.add(field, selection, within);
  }

  #addFragment(sketch: Sketch, selection: QueryNode, within: QueryNode[]): void {
    const isNamed = ({ kind, name }: QueryNode) =>
      kind === 'FragmentDefinition' && name?.value === selection.name?.value;
    const fragment = selection.kind === 'InlineFragment' ? selection : this.definitions.find(isNamed);
    if (fragment && !within.includes(fragment)) this.add(sketch, fragment, [...within, fragment]);
  }
}

/** Gives nothing when the request holds no GraphQL. */
export function sketchOfQuery(request: SeenRequest): Sketch | undefined {
  const definitions = definitionsIn(queryIn(request));
  const operations = definitions.filter(({ kind }) => kind === 'OperationDefinition');
  const wanted = child(request.body, 'operationName');
  const operation = operations.find(({ name }) => name?.value === wanted) ?? operations[0];
  if (!operation) return undefined;
  const body = newSketch({ kind: 'object' });
  new Selections(definitions).add(fieldIn(body, 'data'), operation, []);
  return body;
}
