<script lang="ts">
  import type { Snippet } from 'svelte';
  import { slide } from 'svelte/transition';
  import Icon from './Icon.svelte';

  interface Props {
    /** What the button opens, for screen readers. */
    name: string;
    head: Snippet;
    children: Snippet;
    onopen?: () => void;
    /** Whether a field inside has an error. */
    invalid?: boolean;
  }
  const { name, head, children, onopen, invalid = false }: Props = $props();
  let open = $state(false);

  function toggle(): void {
    open = !open;
    if (open) onopen?.();
  }
</script>

<div class="fold" class:invalid>
  <div class="head">
    {@render head()}
    <button class="icon" class:open aria-label={name} aria-expanded={open} onclick={toggle}>
      <Icon name="down" />
    </button>
  </div>
  {#if open}<div class="body stack" transition:slide={{ duration: 120 }}>
      {@render children()}
    </div>{/if}
</div>

<style>
  .fold {
    border: 1px solid var(--line);
    border-radius: var(--radius);
    background: var(--panel);
  }
  .invalid {
    border-color: var(--bad);
  }
  .head {
    display: flex;
    align-items: center;
    gap: 2px;
    min-height: 34px;
    padding: 0 3px 0 10px;
  }
  .head > :global(:first-child) {
    flex: 1;
    min-width: 0;
    overflow-wrap: anywhere;
  }
  .open {
    rotate: 180deg;
  }
  .body {
    padding: 10px;
    border-top: 1px solid var(--line);
  }
</style>
