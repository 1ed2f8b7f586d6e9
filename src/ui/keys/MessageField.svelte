<script lang="ts">
  import FieldError from '../components/FieldError.svelte';
  import type { Message } from '../state/view-settings.ts';

  interface Props {
    message: Message;
    error?: string;
    onchange: (message: Message) => void;
  }
  const { message, error, onchange }: Props = $props();
</script>

<label class="field message">
  Message
  <input
    type="text"
    placeholder="The method's default bits"
    value={message.text}
    aria-invalid={Boolean(error)}
    oninput={(event) => onchange({ ...message, text: event.currentTarget.value })}
  />
</label>
<label class="field kind">
  Written as
  <select
    value={message.field}
    onchange={(event) =>
      onchange({ ...message, field: event.currentTarget.value as Message['field'] })}
  >
    <option value="message">Text</option>
    <option value="bits">Bits</option>
  </select>
</label>
{#if error}<div role="alert"><FieldError text={error} /></div>{/if}

<style>
  div {
    order: 1;
    flex-basis: 100%;
  }
  :global(.toolbar) > .field.kind {
    flex: 0 1 84px;
  }
</style>
