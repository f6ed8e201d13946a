// TypeDoc gives a class and its props a page each, and groups props only by a tag on every one. This puts them on one page.
import ts from 'typescript';
import { docOf, isShape, type Member, membersOf, signatureOf, sourceOf } from './members';
import type { ApiItem } from './surface';
import { FEW_PROPS, topicOf, TOPICS } from './topics';

const GENERATED = 'Generated from the source by `npm run update`.';
/** Their fields are Kubernetes' own, or their definition is arithmetic on types. The comment says all. */
const OPAQUE =
  /^(PodTemplate|Affinity|Toleration|Network(Peer|EgressRule)|Overrides|DefinitionResult|PulumiResource|WorkloadProps)$/;

class Reference {
  readonly #byName: Map<string, ApiItem>;
  /** The types that a page has named. Only they get a section, which leaves out bases and helpers. */
  readonly #mentioned = new Set<ApiItem>();
  /** The page that shows a construct's props, by the name of their type. */
  readonly #propsPages = new Map<string, string>();

  constructor(
    private readonly items: readonly ApiItem[],
    private readonly checker: ts.TypeChecker,
  ) {
    this.#byName = new Map(items.map((item) => [item.name, item]));
    for (const item of this.#classes()) {
      const name = this.#propsOf(item)?.type?.getText().replace(/<.*/, '');
      if (name !== undefined) this.#propsPages.set(name, `${item.name}.md#props`);
    }
  }

