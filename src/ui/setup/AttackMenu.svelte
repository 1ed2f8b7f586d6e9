<script lang="ts">
  const {
    methods,
    label,
    onpick,
  }: { methods: { name: string; title: string }[]; label: string; onpick: (name: string) => void } =
    $props();

  function picked({ currentTarget: menu }: { currentTarget: HTMLSelectElement }): void {
    onpick(menu.value);
    menu.value = '';
  }
</script>

<select aria-label={label} onchange={picked}>
  <option value="" hidden>+ {label}</option>
  {#each methods as { name, title } (name)}<option value={name}>{title}</option>{/each}
</select>

<style>
  select {
    width: 100%;
    border-style: dashed;
    background-color: transparent;
    color: var(--soft);
  }
</style>
