<script lang="ts">
  import { messageOf } from '../../core/errors.ts';
  import type { Shared } from '../../lab/link.ts';
  import Dialog from '../components/Dialog.svelte';
  import Icon from '../components/Icon.svelte';
  import Notice from '../components/Notice.svelte';
  import { experimentService } from '../engine/background.ts';
  import { fullLink, linkTo } from '../route.svelte.ts';
  import { locateProblem } from './problem.ts';

  interface Props {
    content: () => Shared;
    label?: string;
    /** Of a lesson: whether its link starts out as one to the plain view. */
    plain?: boolean;
  }
  const { content, label = 'Share', plain = false }: Props = $props();
  let isPlain = $state(false);
  let shared = $state.raw<Shared>();
  let withSecrets = $state(false);
  let copied = $state(false);
  const made = $derived(
    shared &&
      Promise.all([
        experimentService.share(shared, withSecrets),
        experimentService.hasSecrets(shared.experiment.watermarks as unknown[]),
      ]),
  );
  const local = $derived(
    /"local:/.test(
      JSON.stringify([
        shared?.experiment.model,
        shared?.experiment.dataset,
        shared?.experiment.pictures,
      ]),
    ),
  );

  function open(): void {
    shared = content();
    isPlain = plain;
    withSecrets = false;
    copied = false;
  }
</script>

<button type="button" class="quiet" onclick={open}><Icon name="link" />{label}</button>
{#if made}
  <Dialog title="Share as a link" width="520px" onclose={() => (shared = undefined)}>
    <p class="soft">
      The link holds all the settings, and whoever opens it computes the same numbers. Nothing is
      uploaded.
    </p>
    {#await made then [text, hasSecrets]}
      {@const link = fullLink(linkTo('share', text) + (isPlain ? '?focus' : ''))}
      <div class="row">
        <input
          type="text"
          readonly
          aria-label="Link"
          value={link}
          onfocus={(event) => event.currentTarget.select()}
        />
        {#if isSecureContext}
          <button
            type="button"
            class="primary"
            onclick={() => navigator.clipboard.writeText(link).then(() => (copied = true))}
          >
            {copied ? 'Copied' : 'Copy'}
          </button>
        {/if}
      </div>
      {#if shared?.lesson}
        <label class="row">
          <input type="checkbox" bind:checked={isPlain} onchange={() => (copied = false)} />Plain
          view: only this lesson, with the other controls hidden
        </label>
      {/if}
      {#if hasSecrets}
        <label class="row">
          <input
            type="checkbox"
            bind:checked={withSecrets}
            onchange={() => (copied = false)}
          />Include my secret keys
        </label>
        <Notice>
          {withSecrets
            ? 'Anyone with this link can detect and forge your marks.'
            : 'The link uses the public keys in place of yours, so its numbers will differ.'}
        </Notice>
      {/if}
      {#if local}<Notice>
          Your own model or images do not travel in a link. Send them separately.
        </Notice>{/if}
    {:catch error}
      <Notice kind="error">{locateProblem(messageOf(error)).summary}</Notice>
    {/await}
  </Dialog>
{/if}

<style>
  [type='text'] {
    flex: 1;
  }
</style>
