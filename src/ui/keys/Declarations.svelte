<script lang="ts">
  import {
    caveatsFor,
    credentialSentences,
    unsignedSentences,
  } from '../../core/metadata/declaration-text.ts';
  import type { Declarations } from '../../core/metadata/declarations.ts';

  const { found }: { found: Declarations } = $props();
  const unsigned = $derived(unsignedSentences(found));
  const credentials = $derived(credentialSentences(found));
  const signature = $derived(found.content_credentials?.signature);
  const STATES = {
    intact: 'Signed, signer not verified',
    invalid: 'Signature invalid',
    remote: 'Not checked',
    unreadable: 'Not checked',
  };
</script>

<section class="stack tight" aria-label="What the file declares">
  {#if unsigned.length > 0}
    <h3 class="row wrap">Declared in its metadata <span class="state">Not signed</span></h3>
    <p>{unsigned.join(' ')}</p>
    {#if found.generator?.settings}
      <details>
        <summary>The generator's settings</summary>
        <pre>{found.generator.settings}</pre>
      </details>
    {/if}
  {/if}
  {#if signature}
    <h3 class="row wrap">
      Content Credentials
      <span class="state" class:failed={signature === 'invalid'}>{STATES[signature]}</span>
    </h3>
    <p>{credentials.join(' ')}</p>
  {/if}
  {#if unsigned.length > 0 || signature}
    <small>{caveatsFor([found]).join(' ')}</small>
  {:else}
    <small>Its metadata declares no source. Metadata is easily removed.</small>
  {/if}
</section>

<style>
  section {
    margin-top: 6px;
    padding-top: 10px;
    border-top: 1px solid var(--line);
    overflow-wrap: anywhere;
  }
  h3 {
    font-size: 13px;
  }
  pre {
    font-size: 12px;
    white-space: pre-wrap;
  }
</style>
