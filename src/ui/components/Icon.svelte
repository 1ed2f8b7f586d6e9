<script lang="ts" module>
  const PATHS = {
    play: 'M5 3.2v9.6L12.5 8z',
    pause: 'M5.5 3.5v9M10.5 3.5v9',
    close: 'M4 4l8 8M12 4l-8 8',
    down: 'M4 6l4 4 4-4',
    left: 'M10 4L6 8l4 4',
    right: 'M6 4l4 4-4 4',
    save: 'M8 2.5v8M4.8 7.5L8 10.7l3.2-3.2M3 13.5h10',
    open: 'M8 11V3M4.8 6L8 2.8 11.2 6M3 13.5h10',
    trash: 'M3 4.5h10M6.5 4.5v-2h3v2M4.5 4.5l.5 9h6l.5-9',
    link: 'M6.5 9.5l3-3M7 4.5l1.2-1.2a2.9 2.9 0 014.5 4.5L11.5 9M9 11.5l-1.2 1.2a2.9 2.9 0 01-4.5-4.5L4.5 7',
    check: 'M3 8.5l3.2 3.2L13 4.8',
    warning: 'M8 2.3l6.2 11H1.8zM8 6.6v3M8 11.4v.1',
  };
</script>

<script lang="ts">
  const { name }: { name: keyof typeof PATHS } = $props();
</script>

<svg viewBox="0 0 16 16" aria-hidden="true"><path d={PATHS[name]} /></svg>

<style>
  svg {
    width: 16px;
    height: 16px;
    flex: none;
    fill: none;
    stroke: currentColor;
    stroke-width: 1.5;
    stroke-linecap: round;
    stroke-linejoin: round;
  }
</style>
