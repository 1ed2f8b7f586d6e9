<script lang="ts">
  interface Props {
    name?: string;
    /** What it is called without a name. */
    placeholder: string;
    /** An empty name is given as undefined. */
    onrename: (name: string | undefined) => unknown;
  }
  const { name, placeholder, onrename }: Props = $props();
  let text = $state<string>();

  function finish(): void {
    if (text !== undefined) onrename(text.trim() || undefined);
    text = undefined;
  }

  function onkeydown({ key, isComposing }: KeyboardEvent): void {
    if (key === 'Escape') text = undefined;
    if (key === 'Enter' && !isComposing) finish();
  }
</script>

{#if text === undefined}
  <button class="quiet" onclick={() => (text = name ?? '')}>Rename</button>
{:else}
  <input
    type="text"
    aria-label="New name"
    maxlength="80"
    {placeholder}
    bind:value={() => text ?? '', (typed) => (text = typed)}
    {onkeydown}
    onblur={finish}
    {@attach (input) => input.focus()}
  />
{/if}
