import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { rfusim } from '../support/tools.js';

const PAGE = new URL('../../docs/keys.md', import.meta.url).pathname;
const code = (value) => `\`${typeof value === 'string' ? value : JSON.stringify(value).replaceAll('"', '')}\``;
const number = (value) => value.toLocaleString('en-US');

function valuesOf(schema) {
  if (schema.anyOf) return schema.anyOf.map(valuesOf).join(', or ');
  if (Array.isArray(schema.type)) return valuesOf({ anyOf: schema.type.map((type) => ({ type })) });
  if (schema.enum) return schema.enum.map(code).join(', ');
  if ('const' in schema) return code(schema.const);
  if (schema.type === 'array') return `A list of ${valuesOf(schema.items)}`;
  if (schema.type === 'boolean') return '`true`, `false`';
  if (schema.type === 'string') return 'Text';
  if (schema.type === 'null') return '`null`';
  const least = 'exclusiveMinimum' in schema ? `Over ${number(schema.exclusiveMinimum)}` : number(schema.minimum);
  return schema.maximum < Number.MAX_SAFE_INTEGER ? `${least} to ${number(schema.maximum)}` : `${least} or more`;
}

function rowsOf({ properties }, preset, prefix) {
  return Object.entries(properties).flatMap(([name, schema]) => {
    if (schema.properties) return rowsOf(schema, preset[name], `${prefix}${name}.`);
    const differs = code(schema.default) !== code(preset[name]);
    const usual = differs ? `${code(preset[name])} (${code(schema.default)})` : code(preset[name]);
    return `| ${code(prefix + name)} | ${usual} | ${valuesOf(schema)} | ${schema.description} |`;
  });
}

test('the page of keys is what the schema says', async () => {
  const [schema, { config }] = ['--schema', '--json'].map((flag) => JSON.parse(rfusim(['config', flag]).stdout));
  const rows = rowsOf({ properties: { ...schema.properties, extends: { properties: {} } } }, config, '');
  const sectionOf = (row) => /^\| `(\w+)\./.exec(row)?.[1] ?? 'Others';
  const sections = [...new Set(rows.toReversed().map(sectionOf))].toReversed().map((section) => {
    const own = rows.filter((row) => sectionOf(row) === section);
    return [`## ${section}\n`, '| Key | Default | Values | Meaning |', '|-|-|-|-|', ...own].join('\n');
  });
  const page = [
    '# Configuration keys',
    `The default is that of the \`chimaera\` preset. A file that extends no preset gets the one in brackets, where there is one.
[Configuration](configuration.md) says how to set them. \`npx vitest run test/docs -u\` writes this page from \`rfusim config --schema\`.`,
    ...sections,
  ].join('\n\n');
  await expect(await format(page, { ...(await resolveConfig(PAGE)), parser: 'markdown' })).toMatchFileSnapshot(PAGE);
});
