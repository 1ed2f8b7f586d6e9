<script lang="ts">
  import Notice from '../components/Notice.svelte';
  import { machine } from '../engine/compute.svelte.ts';
</script>

{#if machine.adapter?.mayMissFasterGpu}
  <Notice>
    This browser uses {machine.adapter.name}, which may be an integrated GPU, and on Windows a page
    cannot ask it for another. If this computer also has a graphics card, enable
    <code>chrome://flags/#force-high-performance-gpu</code> and restart the browser.
  </Notice>
{/if}
