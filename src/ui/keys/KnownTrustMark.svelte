<!-- TrustMark among the known marks: a switch if its networks are stored, and an offer of those that are not. -->
<script lang="ts">
  import { formatList } from '../../core/formats/display.ts';
  import {
    TRUSTMARK_CAVEAT,
    TRUSTMARK_NETWORKS,
    TRUSTMARK_VARIANTS,
  } from '../../networks/helpers/catalogue.ts';
  import { isStored, storedVariants } from './trustmark.ts';
  import TrustMarkFiles from './TrustMarkFiles.svelte';

  let { checks = $bindable() }: { checks: boolean } = $props();
  const stored = $derived(storedVariants());
  const missing = $derived(
    TRUSTMARK_VARIANTS.filter((variant) => TRUSTMARK_NETWORKS[variant].site && !isStored(variant)),
  );
</script>

{#if stored.length > 0}
  <div>
    <label class="row">
      <input type="checkbox" bind:checked={checks} />Also look for TrustMark {formatList(stored)}
    </label>
    <small>{TRUSTMARK_CAVEAT}</small>
  </div>
{/if}
{#if stored.length === 0}
  <TrustMarkFiles variants={missing} title="Also look for TrustMark?">
    It is the mark behind Adobe's Content Credentials. {TRUSTMARK_CAVEAT}
  </TrustMarkFiles>
{:else if checks && missing.length > 0}
  <TrustMarkFiles variants={missing} title="Also look for TrustMark {formatList(missing)}?">
    Its marks need networks of their own.
  </TrustMarkFiles>
{/if}
