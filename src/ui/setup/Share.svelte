<script lang="ts">
  import type { Shared } from '../../lab/link.ts';
  import Icon from '../components/Icon.svelte';

  interface Props {
    content: () => Shared;
    label?: string;
    /** Of a lesson: whether its link starts out as one to the plain view. */
    plain?: boolean;
  }
  const { content, label = 'Share', plain = false }: Props = $props();
  let opened = $state.raw<{
    shared: Shared;
    Dialog: typeof import('./ShareDialog.svelte').default;
  }>();

  async function open(): Promise<void> {
    opened = { shared: content(), Dialog: (await import('./ShareDialog.svelte')).default };
  }
</script>

<button type="button" class="quiet" onclick={open}><Icon name="link" />{label}</button>
{#if opened}<opened.Dialog
    shared={opened.shared}
    {plain}
    onclose={() => (opened = undefined)}
  />{/if}
