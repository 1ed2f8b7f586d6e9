<script lang="ts">
  import { keys } from './keys.svelte.ts';

  /** `method` is a pixel watermark's name. */
  const { method, disabled = false }: { method: string; disabled?: boolean } = $props();
  const settings = $derived(keys.pixelSettings[method] ?? {});
  const kind = $derived('bits' in settings ? 'bits' : 'message');
  const text = $derived(String(settings[kind] ?? ''));

  function set(name: string, value: string): void {
    keys.pixelSettings[method] = { [name]: value || undefined };
  }
</script>

<label class="field message">
  Message
  <input
    type="text"
    placeholder="The method's default bits"
    value={text}
    {disabled}
    onchange={(event) => set(kind, event.currentTarget.value)}
  />
</label>
<label class="field kind">
  Written as
  <select value={kind} {disabled} onchange={(event) => set(event.currentTarget.value, text)}>
    <option value="message">Text</option>
    <option value="bits">Bits</option>
  </select>
</label>

<style>
  :global(.toolbar) > .field.kind {
    flex: 0 1 84px;
  }
</style>
