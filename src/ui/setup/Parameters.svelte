<script lang="ts">
  import { isRange } from '../../attacks/strength-range.ts';
  import type { ParameterInfo, Settings } from '../../core/settings/method.ts';
  import FieldError from '../components/FieldError.svelte';
  import type { Problem } from './problem.ts';

  interface Props {
    parameters: ParameterInfo[];
    values: Settings;
    /** Shown for what is not set, ahead of each parameter's own default. */
    defaults?: object;
    alternatives?: Readonly<Record<string, string>>;
    /** Whether a number may be a list of them, or a range such as "100 to 1". */
    sweeps?: boolean;
    /** What is wrong with these settings. */
    problem?: Problem;
  }
  let {
    parameters,
    values = $bindable(),
    defaults = {},
    alternatives = {},
    sweeps = false,
    problem,
  }: Props = $props();
  const id = $props.id();

  const rivalOf = (name: string): string | undefined =>
    alternatives[name] ?? Object.keys(alternatives).find((other) => alternatives[other] === name);

  function usual({ name, default: own }: ParameterInfo): unknown {
    const rival = rivalOf(name);
    return rival && values[rival] !== undefined ? undefined : ((defaults as Settings)[name] ?? own);
  }

  const show = (value: unknown): string =>
    isRange(value)
      ? `${value.from} to ${value.to}`
      : typeof value === 'string'
        ? value
        : (JSON.stringify(value) ?? '');

  /** Setting one spelling of a parameter clears the other. */
  function set(name: string, value: unknown): void {
    const dropped = [name, value === undefined ? undefined : rivalOf(name)];
    const kept = Object.entries(values).filter(([key]) => !dropped.includes(key));
    values = Object.fromEntries(value === undefined ? kept : [...kept, [name, value]]);
  }

  /** Text that is not JSON yet is passed on as it is, for the check to name. */
  function parsed(text: string): unknown {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  }

  /** A comma parts numbers only before a space, so that "0,5" is refused and not read as two. */
  function numbersIn(text: string): unknown {
    const [from, to] = /^\s*(\S+)\s+to\s+(\S+)\s*$/i.exec(text)?.slice(1).map(Number) ?? [];
    if (Number.isFinite(from) && Number.isFinite(to)) return { from, to };
    const numbers = text
      .trim()
      .replace(/[,;]$/, '')
      .split(/\s*;\s*|,?\s+/)
      .map(Number);
    return numbers.some(Number.isNaN) || !text.trim()
      ? text
      : numbers.length > 1
        ? numbers
        : numbers[0];
  }

  /** What is being typed is left alone, since it may not be whole yet. */
  function fill(input: HTMLInputElement, { name, type }: ParameterInfo): void {
    const value = values[name];
    if (document.activeElement !== input)
      input.value = type !== 'json' && Array.isArray(value) ? value.join(', ') : show(value);
  }

  function valueIn(input: HTMLInputElement, type: ParameterInfo['type']): unknown {
    // The earlier number must not run while the field shows something else.
    if (input.validity.badInput) return '';
    if (input.value === '') return undefined;
    if (type === 'text') return input.value;
    if (type === 'json') return parsed(input.value);
    return sweeps ? numbersIn(input.value) : input.valueAsNumber;
  }

  function typed({ name, type }: ParameterInfo, input: HTMLInputElement): void {
    set(name, valueIn(input, type));
  }
</script>

<div class="parameters">
  {#each parameters as parameter (parameter.name)}
    {@const { name, type, description, choices = [] } = parameter}
    {@const value = values[name] ?? usual(parameter)}
    {@const error = problem?.field === name ? problem.text : undefined}
    {@const common = {
      id: `${id}-${name}`,
      'aria-describedby': `${id}-${name}-about ${id}-${name}-error`,
      'aria-invalid': Boolean(error),
    }}
    <div class="parameter">
      <label for={common.id}><code>{name}</code></label>
      {#if type === 'boolean'}
        <input
          {...common}
          type="checkbox"
          checked={Boolean(value)}
          onchange={(event) => set(name, event.currentTarget.checked)}
        />
      {:else if type === 'choice'}
        <select
          {...common}
          value={show(value)}
          onchange={(event) => set(name, event.currentTarget.value || undefined)}
        >
          {#if parameter.default === undefined && usual(parameter) === undefined}<option value="">
              –
            </option>{/if}
          {#each new Set([...choices, show(value) || choices[0]]) as option (option)}<option>
              {option}
            </option>{/each}
        </select>
      {:else}
        <input
          {...common}
          type={type === 'text' || type === 'json' || sweeps ? 'text' : 'number'}
          min={parameter.min}
          max={parameter.max}
          step={type === 'integer' ? 1 : 'any'}
          {@attach (input) => fill(input, parameter)}
          placeholder={show(usual(parameter))}
          oninput={(event) => typed(parameter, event.currentTarget)}
        />
      {/if}
      <FieldError id="{common.id}-error" text={error} />
      <small id="{common.id}-about">{description}</small>
    </div>
  {/each}
</div>

<style>
  .parameters {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(min(280px, 100%), 1fr));
    align-items: start;
    gap: 8px 28px;
  }
  .parameter {
    display: grid;
    grid-template-columns: minmax(0, 1fr) 112px;
    align-items: center;
    gap: 0 8px;
  }
  label {
    overflow-wrap: anywhere;
  }
  [type='checkbox'] {
    justify-self: end;
  }
  small {
    grid-column: 1 / -1;
    margin-top: 1px;
  }
</style>
