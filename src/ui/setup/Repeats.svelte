<script lang="ts">
  import FieldError from '../components/FieldError.svelte';
  import { getFormContext } from './form-context.ts';

  const { draft, problemIn } = getFormContext();
  const problem = $derived(draft.moreSeeds ? problemIn('seed') : undefined);
</script>

<section class="stack tight">
  <h2>Repeats</h2>
  <label class="field">
    Repeat with the seeds <input
      type="text"
      placeholder="such as 1, 2"
      aria-invalid={Boolean(problem)}
      bind:value={() => draft.moreSeeds ?? '', (text) => (draft.moreSeeds = text || undefined)}
    />
  </label>
  <FieldError text={problem?.text} />
  <label class="row">
    <input
      type="checkbox"
      checked={draft.vary_keys ?? false}
      onchange={(event) => (draft.vary_keys = event.currentTarget.checked || undefined)}
    />Another key under each seed
  </label>
</section>
