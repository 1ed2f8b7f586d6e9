<script lang="ts">
  const { link, label }: { link: string; label: string } = $props();
</script>

<input
  type="text"
  readonly
  aria-label={label}
  value={link}
  onfocus={(event) => event.currentTarget.select()}
/>

<style>
  input {
    flex: 1;
  }
</style>
