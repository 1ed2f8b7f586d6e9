<script lang="ts">
  import type { MethodFinding } from '../../evaluation/plugin-check/check-plugin.ts';

  const OUTCOMES = { passed: 'Passed', warning: 'Warning', failed: 'Failed', skipped: 'Skipped' };
  const CHECKS = {
    runs: 'It runs',
    seed: 'Seed',
    effect: 'Effect',
    direction: 'Direction of the score',
    verdicts: 'Verdicts',
    'p-values': 'p-values',
    inversion: 'Inversion',
  };
  const { findings }: { findings: MethodFinding[] } = $props();
</script>

<section class="card padded stack" aria-label="Check">
  <h2>Check</h2>
  <ul class="stack plain">
    {#each findings as { method, check, outcome, message }, index (index)}
      <li>
        <span class="state {outcome}" class:done={outcome === 'passed'}>{OUTCOMES[outcome]}</span>
        <p><strong>{method} · {CHECKS[check]}.</strong> {message}</p>
      </li>
    {/each}
  </ul>
</section>

<style>
  li {
    display: grid;
    grid-template-columns: 72px minmax(0, 1fr);
    align-items: baseline;
    gap: 10px;
  }
  span {
    text-align: center;
  }
  .warning {
    background: var(--warn-wash);
    color: var(--warn);
  }
  p {
    white-space: pre-wrap;
    overflow-wrap: anywhere;
  }
</style>
