<script lang="ts">
  import Notice from '../components/Notice.svelte';
  import type { OpenedLink } from './workspace.ts';

  interface Props {
    link: OpenedLink;
    isChanged?: boolean;
    onreset?: () => void;
  }
  const { link, isChanged, onreset }: Props = $props();
</script>

{#if link.shared.keysRemoved}
  <Notice>
    The sender left their secret keys out, so this link uses the public ones, and its numbers will
    differ from theirs.
  </Notice>
{/if}
{#if isChanged}
  <small>
    You have changed the link's settings.
    <button class="link" onclick={onreset}>Go back to the sender's</button>
  </small>
{/if}
