import { type ConfigurableMethod, describeParameters } from '../core/settings/method.ts';

/** Each method with its parameters and their defaults, for the end of a command's help. */
export function methodList(heading: string, methods: readonly ConfigurableMethod[]): string {
  const lines = methods.map((method) => {
    const parameters = describeParameters(method).map(({ name, default: value }) =>
      value === undefined ? name : `${name}=${JSON.stringify(value)}`,
    );
    return `  ${method.name}(${parameters.join(', ')})`;
  });
  return ['', `${heading}:`, ...lines].join('\n');
}
