<script lang="ts">
  interface Props {
    text: string;
    label?: string;
    /** What is copied, for screen readers, where several such buttons stand together. */
    name?: string;
    primary?: boolean;
  }
  const { text, label = 'Copy', name, primary = false }: Props = $props();
  let copied = $state<string>();

  async function copy(): Promise<void> {
    await navigator.clipboard.writeText(text);
    copied = text;
  }
</script>

{#if isSecureContext}
  {@const shown = copied === text ? 'Copied' : label}
  <button type="button" class:primary aria-label={name && `${shown} ${name}`} onclick={copy}>
    {shown}
  </button>
{/if}
