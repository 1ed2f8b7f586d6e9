<script lang="ts">
  import type { Snippet } from 'svelte';
  import Icon from './Icon.svelte';

  const { kind = 'warning', children }: { kind?: 'warning' | 'error'; children: Snippet } =
    $props();
</script>

<div class={kind} role={kind === 'error' ? 'alert' : 'note'}>
  <Icon name="warning" />
  <p>{@render children()}</p>
</div>

<style>
  div {
    display: flex;
    gap: 8px;
    padding: 8px 12px;
    border-radius: var(--radius);
    font-size: 13px;
    color: var(--warn);
    background: var(--warn-wash);
  }
  div > :global(svg) {
    margin-top: 2px;
  }
  .error {
    color: var(--bad);
    background: var(--bad-wash);
  }
  p {
    min-width: 0;
    overflow-wrap: anywhere;
  }
</style>
