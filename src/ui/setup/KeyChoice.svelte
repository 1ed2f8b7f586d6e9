<script lang="ts">
  import type { MethodInfo } from '../../lab/background/experiment-service.ts';
  import { keys, keyTitle } from '../keys/keys.svelte.ts';
  import { getFormContext } from './form-context.ts';
  import type { Draft } from './form.ts';

  let { method, entry = $bindable() }: { method: MethodInfo; entry: Draft['watermarks'][number] } =
    $props();
  const { form } = getFormContext();
  const own = $derived(keys.stored.filter(({ spec }) => spec.algorithm_name === method.name));
  const secretsOf = (settings: Record<string, unknown>): string =>
    JSON.stringify(
      method.secrets.map(
        (name) => settings[name] ?? method.parameters.find((each) => each.name === name)?.default,
      ),
    );
  const chosen = $derived(
    secretsOf(entry) === secretsOf({})
      ? 'public'
      : (own.find(({ spec }) => secretsOf(spec) === secretsOf(entry))?.id ?? 'typed'),
  );

  function choose(id: string): void {
    if (chosen === 'typed') form.keepVersion('Before choosing another key');
    const key = own.find((each) => each.id === id);
    entry = { ...structuredClone(key?.spec), algorithm_name: method.name, label: entry.label };
  }
</script>

<label class="field">
  Key
  <select value={chosen} onchange={(event) => choose(event.currentTarget.value)}>
    <option value="public">Public default</option>
    {#each own as key (key.id)}<option value={key.id}>{keyTitle(key)}</option>{/each}
    {#if chosen === 'typed'}<option value="typed">As set below</option>{/if}
  </select>
</label>
