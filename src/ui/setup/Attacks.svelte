<script lang="ts">
  import type { Chain } from '../../attacks/chain.ts';
  import { ATTACK_PRESETS, type PresetName } from '../../attacks/presets.ts';
  import { isRange } from '../../attacks/strength-range.ts';
  import type { MethodInfo } from '../../lab/background/experiment-service.ts';
  import Disclosure from '../components/Disclosure.svelte';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import { STRENGTHS } from '../inspect/strengths.ts';
  import { attackLabels, automaticName, type DraftAttack, isMisleading } from './attack-names.ts';
  import AttackMenu from './AttackMenu.svelte';
  import ChainEditor from './ChainEditor.svelte';
  import { getFormContext } from './form-context.ts';

  const { form, draft, kind, problemIn } = getFormContext();
  const { methods }: { methods: MethodInfo[] } = $props();
  const labels = $derived(attackLabels(draft.attacks, methods));
  const suitable = $derived(methods.filter(({ media }) => (media ?? kind()) === kind()));
  const presets = $derived(
    Object.entries(ATTACK_PRESETS).flatMap(([name, { title, attacks }]) =>
      (Object.values(attacks) as Chain[])
        .flat()
        .every((step) => suitable.some((method) => method.name === step.name))
        ? { name, title }
        : [],
    ),
  );

  /** The values of each number that is swept or searched. */
  function strengthsIn(chain: Chain): string[] {
    return chain.flatMap(Object.entries).flatMap(([name, value]) => {
      if (isRange(value)) return `${value.from} to ${value.to}`;
      return name !== 'position' && Array.isArray(value) ? value.join(', ') : [];
    });
  }

  /** The same attack over its usual range, if it is a single step that has one. */
  function searchOf([step, ...others]: Chain): Chain | undefined {
    const usual = STRENGTHS[step.name];
    if (!usual || others.length > 0 || Object.values(step).some(isRange)) return undefined;
    const [parameter, from, to] = usual;
    const { alternatives = {} } = methods.find(({ name }) => name === step.name) ?? {};
    const kept = Object.entries(step).filter(
      ([name]) => alternatives[name] !== parameter && alternatives[parameter] !== name,
    );
    return [{ ...Object.fromEntries(kept), name: step.name, [parameter]: { from, to } }];
  }

  function searchInstead(condition: DraftAttack, search: Chain): void {
    if (condition.label) form.keepVersion('Before searching for a breaking point');
    Object.assign(condition, { chain: search, label: undefined });
  }

  function addPreset(name: string): void {
    const chains = Object.entries(
      structuredClone(ATTACK_PRESETS[name as PresetName].attacks) as Record<string, Chain>,
    );
    draft.attacks.push(
      ...chains.flatMap(([label, chain]) =>
        labels.includes(label)
          ? []
          : { chain, original: { name: label, chain: structuredClone(chain) } },
      ),
    );
  }
</script>

{#each draft.attacks as condition, index (condition)}
  {@const search = searchOf(condition.chain)}
  <Disclosure name="Settings of {labels[index]}" invalid={Boolean(problemIn('attacks', index))}>
    {#snippet head()}
      <span>
        {labels[index]}
        <small>{strengthsIn(condition.chain).join(' × ')}</small>
      </span>
      <button
        class="icon"
        aria-label="Remove {labels[index]}"
        onclick={() => draft.attacks.splice(index, 1)}
      >
        <Icon name="close" />
      </button>
    {/snippet}
    <ChainEditor
      bind:chain={condition.chain}
      path={['attacks', index]}
      methods={suitable}
      label="Chain another step"
      isCondition
    />
    <small>
      For a sweep, give a number several values, such as 90, 50, 10. To find where each picture
      breaks, give it a range from mild to harsh, such as 100&nbsp;to&nbsp;1.
    </small>
    {#if search}
      <button onclick={() => searchInstead(condition, search)}> Find the breaking point </button>
    {/if}
    <label class="field">
      Name <input
        type="text"
        maxlength="76"
        placeholder={labels[index]}
        bind:value={condition.label}
      />
    </label>
  </Disclosure>
  {#if isMisleading(condition, methods)}
    <Notice>
      “{labels[index]}” is a fixed name, and its settings are those of {automaticName(
        condition.chain,
        methods,
      )}.
      <button class="link" onclick={() => (condition.label = undefined)}>Rename it</button>
    </Notice>
  {/if}
{/each}
<div class="menus">
  <AttackMenu
    methods={suitable}
    label="Add an attack"
    onpick={(name) => draft.attacks.push({ chain: [{ name }] })}
  />
  <AttackMenu methods={presets} label="Add a preset" onpick={addPreset} />
</div>
{#if draft.attacks.length > 5}<button
    class="link"
    onclick={() => form.replace({ ...draft, attacks: [] }, 'Before removing all attacks')}
  >
    Remove all
  </button>{/if}

<style>
  .menus {
    display: grid;
    grid-template-columns: 1fr 1fr;
    gap: 5px;
  }
</style>
