<script lang="ts">
  import { CLEAN } from '../../evaluation/records.ts';
  import { archive } from '../engine/office.ts';

  interface Props {
    run: string;
    sample: number;
    /** Absent while the picture is being made. */
    key?: string;
    attack?: string;
    alt: string;
  }
  const { run, sample, key, attack = CLEAN, alt }: Props = $props();
  // One string, so that a new record with the same picture does not load it again.
  const wanted = $derived(key && JSON.stringify([run, key, sample, attack]));
  let source = $state<string>();

  $effect(() => {
    let [current, address] = [true, ''];
    source = undefined;
    if (!wanted) return;
    void archive
      .picture(...(JSON.parse(wanted) as [string, string, number, string]))
      .then((png) => {
        if (current && png) source = address = URL.createObjectURL(png);
      });
    return () => {
      current = false;
      URL.revokeObjectURL(address);
    };
  });
</script>

<span>
  {#if source}<img src={source} {alt} decoding="async" />{/if}
</span>

<style>
  span {
    display: block;
    aspect-ratio: 1;
    overflow: hidden;
    border-radius: 4px;
    background: var(--line);
  }
  img {
    display: block;
    width: 100%;
    height: 100%;
    object-fit: contain;
  }
</style>
