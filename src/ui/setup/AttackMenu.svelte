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

  /** On a closed menu these keys would choose an entry, and so add it. They open the menu instead. */
  function onkeydown(event: KeyboardEvent & { currentTarget: HTMLSelectElement }): void {
    const { key, currentTarget: menu } = event;
    const chooses = /^(Arrow\w+|Page\w+|Home|End|\S)$/.test(key);
    if (!chooses || event.altKey || event.ctrlKey || event.metaKey || !('showPicker' in menu))
      return;
    if (CSS.supports('selector(:open)') && menu.matches(':open')) return;
    event.preventDefault();
    menu.showPicker();
  }
</script>

<select aria-label={label} onchange={picked} {onkeydown}>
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