  pages(): Record<string, string> {
    const pages = Object.fromEntries(this.#classes().map((item) => [`${item.name}.md`, this.#classPage(item)]));
    const functions = this.items.filter(({ declaration }) => ts.isFunctionDeclaration(declaration));
    pages['functions.md'] = ['# Functions', GENERATED, ...functions.flatMap((item) => this.#functionSection(item))];
    const summary = ({ name, declaration }: ApiItem, page: string): string =>
      `| [${name}](${page}) | ${docOf(declaration).text.replace(/(?<=\.) .*/, '')} |`;
    pages['README.md'] = [
      '# API reference',
      `${GENERATED} [Types](types.md) has what the props are made of.`,
      ['| Construct | |', '|---|---|', ...this.#classes().map((item) => summary(item, `${item.name}.md`))].join('\n'),
      ['| Function | |', '|---|---|', ...functions.map((item) => summary(item, `functions.md#${item.name.toLowerCase()}`))].join(
        '\n',
      ),
    ];
    for (const item of this.items) if (item.entryPoint) this.#link(item.name);
    // The set grows as it is read.
    const sections = new Map<string, string[]>();
    for (const item of this.#mentioned) sections.set(item.name, this.#typeSection(item));
    pages['types.md'] = ['# Types', GENERATED, ...[...sections.keys()].sort().flatMap((name) => sections.get(name) ?? [])];
    return Object.fromEntries(Object.entries(pages).map(([page, blocks]) => [page, blocks.filter(Boolean).join('\n\n')]));
  }

  #classes(): ApiItem[] {
    const isAbstract = ({ declaration }: ApiItem): boolean =>
      Boolean(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Abstract);
    return this.items.filter((item) => ts.isClassDeclaration(item.declaration) && !isAbstract(item));
  }

  #constructorOf({ declaration }: ApiItem): ts.ConstructorDeclaration | undefined {
    return (declaration as ts.ClassDeclaration).members.find(ts.isConstructorDeclaration);
  }

  #propsOf(item: ApiItem): ts.ParameterDeclaration | undefined {
    return this.#constructorOf(item)?.parameters[2];
  }

  #link(name: string): string {
    const item = this.#byName.get(name);
    if (item === undefined || ts.isFunctionDeclaration(item.declaration)) return name;
    if (this.#classes().includes(item)) return `[${name}](${name}.md)`;
    if (!this.#propsPages.has(name)) this.#mentioned.add(item);
    return `[${name}](${this.#propsPages.get(name) ?? `types.md#${name.toLowerCase()}`})`;
  }

  #code(text: string): string {
    return text
      .replace(/Readonly<Record<string, (.*)>>/, 'Record<string, $1>')
      .replace(/\bDictionary</g, 'Record<string, ')
      .replace(/[<>|[\]*_]/g, '\\$&')
      .replace(/(?<![\w.'])[A-Z]\w+/g, (name) => this.#link(name));
  }

  #table(members: readonly Member[], heading: string): string {
    if (members.length === 0) return '';
    const hasDefaults = members.some(({ fallback }) => fallback);
    const cell = (text: string): string => text.replaceAll('|', '\\|');
    const rows = members.map(({ name, isOptional, isMethod, type, fallback, text }) => [
      `\`${name}${isMethod ? '()' : ''}${isOptional ? '?' : ''}\``,
      this.#code(type),
      ...(hasDefaults ? [isOptional ? cell(fallback) : 'required'] : []),
      cell(text),
    ]);
    const head = [heading, 'Type', ...(hasDefaults ? ['Default'] : []), ''];
    return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
  }

  /** Of a type that extends one of Pulumi's, only its own. */
  #ownMembers(node: ts.Node): Member[] {
    const type = this.checker.getNonNullableType(this.checker.getTypeAtLocation(node));
    const isPulumis = (name: string): boolean =>
      type.getProperty(name)?.declarations?.[0]?.getSourceFile().fileName.includes('node_modules/') === true;
    return membersOf(type, this.checker).filter(({ name }) => !isPulumis(name));
  }

  #intro({ declaration, entryPoint }: ApiItem): string {
    const from = entryPoint?.includes('/') ? `From \`${entryPoint}\`.` : '';
    const bases = ts.isInterfaceDeclaration(declaration) ? (declaration.heritageClauses?.[0]?.types.map(sourceOf) ?? []) : [];
    const ofPulumi = bases.filter((base) => base.includes('pulumi.')).map((base) => `It also has \`${base}\`.`);
    return [docOf(declaration).text, from, ...ofPulumi].join(' ').trim();
  }

  #classPage(item: ApiItem): string[] {
    const constructor = this.#constructorOf(item);
    const propsType = this.#propsOf(item)?.type;
    const props = propsType ? this.#ownMembers(propsType) : [];
    const sections = Object.keys(TOPICS).flatMap((topic) => {
      const members = props.length > FEW_PROPS ? props.filter(({ name }) => topicOf(name) === topic) : [];
      const order = TOPICS[topic]?.split(' ') ?? [];
      members.sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name));
      return members.length === 0 ? [] : [`### ${topic}`, this.#table(members, 'Prop')];
    });
    const members = this.#ownMembers(item.declaration);
    const headed = (heading: string, table: string): string[] => (table === '' ? [] : [heading, table]);
    return [
      `# ${item.name}`,
      this.#intro(item),
      constructor ? `new ${item.name}${this.#code(signatureOf(constructor))}` : '',
      '## Props',
      ...(sections.length > 0 ? sections : [this.#table(props, 'Prop')]),
      ...headed(
        '## Properties',
        this.#table(
          members.filter(({ isMethod }) => !isMethod),
          'Property',
        ),
      ),
      ...headed(
        '## Methods',
        this.#table(
          members.filter(({ isMethod }) => isMethod),
          'Method',
        ),
      ),
      GENERATED,
    ];
  }

  #functionSection(item: ApiItem): string[] {
    return [
      `## ${item.name}`,
      this.#intro(item),
      `${item.name}${this.#code(signatureOf(item.declaration as ts.FunctionDeclaration))}`,
    ];
  }

  #typeSection(item: ApiItem): string[] {
    const { name, declaration } = item;
    const head = [`## ${name}`, this.#intro(item)];
    if (OPAQUE.test(name)) return head;
    if (!ts.isTypeAliasDeclaration(declaration)) return [...head, this.#table(this.#ownMembers(declaration), 'Member')];
    const type = this.checker.getTypeAtLocation(declaration);
    const variants = type.isUnion() ? type.types : [type];
    if (!variants.every((variant) => isShape(variant, this.checker))) return [...head, this.#code(sourceOf(declaration.type))];
    const tableOf = (variant: ts.Type): string[] => {
      const named = variant.getSymbol()?.declarations?.find(ts.isInterfaceDeclaration);
      return [named && variants.length > 1 ? docOf(named).text : '', this.#table(membersOf(variant, this.checker), 'Member')];
    };
    return [...head, variants.length > 1 ? 'It has one of these forms.' : '', ...variants.flatMap(tableOf)];
  }
}

/** The text of each page, by its file's name. */
export function apiReference(items: readonly ApiItem[], checker: ts.TypeChecker): Record<string, string> {
  return new Reference(items, checker).pages();
}
