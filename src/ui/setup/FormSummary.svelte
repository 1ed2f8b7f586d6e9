<script lang="ts">
  import { FORM_LINK, linkTo, route } from '../route.svelte.ts';
  import LinkNotices from '../state/LinkNotices.svelte';
  import { workspace } from '../state/workspace.svelte.ts';
  import type { Form, OpenedLink } from '../state/workspace.ts';
  import { describeDraft } from './describe-draft.ts';

  interface Props {
    form: Form;
    link?: OpenedLink;
    /** Above a run, only the way back to the user's own settings is shown. */
    brief: boolean;
  }
  const { form, link, brief }: Props = $props();

  function copyToLab(): void {
    const { prompts, otherMedia } = workspace.lab.value;
    const draft = { ...form.value, prompts: form.value.prompts || prompts, otherMedia };
    workspace.lab.replace(draft, "Before using a link's settings");
    route.open(FORM_LINK);
  }

  function showOwnSettings(): void {
    const last = workspace.lastEditedLink;
    route.open(last && last !== link?.text ? linkTo('share', last) : FORM_LINK);
  }
</script>

{#if !brief}
  <div>
    <h1>{link ? 'An experiment from a link' : 'Your experiment'}</h1>
    <p class="soft">
      Its settings are in the form. Press Run evaluation to compute it on this machine.
    </p>
  </div>
  <dl class="card padded">
    {#each describeDraft(form.value, workspace.attacks) as [name, value] (name)}
      <dt class="soft">{name}</dt>
      <dd>{value}</dd>
    {/each}
  </dl>
{/if}
{#if link}
  <LinkNotices
    {link}
    isChanged={form.isChanged}
    onreset={() => form.replace(form.initial, "Before going back to the link's")}
  />
  <div class="row wrap">
    <small>A link has a form of its own, so your settings in the Lab are untouched.</small>
    {#if !brief}<button onclick={copyToLab}>Use these settings</button>{/if}
    <button class="quiet" onclick={showOwnSettings}>Restore mine</button>
  </div>
{/if}

<style>
  dl {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    gap: 6px 20px;
    max-width: 720px;
    overflow-wrap: anywhere;
  }
</style>
